"""Wind-powered adiabatic compressed-air storage joined to a wood gasifier and a dual-fuel engine."""
