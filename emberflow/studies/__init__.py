"""Cases, their results, and the studies that turn one into the other."""
