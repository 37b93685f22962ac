"""Estimators of a copula that changes over time."""
