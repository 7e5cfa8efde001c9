"""Readers for the position files of data centres. Each returns None for a file that is not its own."""
