"""Results as a terminal summary, JSON, CSV, plots, an HTML page and a workbook."""
