"""The family interface: all that an estimator may ask of a set of copulas."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._core import checks
from .._core.smoothing import Kernel
from .._core.types import Array
from .base import Copula
from .likelihood import IntervalLikelihood, maximise_once, maximise_weighted
from .search_range import SearchRange


@dataclass(frozen=True)
class Estimate:
    """Estimated parameters, and what is needed to vary them for a standard error.

    Each label is a template whose fields are column numbers, such as "corr({0}, {2})".
    """

    values: Array
    labels: list[str]
    lower: Array
    upper: Array
    build: Callable[[Array], Copula]

    @property
    def at_boundary(self) -> np.ndarray:
        return (self.values <= self.lower) | (self.values >= self.upper)


class Family(ABC):
    """A set of copulas that can be fitted to a sample."""

    name: str

    @abstractmethod
    def estimate(self, u: Array) -> Estimate:
        """Maximum likelihood on `u`, which has been checked."""

    def estimate_from_taus(self, taus: Array) -> Estimate:
        """The parameters that come closest to a matrix of Kendall's taus."""
        raise ValueError(
            f"Kendall's tau does not determine a copula of {self!r}. Use method='cml'."
        )

    def over_time(self) -> "OneParameterFamily":
        """The family that time-varying estimators use under this one's name."""
        raise ValueError(f"{self!r} has several parameters. Choose a family that has one.")

    def __repr__(self) -> str:
        return repr(self.name)


class OneParameterFamily(Family):
    """A family with one parameter. Its four abstract methods make it work with every estimator."""

    @abstractmethod
    def copula(self, theta: float, dim: int) -> Copula:
        """The member with parameter `theta`."""

    @abstractmethod
    def search_range(self, dim: int) -> SearchRange:
        """The parameters to search. The log-density must be finite on all of them."""

    @abstractmethod
    def log_density(self, u: Array, thetas: Array) -> Array:
        """Log-density of each row of `u` (checked already) at each parameter: (n, len(thetas))."""

    @abstractmethod
    def theta_from_tau(self, tau: float) -> float:
        """The parameter at which Kendall's tau is `tau`."""

    def reflected_log_density(self, u: Array, thetas: Array) -> Array:
        """The log-density at 1 - u. Override it to keep the digits that the subtraction loses."""
        return self.log_density(np.minimum(1 - u, 1 - 1e-16), thetas)

    @property
    def reference_theta(self) -> float:
        """Default theta* of a calibration: the tau of the Clayton copula at 1."""
        return self.theta_from_tau(1 / 3)

    def null_copula(self, theta_star: float, dim: int) -> Copula:
        """The constant copula that a calibration simulates."""
        bounds = self.search_range(checks.whole_number(dim, "dim", minimum=2))
        theta = checks.number_between(theta_star, "theta_star", -np.inf)
        if not bounds.lower <= theta <= bounds.upper:
            raise ValueError(
                f"theta_star must lie between {bounds.lower:g} and {bounds.upper:g} for "
                f"{self!r} with dim={dim}; got {theta:g}."
            )
        return self.copula(theta, dim)

    def over_time(self) -> "OneParameterFamily":
        return self

    def likelihood(self, u: Array) -> IntervalLikelihood:
        """The engine for intervals of `u`."""
        return IntervalLikelihood(self.log_density, self.search_range(u.shape[1]), u)

    def local_estimates(self, u: Array, rows: range, kernels: list[Kernel]) -> Array:
        """[kernel, row]: weighted maximum likelihood around each of `rows`."""
        return maximise_weighted(self.log_density, self.search_range(u.shape[1]), u, rows, kernels)

    def estimate(self, u: Array) -> Estimate:
        dim = u.shape[1]
        return self.estimate_at(maximise_once(self.log_density, self.search_range(dim), u), dim)

    def estimate_from_taus(self, taus: Array) -> Estimate:
        dim, bounds = len(taus), self.search_range(len(taus))
        tau = taus[np.triu_indices(dim, 1)].mean()
        if tau <= self.copula(bounds.lower, dim).tau:
            return self.estimate_at(bounds.lower, dim)
        if tau >= self.copula(bounds.upper, dim).tau:
            return self.estimate_at(bounds.upper, dim)
        return self.estimate_at(self.theta_from_tau(tau), dim)

    def estimate_at(self, theta: float, dim: int, *, lower: float | None = None) -> Estimate:
        """`theta` as an estimate; `lower` replaces the search range's own bound."""
        bounds = self.search_range(dim)
        return Estimate(
            np.array([theta]),
            ["theta"],
            np.array([bounds.lower if lower is None else lower]),
            np.array([bounds.upper]),
            lambda values: self.copula(float(values[0]), dim),
        )
