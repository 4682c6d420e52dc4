"""The denotational semantics: values, evaluation, the meaning of types, and the search for violations."""
