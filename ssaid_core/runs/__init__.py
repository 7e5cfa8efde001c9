"""The pipeline and the run folder that it writes."""
