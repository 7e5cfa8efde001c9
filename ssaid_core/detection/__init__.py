"""Isolate-Detect and the SSAID vote."""
