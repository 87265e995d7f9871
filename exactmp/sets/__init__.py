"""Zones, tropical cones and tropical polyhedra."""
