"""The local change point procedure of Giacomini, Härdle and Spokoiny (2007), section 4."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from .._core import checks
from .._core.types import Array, IntArray
from ..copulas.likelihood import IntervalLikelihood

# Four centuries of trading days: a longer interval is a slip in c or K.
LONGEST_INTERVAL = 100_000


@dataclass(frozen=True)
class IntervalGrid:
    """The candidate intervals I_k: the last m_k = floor(m0 * c**k) rows."""

    m0: int
    c: float
    K: int

    def __post_init__(self) -> None:
        checks.whole_number(self.m0, "m0", minimum=2)
        checks.number_between(self.c, "c", 1)
        checks.whole_number(self.K, "K", minimum=1)
        if np.log(self.m0) + (self.K + 1) * np.log(self.c) > np.log(LONGEST_INTERVAL):
            raise ValueError(f"{self} needs intervals above {LONGEST_INTERVAL} rows. Lower c or K.")
        if (np.diff(self.lengths) == 0).any():
            raise ValueError(
                f"{self} gives two intervals of the same length: {self.lengths[:6].tolist()}. "
                "Raise m0 or c."
            )

    def __str__(self) -> str:
        return f"m0={self.m0}, c={self.c:g}, K={self.K}"

    @cached_property
    def lengths(self) -> IntArray:
        """m_0 to m_(K+1); the last is only ever a testing interval."""
        # 100 * 1.15 is 114.999... in binary, and must still floor to 115.
        return np.floor(self.m0 * self.c ** np.arange(self.K + 2.0) + 1e-9).astype(np.int64)

    def tested_length(self, k: int) -> int:
        """The rows that step k splits."""
        return int(self.lengths[k + 1])

    def splits(self, k: int) -> IntArray:
        """The lengths of the recent part that step k tries."""
        return np.arange(self.lengths[k - 1], self.lengths[k] + 1)


class Steps(Protocol):
    """A sequence of tests, each on a longer interval."""

    @property
    def lengths(self) -> IntArray: ...

    def tested_length(self, k: int) -> int: ...

    def splits(self, k: int) -> IntArray: ...


def split_statistics(
    likelihood: IntervalLikelihood, stops: IntArray, length: int, recent: IntArray
) -> Array:
    """Log-likelihood ratios (stops, recent) for a change inside the `length` rows before a stop."""
    stop = stops[:, None]
    start, split = stop - length, stop - recent
    apart = likelihood.maximum(split, stop) + likelihood.maximum(start, split)
    return np.maximum(apart - likelihood.maximum(start, stop), 0)


def step_statistics(likelihood: IntervalLikelihood, stops: IntArray, grid: Steps, k: int) -> Array:
    """T_k at each stop: the largest ratio over the splits of step k."""
    return split_statistics(likelihood, stops, grid.tested_length(k), grid.splits(k)).max(axis=1)


# (engine, stops, k) -> the critical value of step k, for all stops or for each
Thresholds = Callable[[IntervalLikelihood, IntArray, int], Array | float]


def select_intervals(
    likelihood: IntervalLikelihood, stops: IntArray, grid: IntervalGrid, critical: Thresholds
) -> tuple[IntArray, Array]:
    """The accepted length at each stop, and T_1 .. T_K with NaN for the steps not reached."""
    lengths = np.full(len(stops), grid.lengths[0])
    statistics = np.full((len(stops), grid.K), np.nan)
    going = np.arange(len(stops))
    for k in range(1, grid.K + 1):
        going = going[stops[going] >= grid.lengths[k + 1]]
        if not len(going):
            break
        statistics[going, k - 1] = step_statistics(likelihood, stops[going], grid, k)
        going = going[statistics[going, k - 1] <= critical(likelihood, stops[going], k)]
        lengths[going] = grid.lengths[k]
    return lengths, statistics
