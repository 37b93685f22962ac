"""Hierarchical Archimedean copulas (Härdle, Okhrin and Okhrin 2009)."""
