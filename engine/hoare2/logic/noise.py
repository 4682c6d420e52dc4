"""The prelude's distributions, by what the rules and laws need to know of them."""

FINITE = ("flip", "bernoulli", "respond", "expmech")
"""These have finitely many outcomes."""

ADDITIVE = ("lap", "lap_acc", "gauss", "lap_int", "normal")
"""These add noise, all of whose moments are finite, to their last argument."""
