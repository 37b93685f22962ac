"""Figures. Results reach them through their `plot()` methods."""
