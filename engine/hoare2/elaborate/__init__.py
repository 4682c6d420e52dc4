"""From surface trees to the core: names, simple types, coverage and termination."""
