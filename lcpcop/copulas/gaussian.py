"""The Gaussian copula: the dependence of a multivariate normal distribution."""

import numpy as np
import scipy

from .._core.types import Array, Table
from .base import Copula
from .correlation import (
    common_correlation,
    common_correlation_form,
    common_correlation_range,
    correlation_matrix,
)
from .family import Family, SearchRange


class Gaussian(Copula):
    """The copula of a normal distribution with correlation matrix `corr`.

    Parameters
    ----------
    corr : float or (d, d) matrix
        One number is the correlation common to all pairs.
    dim : int, optional
        Number of variables when `corr` is one number; 2 by default.
    """

    def __init__(self, corr: float | Table, dim: int | None = None) -> None:
        self.corr = correlation_matrix(corr, dim)
        self.dim = len(self.corr)
        self._common = common_correlation(self.corr)
        self._cholesky = np.linalg.cholesky(self.corr)

    def __repr__(self) -> str:
        if self._common is None:
            return f"Gaussian({self.corr.round(4).tolist()})"
        return f"Gaussian({self._common:.6g}, dim={self.dim})"

    @property
    def theta(self) -> float | Array:
        """The common correlation if there is one, otherwise the matrix."""
        return self.corr if self._common is None else self._common

    @property
    def tau(self) -> float | Array:
        return 2 / np.pi * np.arcsin(self.theta)

    def _logpdf(self, u: Array) -> Array:
        scores = scipy.special.ndtri(u)
        white = scipy.linalg.solve_triangular(self._cholesky, scores.T, lower=True)
        excess = (white**2).sum(axis=0) - (scores**2).sum(axis=1)
        return -excess / 2 - np.log(np.diag(self._cholesky)).sum()

    def _cdf(self, u: Array) -> Array:
        scores = scipy.special.ndtri(u)
        if self.dim > 2 and self._common is not None and self._common >= 0:
            return np.array([_one_factor_cdf(row, self._common) for row in scores])
        # SciPy is exact for a pair. Beyond that it uses quasi-random points, seeded here for each
        # row so that the cdf is a function of the row alone.
        normal = scipy.stats.multivariate_normal
        return np.array([normal.cdf(row, cov=self.corr, abseps=1e-6, rng=0) for row in scores])

    def _rvs(self, n: int, rng: np.random.Generator) -> Array:
        return scipy.special.ndtr(rng.standard_normal((n, self.dim)) @ self._cholesky.T)


def _one_factor_cdf(scores: Array, rho: float) -> float:
    """Integrate over the factor given which the variables are independent; exact in the tails."""
    loading, noise = np.sqrt(rho), np.sqrt(1 - rho)

    def integrand(factor: float) -> float:
        conditional = scipy.special.log_ndtr((scores - loading * factor) / noise).sum()
        return np.exp(conditional - factor**2 / 2)

    # With a strong correlation the integrand drops to zero in a narrow band around `edge`.
    edge, width = scores.min() / max(loading, 1e-3), noise / max(loading, 1e-3)
    breaks = np.clip([edge - 8 * width, edge, edge + 8 * width, -10, 0, 10], -39, 39)
    area = scipy.integrate.quad(
        integrand, -40, 40, points=breaks, epsabs=0, epsrel=1e-10, limit=200
    )
    return area[0] / np.sqrt(2 * np.pi)


class GaussianFamily(Family):
    """Gaussian copulas with one correlation common to all pairs."""

    name = "gaussian"

    def copula(self, theta: float, dim: int) -> Gaussian:
        return Gaussian(theta, dim)

    def search_range(self, dim: int) -> SearchRange:
        return common_correlation_range(dim, spacing=0.25)

    def log_density(self, u: Array, thetas: Array) -> Array:
        scores = scipy.special.ndtri(u)
        form, log_determinant = common_correlation_form(scores, thetas)
        return ((scores**2).sum(axis=1, keepdims=True) - form - log_determinant) / 2

    def theta_from_tau(self, tau: float) -> float:
        return float(np.sin(np.pi / 2 * tau))
