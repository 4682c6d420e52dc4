"""Values to try."""
