"""An open file."""
