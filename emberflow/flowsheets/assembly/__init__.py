"""Building a plant from its wiring."""
