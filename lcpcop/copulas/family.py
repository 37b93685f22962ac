"""The family interface: all that an estimator may ask of a set of copulas."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from .._core.types import Array
from .base import Copula


@dataclass(frozen=True)
class SearchRange:
    """The parameters that estimators search, and a scale on which the log-density is smooth.

    The log-density is tabulated at nodes `spacing` apart on that scale and interpolated.
    """

    lower: float
    upper: float
    to_scale: Callable[[Array], Array]
    from_scale: Callable[[Array], Array]
    spacing: float

    @classmethod
    def logarithmic(
        cls, lower: float, upper: float, offset: float, spacing: float
    ) -> "SearchRange":
        """The scale log(theta + offset), whose nodes crowd towards `lower`."""
        return cls(lower, upper, partial(_log, offset), partial(_exp, offset), spacing)

    @cached_property
    def _positions(self) -> Array:
        first, last = self.to_scale(np.array([self.lower, self.upper]))
        return np.linspace(first, last, int(np.ceil((last - first) / self.spacing)) + 1)

    @cached_property
    def nodes(self) -> Array:
        """The parameter at each node."""
        return self.theta_at(np.arange(len(self._positions), dtype=float))

    def theta_at(self, node: Array) -> Array:
        """Parameters at fractional node numbers. The two ends are exact."""
        first, last, steps = self._positions[0], self._positions[-1], len(self._positions) - 1
        theta = np.clip(
            self.from_scale(first + node * (last - first) / steps), self.lower, self.upper
        )
        return np.where(node <= 0, self.lower, np.where(node >= steps, self.upper, theta))

    def node_at(self, theta: Array) -> Array:
        """Fractional node numbers of parameters."""
        first, last, steps = self._positions[0], self._positions[-1], len(self._positions) - 1
        return (self.to_scale(theta) - first) * steps / (last - first)


def _log(offset: float, theta: Array) -> Array:
    return np.log(theta + offset)


def _exp(offset: float, position: Array) -> Array:
    return np.exp(position) - offset


class Family(ABC):
    """A one-parameter family of copulas. An instance works with every estimator."""

    name: str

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

    @property
    def reference_theta(self) -> float:
        """Default theta* of a calibration: the tau of the Clayton copula at 1."""
        return self.theta_from_tau(1 / 3)

    def __repr__(self) -> str:
        return repr(self.name)
