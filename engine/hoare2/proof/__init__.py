"""Search, hints, commands, sessions and reports: they choose among the kernel's rules."""
