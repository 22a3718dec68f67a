"""The three-zone downdraft gasifier."""
