"""Groups of units with their costs, results, limits and warnings. Each offers ports and knows no plant."""
