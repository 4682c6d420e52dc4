"""Goals, rules and derivations: the only code that can establish a judgment."""
