"""Piecewise polynomials, bounded laws, and exact expectations of maxima."""
