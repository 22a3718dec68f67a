"""`emberflow explore`: a local page on which a plant is solved again as its inputs move."""
