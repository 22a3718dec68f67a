"""Plants: their inputs, flowsheets and results. Importing a plant's inputs loads neither Pyomo nor IDAES."""
