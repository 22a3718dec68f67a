"""Emberflow against measurements, published model results and independent tools."""
