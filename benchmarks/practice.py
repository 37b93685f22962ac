"""The recommended model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import lcpcop as lc

from .timing import Line, best_time


def random_prices(n_rows: int, dim: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    shocks = rng.standard_t(6, (n_rows, dim)) + rng.standard_t(6, (n_rows, 1))
    volatility = 0.005 * np.exp(0.4 * np.sin(np.arange(n_rows) / 40))[:, None]
    dates = pd.date_range("1750-01-01", periods=n_rows, name="date")
    return pd.DataFrame(100 * np.exp((volatility * shocks).cumsum(axis=0)), dates).add_prefix("A")


def run() -> Iterator[Line]:
    try:
        name, prices = "dax_1997_2007", lc.datasets.load("dax_1997_2007")
    except lc.datasets.DataUnavailableError:
        name, prices = "simulated prices", random_prices(2745, 20)
    lc.backtest(random_prices(260, 3), lc.recommended_model())  # compiles, and shares no fit
    seconds = best_time(lambda: lc.backtest(prices, lc.recommended_model()), 0)
    task = f"Recommended model, backtest of {len(prices) - 251:,} days x 20, {name}"
    yield Line(task, seconds, note="guide: 30 s")
