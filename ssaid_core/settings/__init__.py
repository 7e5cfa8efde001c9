"""Frozen settings, each validated once, when it is made."""
