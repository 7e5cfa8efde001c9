"""From users' files to stations and side data."""
