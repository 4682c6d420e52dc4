"""An obligation as an SMT-LIB script. Trusted: every assertion but the negated goal must be true in `G`."""
