"""Results as a terminal summary, JSON and CSV."""
