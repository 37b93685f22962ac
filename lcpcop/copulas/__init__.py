"""Copulas, their families, and fitting one to a whole sample."""
