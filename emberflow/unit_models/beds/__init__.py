"""Packed beds: one model of a phase, and the two units that are built from it."""
