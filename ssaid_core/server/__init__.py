"""Serving the dashboard safely."""
