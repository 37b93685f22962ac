"""Judging risk forecasts against what happened."""
