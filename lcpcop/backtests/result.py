"""The forecasts of a backtest, and the tables that judge them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.types import Array
from ..risk.base import RiskModel
from ..risk.portfolios import Portfolios
from .coverage import christoffersen, exceedances, kupiec
from .losses import quantile_loss

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class BacktestResult:
    """VaR and ES forecasts beside the profit and loss that followed."""

    models: dict[str, RiskModel]
    portfolios: Portfolios
    dates: pd.Index
    levels: Array
    _var: Array  # [day, model, portfolio, level]
    _es: Array
    _pnl: Array  # [day, portfolio]

    def __repr__(self) -> str:
        ahead = [name for name, model in self.models.items() if model.looks_ahead]
        return (
            f"<Backtest of {list(self.models)} on {len(self.dates)} days and "
            f"{self._pnl.shape[1]} portfolio(s)" + (f"; {ahead} look ahead>" if ahead else ">")
        )

    def _axes(self) -> dict[str, pd.Index]:
        return {
            "model": pd.Index(list(self.models)),
            "portfolio": self.portfolios.amounts.index,
            "level": pd.Index(self.levels),
        }

    def to_frame(self) -> pd.DataFrame:
        """A tidy table with the columns date, model, portfolio, level, var, es and pnl."""
        axes = {"date": self.dates, **self._axes()}
        frame = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
        pnl = np.broadcast_to(self._pnl[:, None, :, None], self._var.shape)
        return frame.assign(var=self._var.ravel(), es=self._es.ravel(), pnl=pnl.ravel())

    def series(
        self, model: str, *, portfolio: Hashable | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """One model's var, es and pnl by date; for the first portfolio and level by default."""
        position = []
        for (name, labels), label in zip(
            self._axes().items(), (model, portfolio, level), strict=True
        ):
            if label is not None and label not in labels:
                raise ValueError(f"{name} must be one of {labels.tolist()}; got {label!r}.")
            position.append(0 if label is None else labels.get_loc(label))
        m, p, a = position
        columns = {"var": self._var[:, m, p, a], "es": self._es[:, m, p, a], "pnl": self._pnl[:, p]}
        return pd.DataFrame(columns, index=self.dates)

    def summary(self) -> pd.DataFrame:
        """Exceedances, p-values and mean quantile loss for each model, portfolio and level.

        `christoffersen_p` tests independence alone. A day without a forecast is not counted.
        """
        rows = [
            _judge(self._pnl[:, p], self._var[:, m, p, a], float(self.levels[a]))
            for m, p, a in np.ndindex(self._var.shape[1:])
        ]
        axes = self._axes()
        return pd.DataFrame(rows, pd.MultiIndex.from_product(axes.values(), names=axes))

    def exceedance_errors(self) -> pd.DataFrame:
        """A_W and D_W: the mean and standard deviation over portfolios of ratio / level - 1."""
        hits = exceedances(self._pnl[:, None, :, None], self._var)
        errors = np.nanmean(hits, axis=0) / self.levels - 1
        index = pd.MultiIndex.from_product(
            [list(self.models), self.levels], names=["model", "level"]
        )
        return pd.DataFrame(
            {"A_W": errors.mean(axis=1).ravel(), "D_W": errors.std(axis=1).ravel()}, index
        )

    def plot(self, *, portfolio: Hashable | None = None, level: float | None = None) -> "Figure":
        """Draw P&L, VaR and exceedances, by default for the first portfolio and level."""
        from ..plots.backtests import plot_backtest

        return plot_backtest(self, portfolio, self.levels[0] if level is None else level)


def _judge(pnl: Array, var: Array, level: float) -> dict[str, float]:
    known = ~np.isnan(var)
    if not known.any():
        return {"days": 0}
    pnl, var = pnl[known], var[known]
    hits = exceedances(pnl, var)
    return {
        "days": len(hits),
        "exceedances": int(hits.sum()),
        "ratio": hits.mean(),
        "kupiec_p": kupiec(hits, level).pvalue,
        "christoffersen_p": christoffersen(hits).pvalue,
        "quantile_loss": quantile_loss(pnl, var, level).mean(),
    }
