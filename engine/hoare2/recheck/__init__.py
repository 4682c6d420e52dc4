"""Is a core term well formed? Every declaration, and every term that a rule is given, passes through here."""
