"""Two nonlinear filters: minima of quadratics, and the explicit DMZ solution."""
