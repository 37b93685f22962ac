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


def dynamic_quantile(
    hits: ArrayLike, var: ArrayLike, level: float, *, lags: int = 4
) -> Significance:
    """Engle and Manganelli's (2004) test that neither recent hits nor the VaR predict a hit.

    A regressor that is constant, as the lags are without any exceedance, costs no degree of
    freedom. With too few days for the regression the test is not defined, and gives NaN.
    """
    level = checks.number_between(level, "level", 0, 1)
    surprises, lags = read_hits(hits) - level, checks.whole_number(lags, "lags", minimum=0)
    _, forecasts = daily_series(hits=hits, var=var)
    if len(surprises) <= 2 * lags + 2:
        return Significance(np.nan, np.nan)
    past = [surprises[lags - lag : -lag] for lag in range(1, lags + 1)]
    scaled = forecasts[lags:] / (np.abs(forecasts).max() or 1)
    regressors = np.column_stack([np.ones(len(scaled)), scaled, *past])
    slopes, _, rank, _ = np.linalg.lstsq(regressors, surprises[lags:], rcond=1e-10)
    statistic = float(((regressors @ slopes) ** 2).sum() / (level * (1 - level)))
    return Significance(statistic, float(scipy.special.chdtrc(rank, statistic)))


def traffic_light(hits: ArrayLike, level: float = 0.01) -> str:
    """The Basel zone: "yellow" once a right model has at most so many hits with probability 95%.

    From 99.99% it is "red", and otherwise "green". The rule is meant for the last 250 days at 1%.
    """
    values, level = read_hits(hits), checks.number_between(level, "level", 0, 1)
    probability = scipy.special.bdtr(values.sum(), len(values), level)
    if probability < 0.95 or not values.any():
        return "green"
    return "yellow" if probability < 0.9999 else "red"


def daily_series(**named: ArrayLike) -> list[Array]:
    """Check that each argument has one finite number for each of the same days."""
    shapes = {name: np.shape(values) for name, values in named.items()}
    if len(set(shapes.values())) > 1 or any(len(shape) != 1 for shape in shapes.values()):
        raise ValueError(f"{' and '.join(named)} must each hold one value per day; got {shapes}.")
    return [checks.numeric_frame(values, name).to_numpy()[:, 0] for name, values in named.items()]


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
