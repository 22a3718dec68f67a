"""A whole plant as a sub-flowsheet of a user's own IDAES model."""
