"""The only maker of "proved" and "verified"."""
