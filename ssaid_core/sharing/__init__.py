"""A run for other people and other programs: tables, GeoJSON, a zip and a report."""
