"""Fits a whole order into a given plan with the least change. `search.Fitter` is the way in."""
