"""A checker for HOARe², the relational refinement type system."""
