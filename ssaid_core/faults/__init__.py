"""Okada's rectangle and its inversion."""
