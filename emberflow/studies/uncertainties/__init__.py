"""The spread of the results when inputs are uncertain."""
