"""Tests on the sequence of exceedances."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._core import checks
from .._core.types import Array


class Significance(NamedTuple):
    """A test statistic and its p-value."""

    statistic: float
    pvalue: float


def exceedances(pnl: ArrayLike, var: ArrayLike) -> Array:
    """1 where the P&L fell below the VaR, 0 where it did not, and NaN where either is missing."""
    shortfall = np.asarray(pnl, dtype=float) - np.asarray(var, dtype=float)
    return np.where(np.isnan(shortfall), np.nan, shortfall < 0)


def kupiec(hits: ArrayLike, level: float) -> Significance:
    """Kupiec's (1995) likelihood-ratio test that exceedances happen with probability `level`."""
    values, level = read_hits(hits), checks.number_between(level, "level", 0, 1)
    counts = np.bincount(values, minlength=2)
    return _likelihood_ratio(counts, len(values) * np.array([1 - level, level]))


def christoffersen(hits: ArrayLike, level: float | None = None) -> Significance:
    """Christoffersen's (1998) test that an exceedance does not make the next more or less likely.

    With `level` it is the test of conditional coverage, which adds Kupiec's statistic and has two
    degrees of freedom. Without any exceedance, or with nothing else, independence has statistic 0.
    """
    values = read_hits(hits)
    pairs = np.bincount(2 * values[:-1] + values[1:], minlength=4).reshape(2, 2)
    expected = np.outer(pairs.sum(axis=1), pairs.sum(axis=0)) / max(pairs.sum(), 1)
    independence = _likelihood_ratio(pairs, expected)
    if level is None:
        return independence
    statistic = independence.statistic + kupiec(values, level).statistic
    return Significance(statistic, float(scipy.special.chdtrc(2, statistic)))


def _likelihood_ratio(observed: np.ndarray, expected: Array) -> Significance:
    # A sum of logarithms, in which an empty cell counts zero: a product would underflow.
    statistic = max(2 * float(scipy.special.rel_entr(observed, expected).sum()), 0.0)
    return Significance(statistic, float(scipy.special.chdtrc(1, statistic)))


def read_hits(hits: ArrayLike) -> np.ndarray:
    """Check a sequence of exceedance indicators and return it as integers."""
    if np.ndim(hits) != 1 or np.size(hits) == 0:
        raise ValueError(f"hits must hold one value per day; got shape {np.shape(hits)}.")
    frame = checks.numeric_frame(hits, "hits")
    other = ~np.isin(frame.to_numpy(), (0, 1))
    if other.any():
        raise ValueError(
            f"hits must be 0 or 1, but has {checks.first_cell(frame, other)}. "
            "Make it with lcpcop.exceedances(pnl, var)."
        )
    return frame.to_numpy(dtype=np.int64)[:, 0]
