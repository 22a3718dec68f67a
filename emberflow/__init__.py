"""Techno-economics of energy-storage and biomass plants, on Pyomo and IDAES."""
