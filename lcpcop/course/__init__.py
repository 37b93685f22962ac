"""What the notebooks share, and the tools that run them. Needs the `notebooks` extra."""

from .study import Study

__all__ = ["Study"]
