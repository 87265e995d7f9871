"""Estimating the state: contractors, filters and reach sets."""
