"""Models of max-plus systems, their measurements, and simulation."""
