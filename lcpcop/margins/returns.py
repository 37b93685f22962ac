"""Prices and their log-returns."""

import numpy as np
import pandas as pd

from .._core import checks
from .._core.types import Table


def price_frame(prices: Table) -> pd.DataFrame:
    """Check a table of prices: positive, complete and oldest first."""
    frame = checks.numeric_frame(prices, "prices", min_rows=2)
    checks.require_time_order(frame, "prices")
    not_positive = frame.to_numpy() <= 0
    if not_positive.any():
        raise ValueError(
            f"prices must be above zero, but has {checks.first_cell(frame, not_positive)}. "
            "If these are log-returns, pass np.exp(returns.cumsum())."
        )
    return frame


def log_returns(prices: Table) -> pd.DataFrame:
    """log(S_t / S_(t-1)) for each column, labelled by day t; one row fewer than `prices`."""
    return np.log(price_frame(prices)).diff().iloc[1:]
