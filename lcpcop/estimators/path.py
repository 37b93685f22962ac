"""What every time-varying estimator is and returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core import checks
from .._core.types import Array, IntArray, Table
from .._core.workers import map_blocks
from ..copulas import registry
from ..copulas.base import Copula
from ..copulas.family import Family, OneParameterFamily
from ..copulas.likelihood import IntervalLikelihood

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each block of days gets its own cumulative sums, which bounds memory and rounding error.
DAYS_PER_BLOCK = 2000


def likelihood_before(
    family: OneParameterFamily, u: Array, stops: range, history: int
) -> tuple[IntervalLikelihood, IntArray]:
    """An engine on just the `history` rows before each of `stops`, and the stops within it."""
    first = max(stops[0] - history, 0)
    return family.likelihood(u[first : stops[-1]]), np.arange(stops.start, stops.stop) - first


def log_scores(family: OneParameterFamily, u: Array, thetas: Array) -> Array:
    """The log-density of row t of `u` at `thetas[k, t]`, for several paths k."""
    scores = np.empty(thetas.shape[:2])
    for first in range(0, len(u), DAYS_PER_BLOCK):
        block = slice(first, first + DAYS_PER_BLOCK)
        rows = np.arange(len(u[block]))
        scores[:, block] = family.likelihood(u[block]).evaluate(rows, rows + 1, thetas[:, block])
    return scores


@dataclass(frozen=True, repr=False, eq=False)
class CopulaPath:
    """A copula for each row of the data, NaN where the history is too short.

    Attributes
    ----------
    theta : Series
        The estimate; row t uses rows up to and including t.
    length : Series
        The number of rows behind each estimate.
    """

    method: str
    family: OneParameterFamily
    dim: int
    theta: pd.Series
    length: pd.Series

    def __repr__(self) -> str:
        return f"<{self.method} path: {self.family.name}, {len(self.theta)} x {self.dim}>"

    @property
    def at_boundary(self) -> pd.Series:
        """Whether the estimate lies at an end of the family's search range."""
        bounds = self.family.search_range(self.dim)
        return self.theta.isin([bounds.lower, bounds.upper]).rename("at_boundary")

    @property
    def forecast(self) -> pd.Series:
        """The parameter that row t proposes for the next row: the estimate, unless extrapolated."""
        return self.theta

    def copula(self, row: int = -1, *, forecast: bool = False) -> Copula:
        """The copula estimated at a row number, the latest by default, or its forecast."""
        theta = (self.forecast if forecast else self.theta).iloc[row]
        if pd.isna(theta):
            raise ValueError(f"row {row} has too short a history for an estimate. Use a later row.")
        return self.family.copula(theta, self.dim)

    def to_frame(self) -> pd.DataFrame:
        """Everything known about each day, one row per day."""
        return pd.concat([self.theta, self.length, self.at_boundary], axis=1)

    def summary(self) -> pd.DataFrame:
        """The spread of the estimates and of the interval lengths."""
        days = self.to_frame()[["theta", "length", "at_boundary"]].dropna().astype(float)
        table = days.agg(["count", "mean", "std", "min", "median", "max"]).T
        return table.assign(last=days.iloc[-1]).astype({"count": int})

    def plot(self) -> "Figure":
        """Draw the estimate above the length of its interval."""
        from ..plots.paths import plot_path

        return plot_path(self)


class Estimator(ABC):
    """A way to estimate a family's parameter day by day."""

    def __init__(self, family: str | Family, n_jobs: int) -> None:
        self.family = registry.family(family).over_time()
        self.n_jobs = n_jobs

    @property
    def looks_ahead(self) -> bool:
        """Whether an estimate uses later rows, which bars it from forecasts."""
        return False

    @property
    @abstractmethod
    def min_rows(self) -> int:
        """The rows needed for the first estimate."""

    @abstractmethod
    def fit(self, u: Table) -> CopulaPath:
        """Estimate the path on pseudo-observations `u`, oldest row first."""

    def _sample(self, u: Table, setting: str) -> tuple[pd.Index, Array]:
        """Check `u`; `setting` is the argument that decides `min_rows`."""
        _, values = checks.copula_values(u)
        if isinstance(u, pd.DataFrame):
            checks.require_time_order(u, "u")
        if len(values) < self.min_rows:
            raise ValueError(
                f"u has {len(values)} rows, but {setting}={self.min_rows} needs at least that "
                f"many. Pass a longer history or lower {setting}."
            )
        return u.index if isinstance(u, pd.DataFrame) else pd.RangeIndex(len(values)), values

    def _by_day(self, values: Array, index: pd.Index, name: str) -> pd.Series:
        """Label values that run to the last day; the days before them get NaN."""
        return pd.Series(
            np.append(np.full(len(index) - len(values), np.nan), values), index, name=name
        )

    def _each_day(
        self, u: Array, history: int, estimate: Callable[[IntervalLikelihood, IntArray], Array]
    ) -> Array:
        """`estimate(engine, stops)` for every day from `min_rows` on, in blocks."""
        blocks = map_blocks(
            lambda days: estimate(*likelihood_before(self.family, u, days, history)),
            range(self.min_rows, len(u) + 1),
            block_size=DAYS_PER_BLOCK,
            label=type(self).__name__,
            unit="day",
            n_jobs=self.n_jobs,
        )
        return np.concatenate(blocks)
