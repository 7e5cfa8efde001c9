"""Simulated signals, noise and networks, each with its truth."""
