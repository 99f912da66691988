"""Reproduces section 5 of Voet, Sande and Buffa with the jobs in examples/paper."""
