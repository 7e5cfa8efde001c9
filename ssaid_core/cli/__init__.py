"""The ssaid command, one module for each sub-command."""
