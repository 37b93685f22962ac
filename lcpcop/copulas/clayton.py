"""The Clayton copula: dependence in the lower tail."""

import numpy as np

from .._core import checks, simd
from .._core.jit import kernel
from .._core.types import Array
from .base import Copula
from .family import Family, SearchRange

# Kendall's tau is 0.99 here: anything stronger is one variable written twice.
STRONGEST_THETA = 200.0
# Below this, 1/theta overflows long after the copula has become independence.
_NEGLIGIBLE = 1e-200


@kernel
def _positive_log_sums(depths: Array, thetas: Array) -> Array:
    dim, n = depths.shape
    deepest = depths[0].copy()
    for j in range(1, dim):
        for i in range(n):
            deepest[i] = max(deepest[i], depths[j, i])
    table = np.zeros((len(thetas), n))
    for g in range(len(thetas)):
        theta, row = thetas[g], table[g]
        # Taking out the largest power prevents overflow; expm1 keeps small parameters exact.
        for j in range(dim):
            for i in range(n):
                row[i] += simd.expm1(theta * (depths[j, i] - deepest[i]))
        for i in range(n):
            row[i] -= (dim - 1) * simd.expm1(-theta * deepest[i])
        for i in range(n):
            row[i] = theta * deepest[i] + simd.log1p(row[i])
    return table


def _log_sums(depths: Array, thetas: Array) -> Array:
    """log(sum(u**-theta) - d + 1) as (parameters, rows), from depths = -log(u) as (d, rows)."""
    table = _positive_log_sums(depths, thetas)
    for g in np.flatnonzero(thetas < 0):
        weak, strong = thetas[g] * depths.min(axis=0), thetas[g] * depths.max(axis=0)
        total = np.exp(strong) + np.expm1(weak)
        with np.errstate(divide="ignore", invalid="ignore"):  # log(0) outside the support
            near_one = np.log1p(np.expm1(strong) + np.expm1(weak))
            table[g] = np.where(total > 0.5, near_one, np.log(np.maximum(total, 0)))
    return table


def _depths(u: Array) -> Array:
    return np.ascontiguousarray(-np.log(u).T)


def _log_density(u: Array, thetas: Array) -> Array:
    depths, dim = _depths(u), u.shape[1]
    independent = np.abs(thetas) < _NEGLIGIBLE
    thetas = np.where(independent, 1.0, thetas)
    table = _log_sums(depths, thetas)
    constants = np.log1p(np.outer(thetas, np.arange(dim))).sum(axis=1)
    _finish_log_density(table, thetas, constants, depths.sum(axis=0), dim)
    table[independent] = 0.0
    return table.T


@kernel
def _finish_log_density(
    table: Array, thetas: Array, constants: Array, total_depth: Array, dim: int
) -> None:
    """Turn the table of log-sums into log-densities, in place."""
    for g in range(len(thetas)):
        theta, power = thetas[g], dim + 1 / thetas[g]
        for i in range(len(total_depth)):
            value = constants[g] + (1 + theta) * total_depth[i] - power * table[g, i]
            table[g, i] = value if table[g, i] > -np.inf else -np.inf


@kernel
def _apply_generator(t: Array, theta: float) -> Array:
    """(1 + t)**(-1/theta), in place."""
    flat = t.ravel()
    for i in range(len(flat)):
        flat[i] = simd.log1p(flat[i]) / -theta
    for i in range(len(flat)):
        flat[i] = simd.exp(flat[i])
    return t


class Clayton(Copula):
    """C(u) = (u_1**-theta + ... + u_d**-theta - d + 1)**(-1/theta).

    Parameters
    ----------
    theta : float
        0 is independence and larger is stronger. With dim=2 it may go down to, but not reach, -1.
    dim : int
        Number of variables.
    """

    def __init__(self, theta: float, dim: int = 2) -> None:
        self.dim = checks.whole_number(dim, "dim", minimum=2)
        self.theta = checks.number_between(theta, "theta", -1)
        if self.theta < 0 and dim > 2:
            raise ValueError(f"theta must be at least 0 when dim is above 2; got {theta!r}.")

    def __repr__(self) -> str:
        return f"Clayton({self.theta:.6g}, dim={self.dim})"

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2)

    def _logpdf(self, u: Array) -> Array:
        return _log_density(u, np.array([self.theta]))[:, 0]

    def _cdf(self, u: Array) -> Array:
        if abs(self.theta) < _NEGLIGIBLE:
            return u.prod(axis=1)
        return np.exp(-_log_sums(_depths(u), np.array([self.theta]))[0] / self.theta)

    def _rvs(self, n: int, rng: np.random.Generator) -> Array:
        theta = self.theta
        if abs(theta) < _NEGLIGIBLE:
            return rng.random((n, self.dim))
        if theta < 0:  # no frailty exists, so invert the conditional distribution
            first, level = 1 - rng.random((2, n))
            inner = first**-theta * np.expm1(-theta / (1 + theta) * np.log(level))
            return np.column_stack([first, np.exp(-np.log1p(inner) / theta)])
        # Marshall and Olkin (1988): u = (1 + exponential / frailty)**(-1/theta).
        sample = rng.standard_exponential((n, self.dim))
        if theta <= 10:
            return _apply_generator(sample / rng.standard_gamma(1 / theta, (n, 1)), theta)
        # A gamma variable of small shape underflows, so draw its logarithm.
        log_frailty = np.log(rng.standard_gamma(1 + 1 / theta, (n, 1)))
        log_frailty -= theta * rng.standard_exponential((n, 1))
        return np.exp(-np.logaddexp(0, np.log(sample) - log_frailty) / theta)


class ClaytonFamily(Family):
    name = "clayton"

    def copula(self, theta: float, dim: int) -> Clayton:
        return Clayton(theta, dim)

    def search_range(self, dim: int) -> SearchRange:
        # Below 0 the support moves with theta, and one new row can have density zero.
        # The offset keeps the nodes clear of the singularities at small negative theta.
        spacing = 0.14 if dim <= 10 else 0.09
        return SearchRange.logarithmic(0.0, STRONGEST_THETA, offset=0.1 / dim, spacing=spacing)

    def log_density(self, u: Array, thetas: Array) -> Array:
        return _log_density(u, thetas)

    def theta_from_tau(self, tau: float) -> float:
        return 2 * tau / (1 - tau)

    @property
    def reference_theta(self) -> float:
        return 1.0
