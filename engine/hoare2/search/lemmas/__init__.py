"""Facts that need an induction. Each guess is run on small inputs, and enters by the kernel's Lemma and Induction."""
