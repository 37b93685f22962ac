"""GARCH(1,1) volatility, estimated by `arch`."""

import hashlib
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._core import checks
from .._core.types import Array
from .._core.workers import progress_bar
from .base import Filtered, Margins
from .ewma import decaying_sum
from .innovations import MOST_PAST_RESIDUALS, Law

# Below this the parameters are hardly identified.
FEWEST_ROWS = 100
DISTRIBUTIONS = ("normal", "t", "skewt")
_FROM_RESIDUALS = ("empirical", "pareto")
_SHAPE_NAMES = {"nu": "df", "eta": "df", "lambda": "skew"}
# Models that share their margins should not each pay for the same fits.
_REMEMBERED_FITS = 4096
_fits: dict[tuple, "_Fit"] = {}


@dataclass(frozen=True)
class _Fit:
    """One column's parameters, and the law of its residuals."""

    omega: float
    alpha: float
    gamma: float
    beta: float
    name: str
    distribution: Any
    shape: pd.Series
    aic: float
    converged: bool

    def cdf(self, x: Array) -> Array:
        return self.distribution.cdf(x, self.shape.to_numpy())

    def quantile(self, u: Array) -> Array:
        return self.distribution.ppf(u, self.shape.to_numpy())


class GARCH(Margins):
    """variance_t = omega + alpha * return_(t-1)**2 + beta * variance_(t-1).

    Parameters
    ----------
    innovations : "empirical", "pareto", "normal", "t", "skewt" or "aic"
        The residuals' distribution. "empirical" takes past residuals, and "pareto" gives them
        generalised Pareto tails; both fit by normal quasi-likelihood. "aic" takes the best of the
        other three, for each column at each fit.
    asymmetric : bool
        Add gamma to alpha after a negative return (Glosten, Jagannathan and Runkle 1993).
    refit_every : int or None
        The parameters are estimated on the warm-up, and again on the past 5,000 rows after each
        such number of days. None never refits. Past volatilities are not revised.
    """

    def __init__(
        self,
        *,
        innovations: str = "empirical",
        asymmetric: bool = False,
        refit_every: int | None = 250,
    ) -> None:
        if refit_every is not None:
            checks.whole_number(refit_every, "refit_every", minimum=1)
        self.innovations = checks.one_of(
            innovations, "innovations", (*_FROM_RESIDUALS, *DISTRIBUTIONS, "aic")
        )
        self.asymmetric, self.refit_every = bool(asymmetric), refit_every

    def __repr__(self) -> str:
        return (
            f"GARCH(innovations={self.innovations!r}, asymmetric={self.asymmetric}, "
            f"refit_every={self.refit_every})"
        )

    def _filter(self, returns: pd.DataFrame, warmup: int) -> Filtered:
        if warmup < FEWEST_ROWS:
            raise ValueError(
                f"GARCH needs a warmup of at least {FEWEST_ROWS} returns; got {warmup}. Raise "
                "warmup, or use EWMA."
            )
        n, dim = returns.shape
        refits = range(warmup, n + 1, self.refit_every or n + 1)
        variance, latest = np.empty((n + 1, dim)), []
        laws: dict[int, list[Law]] = {known: [] for known in refits}
        with progress_bar(dim * len(refits), "GARCH", "fit") as bar:
            for j, column in enumerate(np.ascontiguousarray(returns.to_numpy().T)):
                for known, until in zip(refits, [*refits[1:], n], strict=True):
                    # A long warm-up is used whole; after it a fit's cost is bounded.
                    oldest = 0 if known == warmup else max(known - MOST_PAST_RESIDUALS, 0)
                    past, rows = column[oldest:known], column[oldest:until]
                    fit = self._best_fit(past, returns.columns[j])
                    shocks = fit.omega + (fit.alpha + fit.gamma * (rows < 0)) * rows**2
                    path = decaying_sum(shocks, fit.beta, np.mean(past**2))
                    first = 0 if known == warmup else known
                    variance[first : until + 1, j] = path[first - oldest :]
                    laws[known].append(fit)
                    bar.update()
                latest.append(self._describe(fit))
        parameters = pd.DataFrame(latest, returns.columns)
        return Filtered(variance, parameters, None if self.innovations in _FROM_RESIDUALS else laws)

    def _best_fit(self, returns: Array, column: object) -> _Fit:
        choices: dict[str, tuple] = {"aic": DISTRIBUTIONS} | dict.fromkeys(
            _FROM_RESIDUALS, ("normal",)
        )
        names = choices.get(self.innovations, (self.innovations,))
        fits = [_remembered_fit(returns, name, self.asymmetric) for name in names]
        best = min(fits, key=lambda fit: (not fit.converged, fit.aic))
        if not best.converged:
            warnings.warn(
                f"GARCH did not converge on {len(returns)} returns of column {column!r}; its last "
                "iterate is used. Check the column for bad prices, or use EWMA.",
                stacklevel=4,
            )
        return best

    def _describe(self, fit: _Fit) -> dict[str, Any]:
        names = ["omega", "alpha", *["gamma"] * self.asymmetric, "beta"]
        law = {"distribution": fit.name} if self.innovations == "aic" else {}
        return {name: getattr(fit, name) for name in names} | law | fit.shape.to_dict()


def _remembered_fit(returns: Array, distribution: str, asymmetric: bool) -> _Fit:
    key = hashlib.sha256(returns.tobytes()).digest(), distribution, asymmetric
    if (fit := _fits.get(key)) is None:
        if len(_fits) >= _REMEMBERED_FITS:
            _fits.clear()
        fit = _fits[key] = _estimate(returns, distribution, asymmetric)
    return fit


def _estimate(returns: Array, distribution: Any, asymmetric: bool) -> _Fit:
    from arch import arch_model

    # On returns near 0.01 the optimiser can stop at a poor point and still report success.
    scale = np.sqrt(np.mean(returns**2))
    model = arch_model(
        returns / scale, mean="zero", o=int(asymmetric), dist=distribution, rescale=False
    )
    with warnings.catch_warnings():  # arch changes the process's warning filters
        result = model.fit(disp="off", show_warning=False, backcast=1.0, options={"maxiter": 500})
    found = result.params
    return _Fit(
        found["omega"] * scale**2,
        found["alpha[1]"],
        found.get("gamma[1]", 0.0),
        found["beta[1]"],
        distribution,
        model.distribution,
        found[model.distribution.parameter_names()].rename(_SHAPE_NAMES),
        result.aic,
        not result.convergence_flag,
    )
