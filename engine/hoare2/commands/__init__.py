"""The commands that the explorer and the shell share."""
