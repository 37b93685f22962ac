"""GARCH(1,1) volatility, estimated by `arch`."""

import warnings

import numpy as np
import pandas as pd

from .._core import checks
from .._core.types import Array
from .._core.workers import progress_bar
from .base import Margins
from .ewma import decaying_sum

# Below this the three parameters are hardly identified.
FEWEST_ROWS = 100


class GARCH(Margins):
    """variance_t = omega + alpha * return_(t-1)**2 + beta * variance_(t-1).

    Parameters
    ----------
    refit_every : int or None
        The parameters are estimated on the warm-up by normal quasi-likelihood, and again on all
        past rows after each such number of days. None never refits. Past volatilities are
        not revised.
    """

    def __init__(self, *, refit_every: int | None = 250) -> None:
        if refit_every is not None:
            checks.whole_number(refit_every, "refit_every", minimum=1)
        self.refit_every = refit_every

    def __repr__(self) -> str:
        return f"GARCH(refit_every={self.refit_every})"

    def _variance(self, returns: pd.DataFrame, warmup: int) -> tuple[Array, pd.DataFrame]:
        if warmup < FEWEST_ROWS:
            raise ValueError(
                f"GARCH needs a warmup of at least {FEWEST_ROWS} returns; got {warmup}. Raise "
                "warmup, or use EWMA."
            )
        n, dim = returns.shape
        refits = range(warmup, n + 1, self.refit_every or n + 1)
        variance, latest = np.empty((n + 1, dim)), np.empty((dim, 3))
        with progress_bar(dim * len(refits), "GARCH", "fit") as bar:
            for j, column in enumerate(np.ascontiguousarray(returns.to_numpy().T)):
                for known in refits:
                    omega, alpha, beta = latest[j] = _estimate(column[:known], returns.columns[j])
                    start = np.mean(column[:known] ** 2)
                    path = decaying_sum(omega + alpha * column**2, beta, start)
                    first = 0 if known == warmup else known
                    variance[first:, j] = path[first:]
                    bar.update()
        return variance, pd.DataFrame(latest, returns.columns, ["omega", "alpha", "beta"])


def _estimate(returns: Array, name: object) -> Array:
    from arch import arch_model

    # On returns near 0.01 the optimiser can stop at a poor point and still report success.
    scale = np.sqrt(np.mean(returns**2))
    model = arch_model(returns / scale, mean="zero", rescale=False)
    with warnings.catch_warnings():  # arch changes the process's warning filters
        result = model.fit(disp="off", show_warning=False, backcast=1.0, options={"maxiter": 500})
    if result.convergence_flag:
        warnings.warn(
            f"GARCH did not converge on the first {len(returns)} returns of column {name!r}; its "
            "last iterate is used. Check the column for bad prices, or use EWMA.",
            stacklevel=4,
        )
    return result.params.to_numpy() * [scale**2, 1, 1]
