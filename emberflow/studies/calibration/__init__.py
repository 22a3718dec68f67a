"""Fitting the downdraft gasifier to measured runs."""
