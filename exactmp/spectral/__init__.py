"""Cycle means, eigenspaces, transients, and the cycle times of min-max systems."""
