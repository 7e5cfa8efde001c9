"""From change-points to the start and end of candidate events."""
