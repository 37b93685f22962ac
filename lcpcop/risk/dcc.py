"""Dynamic conditional correlation (Engle 2002), estimated by `multiarch`."""

from typing import Any

import numpy as np
import pandas as pd

from .._core import checks, limits
from .._core.types import Array
from .._core.workers import progress_bar
from ..margins.base import returns_with_warmup
from ..margins.garch import FEWEST_ROWS
from ..margins.innovations import MOST_PAST_RESIDUALS
from .base import RiskModel, Scenarios

# With more assets the full likelihood is slow, and biased towards constant correlations.
_MOST_ASSETS_FOR_FULL_LIKELIHOOD = 5


class DCC(RiskModel):
    """GARCH(1,1) variances, DCC correlations and multivariate t returns with mean zero.

    It needs the `dcc` extra. `asymmetric` and `refit_every` are as in `GARCH`.
    """

    def __init__(self, *, asymmetric: bool = False, refit_every: int = 250) -> None:
        self.asymmetric = bool(asymmetric)
        self.refit_every = checks.whole_number(refit_every, "refit_every", minimum=1)

    def __repr__(self) -> str:
        return f"DCC(asymmetric={self.asymmetric}, refit_every={self.refit_every})"

    def scenarios(self, returns: pd.DataFrame, warmup: int) -> Scenarios:
        checks.numeric_frame(returns, "prices (for DCC)", min_columns=2)
        checks.require_varying_columns(returns_with_warmup(returns, warmup)[0], "returns")
        fewest = max(FEWEST_ROWS, 2 * returns.shape[1])
        checks.whole_number(warmup, "warmup (for DCC)", minimum=fewest)
        size, cure = (
            len(returns) * returns.shape[1] ** 2,
            "Pass a shorter history or fewer columns.",
        )
        limits.require_at_most(size, limits.STORED_VALUES, "Rows times assets squared in DCC", cure)
        # A row's covariance depends on earlier rows only, so a blank one stands for tomorrow.
        x = np.vstack([returns, np.zeros(returns.shape[1])])
        refits, periods = range(warmup, len(x), self.refit_every), []
        with progress_bar(len(refits), "DCC", "fit") as bar:
            for known in refits:
                oldest = max(known - MOST_PAST_RESIDUALS, 0)
                fit = self._fit(x[oldest:known])
                onward = fit.apply(x[oldest : known + self.refit_every], sigma2_0=fit.sigma2[0])
                covariances = onward.conditional_covariance[known - oldest :]
                periods.append((np.linalg.cholesky(covariances), fit.nu))
                bar.update()

        def draw(day: int, n: int, rng: np.random.Generator) -> Array:
            period, since = divmod(day - warmup, self.refit_every)
            roots, df = periods[period]
            normal = rng.standard_normal((n, x.shape[1])) @ roots[since].T
            return normal * np.sqrt((df - 2) / rng.chisquare(df, (n, 1)))

        return draw

    def _fit(self, past: Array) -> Any:
        try:
            import multiarch
        except ModuleNotFoundError:
            message = "DCC needs multiarch. Install lcpcop with its `dcc` extra."
            raise ModuleNotFoundError(message, name="multiarch") from None

        return multiarch.DCC(
            past,
            vol="gjr" if self.asymmetric else "garch",
            mean="zero",
            dist="t",
            estimator="full" if past.shape[1] <= _MOST_ASSETS_FOR_FULL_LIKELIHOOD else "composite",
        ).fit(se=None)
