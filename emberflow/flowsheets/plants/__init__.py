"""The built-in plants: their inputs, and which sections they join in which way."""
