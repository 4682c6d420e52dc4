"""The user's actions, their file and their replay."""

SUFFIX = ".session"
"""A file's session is beside it, under its name with this added."""
