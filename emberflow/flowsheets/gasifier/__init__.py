"""A gasifier alone: at equilibrium, or the downdraft one."""
