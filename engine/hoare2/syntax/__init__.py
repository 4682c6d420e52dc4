"""Source text, spans, diagnostics, and the grammar and trees of `.h2`."""
