"""Maximum likelihood on a whole sample."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._core import checks
from .._core.types import Table
from .base import Copula
from .family import Family
from .likelihood import IntervalLikelihood
from .registry import resolve_family


@dataclass(frozen=True)
class CopulaFit:
    """A fitted copula. `std_error` is NaN when the estimate is `at_boundary`."""

    copula: Copula
    family: str
    loglik: float
    std_error: float
    n_obs: int
    at_boundary: bool
    theta: float

    @property
    def aic(self) -> float:
        return 2 - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.n_obs)) - 2 * self.loglik

    def summary(self) -> pd.Series:
        """The estimate and how well it fits."""
        names = ["theta", "std_error", "at_boundary", "loglik", "aic", "bic", "n_obs"]
        return pd.Series({name: getattr(self, name) for name in names}, name=self.family)


def fit(u: Table, family: str | Family) -> CopulaFit:
    """Fit a copula family to pseudo-observations `u` by maximum likelihood.

    The standard error is the inverse curvature of the log-likelihood, for known margins.
    """
    family = resolve_family(family)
    _, values = checks.copula_sample(u)
    n, dim = values.shape
    theta = float(IntervalLikelihood(family, values).maximise(0, n)[0])
    bounds = family.search_range(dim)
    room = min(theta - bounds.lower, bounds.upper - theta)
    step = min(1e-4 * max(1, abs(theta)), room / 10)
    below, loglik, above = family.log_density(values, theta + step * np.arange(-1, 2)).sum(axis=0)
    std_error = float(step / np.sqrt(2 * loglik - below - above)) if room > 0 else np.nan
    copula = family.copula(theta, dim)
    return CopulaFit(copula, family.name, float(loglik), std_error, n, room == 0, theta)
