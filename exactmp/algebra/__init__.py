"""Scalars, matrices and intervals of the complete max-plus semiring."""
