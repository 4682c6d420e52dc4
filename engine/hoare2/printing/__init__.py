"""Terms and goals as text."""
