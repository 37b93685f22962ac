"""The baseline: statsmodels' log-density and SciPy's bounded optimiser, once per interval."""

import numpy as np
from scipy.optimize import minimize_scalar
from statsmodels.distributions.copula.api import ClaytonCopula

import lcpcop as lc

LENGTHS = [int(20 * 1.25**k) for k in range(12)]


@np.errstate(all="ignore")  # its density underflows at some trial values
def fit(u: np.ndarray, weights: np.ndarray | float = 1.0) -> tuple[float, float]:
    """The Clayton estimate and its log-likelihood."""
    copula = ClaytonCopula(k_dim=u.shape[1])
    # Below 0.006 the gamma functions in statsmodels' density overflow.
    best = minimize_scalar(
        lambda theta: -(weights * copula.logpdf(u, args=(theta,))).sum(), bounds=(0.01, 20)
    )
    return best.x, -best.fun


def lcp_day(u: np.ndarray, z: np.ndarray) -> tuple[float, int]:
    """The estimate for the last row, stopping at the first rejection, and the fits it took."""
    length, fits = LENGTHS[0], 1
    for k in range(1, 11):
        if LENGTHS[k + 1] > len(u):
            break
        rows, splits = u[-LENGTHS[k + 1] :], range(LENGTHS[k - 1], LENGTHS[k] + 1)
        fits += 2 * len(splits) + 1
        if max(fit(rows[-j:])[1] + fit(rows[:-j])[1] for j in splits) - fit(rows)[1] > z[k - 1]:
            break
        length = LENGTHS[k]
    return fit(u[-length:])[0], fits


def six_stocks() -> tuple[str, np.ndarray]:
    """1270 prices of six assets: the paper's first group, or a simulated market without it."""
    try:
        return "dax_group1", lc.datasets.load("dax_group1").to_numpy()
    except lc.datasets.DataUnavailableError:
        from scipy.stats import norm

        returns = 0.02 * norm.ppf(lc.Gaussian(0.5, 6).rvs(1270, rng=0))
        return "simulated prices", np.exp(returns.cumsum(axis=0))
