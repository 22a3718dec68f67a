"""Biomass integrated gasification combined cycle."""
