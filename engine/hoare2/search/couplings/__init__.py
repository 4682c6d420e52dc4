"""Where adding up the draws' own costs fails: shifts, tails, directions, outcomes, conversions and loops' types."""
