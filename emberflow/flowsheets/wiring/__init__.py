"""A plant as plain data: points, sections and streams. None of it loads Pyomo or IDAES."""
