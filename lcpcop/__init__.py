"""Time-varying copulas by local change point detection, with Value-at-Risk and backtests."""

from . import datasets
from .backtests.coverage import christoffersen, exceedances, kupiec
from .backtests.losses import quantile_loss
from .backtests.run import backtest
from .copulas.base import Copula
from .copulas.clayton import Clayton
from .copulas.divergence import kl_divergence
from .copulas.family import Family, SearchRange
from .copulas.fitting import fit
from .copulas.gaussian import Gaussian
from .estimators.calibration import critical_values
from .estimators.lcp import LCP
from .estimators.moving_window import MovingWindow
from .estimators.published import published_critical_values
from .margins.ewma import EWMA
from .margins.garch import GARCH
from .margins.ranks import pseudo_observations
from .margins.returns import log_returns
from .risk.copula_var import CopulaVaR
from .risk.portfolios import random_portfolios
from .risk.riskmetrics import RiskMetrics

__version__ = "0.1.0"

__all__ = [
    "EWMA",
    "GARCH",
    "LCP",
    "Clayton",
    "Copula",
    "CopulaVaR",
    "Family",
    "Gaussian",
    "MovingWindow",
    "RiskMetrics",
    "SearchRange",
    "backtest",
    "christoffersen",
    "critical_values",
    "datasets",
    "exceedances",
    "fit",
    "kl_divergence",
    "kupiec",
    "log_returns",
    "pseudo_observations",
    "published_critical_values",
    "quantile_loss",
    "random_portfolios",
]
