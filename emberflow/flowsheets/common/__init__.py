"""Inputs and parts that several plants use. No plant imports another."""
