"""Scores that rank forecasts: lower is better."""

import numpy as np
from numpy.typing import ArrayLike

from .._core import checks
from .._core.types import Array


def quantile_loss(pnl: ArrayLike, var: ArrayLike, level: float) -> Array:
    """Each day's (level - 1[pnl < var]) * (pnl - var), whose mean the true quantile minimises."""
    level = checks.number_between(level, "level", 0, 1)
    gap = np.asarray(pnl, dtype=float) - np.asarray(var, dtype=float)
    return (level - (gap < 0)) * gap
