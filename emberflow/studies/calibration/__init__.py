"""Fitting the downdraft gasifier to measured runs, and a bed to measured temperatures."""
