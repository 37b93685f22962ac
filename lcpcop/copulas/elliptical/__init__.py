"""Gaussian and Student t copulas."""
