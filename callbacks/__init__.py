"""Callbacks: short functions between the pages and the engine."""
