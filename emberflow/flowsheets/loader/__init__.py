"""Plants that a case file wires: reading, checking and printing them."""
