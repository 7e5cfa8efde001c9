"""A reviewer's verdicts, kept apart from the automatic result and laid over it."""
