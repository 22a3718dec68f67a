"""Many solves of one plant, as sweeps and sampling need: compiled once, warm-started, in parallel."""
