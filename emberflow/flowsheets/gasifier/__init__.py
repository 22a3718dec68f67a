"""The Gibbs gasifier alone."""
