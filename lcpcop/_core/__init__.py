"""Plumbing shared by every layer: checks, random streams, workers and files."""
