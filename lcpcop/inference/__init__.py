"""Fitting one copula to a whole sample, and judging the fit."""
