"""Users' CSV, TSV and xlsx files: cells, then columns, then times, then series."""
