"""Chooses rules. A mistake here can lose a proof, and cannot make one."""
