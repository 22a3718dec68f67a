"""Gasifier-engine plants with integrated drying."""
