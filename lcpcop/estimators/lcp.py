"""The local change point estimator."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._core import checks
from .._core.types import Array, IntArray, Rng, Table
from ..copulas.family import Family
from ..copulas.likelihood import IntervalLikelihood
from . import calibration
from .calibration import CriticalValues
from .lcp_path import LCPPath
from .path import Estimator
from .procedure import IntervalGrid, select_intervals
from .published import published_critical_values


class LCP(Estimator):
    """Estimate each day's parameter on the longest recent interval that shows no change.

    Parameters
    ----------
    family : str or Family
    m0, c, K
        The candidate intervals hold the last m_k = floor(m0 * c**k) rows, for k = 0..K.
        K defaults to the number of critical values given, or else to 10.
    critical_values : "calibrated", "published", CriticalValues or K numbers
        "calibrated" calls `lcpcop.critical_values` for the dimension of the data.
        "published" is Table 1 of Giacomini, Härdle and Spokoiny (2007), made for the Clayton
        copula with dim=6, m0=20, c=1.25 and K=10.
    rho, theta_star
        Which calibrated or published values to take; see `lcpcop.critical_values`.
    n_sim, rng
        The size and the seed of the calibration.
    n_jobs : int
        Workers; -1 uses every core. It never changes a result.
    """

    def __init__(
        self,
        family: str | Family,
        *,
        m0: int = 20,
        c: float = 1.25,
        K: int | None = None,
        critical_values: str | CriticalValues | ArrayLike = "calibrated",
        rho: float = 0.5,
        theta_star: float | None = None,
        n_sim: int = 5000,
        rng: Rng = 0,
        n_jobs: int = -1,
    ) -> None:
        super().__init__(family, n_jobs)
        self.rho = checks.number_between(rho, "rho", 0)
        self.theta_star, self.n_sim, self.rng = theta_star, n_sim, rng
        self._given = self._read_critical_values(critical_values)
        if K is None:
            K = 10 if self._given is None else len(self._given)
        self.grid = IntervalGrid(m0, c, K)
        if isinstance(self._given, CriticalValues):
            null = self._given.null
            same_grid = np.array_equal(null.grid.lengths, self.grid.lengths)
            if null.family.name != self.family.name or not same_grid:
                raise ValueError(
                    f"These critical_values are for {null.family!r} with {null.grid}, not for "
                    f"{self.family!r} with {self.grid}. Use critical_values='calibrated'."
                )
        elif self._given is not None and len(self._given) != K:
            raise ValueError(
                f"critical_values has {len(self._given)} numbers but K={K}. Give one per step."
            )

    def __repr__(self) -> str:
        return f"LCP({self.family!r}, {self.grid})"

    @property
    def min_rows(self) -> int:
        return self.grid.m0

    def fit(self, u: Table) -> LCPPath:
        index, values = self._sample(u, "m0")
        critical = self._critical_values_for(values.shape[1])
        grid, bars = self.grid, np.asarray(critical)

        def estimate(likelihood: IntervalLikelihood, stops: IntArray) -> Array:
            lengths, statistics = select_intervals(likelihood, stops, grid, bars)
            theta, _ = likelihood.maximise(stops - lengths, stops)
            return np.column_stack([theta, lengths, statistics])

        days = self._each_day(values, grid.lengths[-1], estimate)
        statistics = np.vstack([np.full((grid.m0 - 1, grid.K), np.nan), days[:, 2:]])
        return LCPPath(
            "LCP",
            self.family,
            values.shape[1],
            self._by_day(days[:, 0], index, "theta"),
            self._by_day(days[:, 1], index, "length"),
            pd.DataFrame(statistics, index, pd.RangeIndex(1, grid.K + 1, name="k")),
            critical,
            grid,
            values.copy(),
        )

    def _read_critical_values(
        self, given: str | CriticalValues | ArrayLike
    ) -> CriticalValues | Array | None:
        if isinstance(given, CriticalValues):
            return given
        if isinstance(given, str):
            if checks.one_of(given, "critical_values", ("calibrated", "published")) == "calibrated":
                return None
            theta_star = 1.0 if self.theta_star is None else self.theta_star
            return published_critical_values(rho=self.rho, theta_star=theta_star)
        numbers = np.asarray(given)
        numeric = numbers.dtype.kind in "iuf" and numbers.ndim == 1 and numbers.size > 0
        if not (numeric and (numbers >= 0).all()):
            raise ValueError(
                "critical_values must be 'calibrated', 'published' or a list with one number of "
                f"at least 0 for each step; got {given!r}."
            )
        return numbers.astype(float)

    def _critical_values_for(self, dim: int) -> CriticalValues | Array:
        if self._given is None:
            return calibration.critical_values(
                self.family,
                dim,
                m0=self.grid.m0,
                c=self.grid.c,
                K=self.grid.K,
                rho=self.rho,
                theta_star=self.theta_star,
                n_sim=self.n_sim,
                rng=self.rng,
                n_jobs=self.n_jobs,
            )
        if isinstance(self._given, CriticalValues) and self._given.null.dim != dim:
            warnings.warn(
                f"These critical_values were made for dim={self._given.null.dim}, but u has {dim} "
                "columns. Use critical_values='calibrated' for values that fit.",
                stacklevel=3,
            )
        return self._given
