"""A storage plant's best operation over series of price, wind and demand."""
