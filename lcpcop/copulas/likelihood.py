"""The interval-likelihood engine behind every estimator."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.jit import kernel
from .._core.types import Array, IntArray
from . import interpolation
from .family import Family

# Few enough for the table to stay in the processor's cache. Not a power of two, whose stride
# would map a transposed table onto a few cache lines.
_ROWS_AT_ONCE = 440


@kernel
def _accumulate(table: Array, sums: Array) -> None:
    for row in range(table.shape[0]):
        for node in range(table.shape[1]):
            sums[row + 1, node] = sums[row, node] + table[row, node]


class IntervalLikelihood:
    """Log-likelihoods of any runs of rows `u[start:stop]`, at a cost independent of their length.

    Each row's log-density is tabulated once over the family's search range and summed over time.
    Arguments broadcast against each other, so one call serves many intervals.
    """

    def __init__(self, family: Family, u: Array) -> None:
        self._range = family.search_range(u.shape[1])
        nodes = self._range.nodes
        self._sums = np.zeros((len(u) + 1, len(nodes)))
        for start in range(0, len(u), _ROWS_AT_ONCE):
            table = family.log_density(u[start : start + _ROWS_AT_ONCE], nodes)
            _accumulate(table, self._sums[start:])
        if len(nodes) < interpolation.STENCIL or not np.isfinite(self._sums[-1]).all():
            raise ValueError(
                f"The search range of family {family!r} needs at least {interpolation.STENCIL} "
                "nodes and a finite log-density on all of them. Narrow its bounds or its spacing."
            )

    def maximise(self, start: ArrayLike, stop: ArrayLike) -> tuple[Array, Array]:
        """Maximum-likelihood estimates and their log-likelihoods."""
        shape = np.broadcast_shapes(np.shape(start), np.shape(stop))
        nodes, loglik = interpolation.maximise(self._sums, *self._rows(start, stop, shape))
        return self._range.theta_at(nodes).reshape(shape), loglik.reshape(shape)

    def maximum(self, start: ArrayLike, stop: ArrayLike) -> Array:
        """The largest log-likelihoods alone."""
        shape = np.broadcast_shapes(np.shape(start), np.shape(stop))
        return interpolation.maximise(self._sums, *self._rows(start, stop, shape))[1].reshape(shape)

    def evaluate(self, start: ArrayLike, stop: ArrayLike, theta: ArrayLike) -> Array:
        """Log-likelihoods at given parameters inside the search range."""
        shape = np.broadcast_shapes(np.shape(start), np.shape(stop), np.shape(theta))
        nodes = self._range.node_at(np.broadcast_to(theta, shape).ravel())
        rows = self._rows(start, stop, shape)
        return interpolation.evaluate(self._sums, *rows, nodes).reshape(shape)

    def _rows(
        self, start: ArrayLike, stop: ArrayLike, shape: tuple[int, ...]
    ) -> tuple[IntArray, IntArray]:
        starts, stops = (
            np.broadcast_to(row, shape).astype(np.int64).ravel() for row in (start, stop)
        )
        # The kernels do not check their indices.
        if ((starts < 0) | (stops <= starts) | (stops >= len(self._sums))).any():
            raise IndexError("An interval is empty or reaches outside the sample.")
        return starts, stops

    @classmethod
    def before(
        cls, family: Family, u: Array, stops: range, history: int
    ) -> tuple["IntervalLikelihood", IntArray]:
        """An engine on just the `history` rows before each of `stops`, and the stops within it."""
        first = max(stops[0] - history, 0)
        return cls(family, u[first : stops[-1]]), np.arange(stops.start, stops.stop) - first
