"""The tables of inputs that sections and plants share. None loads Pyomo or IDAES."""
