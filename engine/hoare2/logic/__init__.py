"""The core language, and the translation of its obligations to SMT-LIB."""
