"""Electricity stored as heat in a packed bed, and returned by an air turbine."""
