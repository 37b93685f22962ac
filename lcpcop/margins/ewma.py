"""Exponentially weighted volatility, as in RiskMetrics."""

import numpy as np
import pandas as pd

from .._core import checks
from .._core.jit import kernel
from .._core.types import Array
from .base import Filtered, Margins


@kernel
def decaying_sum(inputs: Array, decay: float, start: float) -> Array:
    """y_0 = start and y_(t+1) = decay * y_t + inputs_t: one value more than `inputs`."""
    values = np.empty(len(inputs) + 1)
    values[0] = start
    for t in range(len(inputs)):
        values[t + 1] = decay * values[t] + inputs[t]
    return values


class EWMA(Margins):
    """variance_t = decay * variance_(t-1) + (1 - decay) * return_(t-1)**2.

    It starts from the mean squared return of the warm-up. `innovations` is "empirical" for past
    residuals, or "pareto" to give them generalised Pareto tails.
    """

    def __init__(self, *, decay: float = 0.94, innovations: str = "empirical") -> None:
        self.decay = checks.number_between(decay, "decay", 0, 1)
        self.innovations = checks.one_of(innovations, "innovations", ("empirical", "pareto"))

    def __repr__(self) -> str:
        return f"EWMA(decay={self.decay:g}, innovations={self.innovations!r})"

    def _filter(self, returns: pd.DataFrame, warmup: int) -> Filtered:
        variance = [
            decaying_sum((1 - self.decay) * squares, self.decay, squares[:warmup].mean())
            for squares in np.ascontiguousarray(returns.to_numpy().T) ** 2
        ]
        return Filtered(
            np.column_stack(variance), pd.DataFrame({"decay": self.decay}, returns.columns)
        )
