"""What the explorer and the shell show, as data."""
