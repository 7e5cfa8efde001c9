"""From raw positions to clean, projected series in windows."""
