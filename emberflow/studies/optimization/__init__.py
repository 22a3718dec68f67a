"""Optimisation of any plant: IPOPT solves the flowsheet and its free inputs at once."""
