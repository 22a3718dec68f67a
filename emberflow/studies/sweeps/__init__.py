"""`sweep`: a plant solved at every point of a grid or a table."""
