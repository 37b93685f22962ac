"""Maximise and evaluate log-likelihood curves known at equally spaced nodes.

A curve is the difference of two rows of a table of cumulative sums. Between nodes it is the
polynomial through the nearest STENCIL of them. Positions are fractional node numbers.
"""

import numpy as np
from numpy.polynomial import polynomial

from .._core.jit import inlined, kernel
from .._core.types import Array, IntArray

STENCIL = 11


def _lagrange_bases() -> Array:
    """[centre, node, power]: coefficients of each node's basis polynomial around `centre`."""
    bases = np.empty((STENCIL, STENCIL, STENCIL))
    for centre in range(STENCIL):
        offsets = np.arange(STENCIL, dtype=float) - centre
        for node in range(STENCIL):
            others = np.delete(offsets, node)
            bases[centre, node] = polynomial.polyfromroots(others) / (offsets[node] - others).prod()
    return bases


_BASES = _lagrange_bases()


@inlined
def _expand(curve: Array, node: int, coefficients: Array) -> None:
    """Fill in the polynomial around `node`. Near an end the stencil becomes lopsided."""
    first = min(max(node - STENCIL // 2, 0), len(curve) - STENCIL)
    centre, height = np.uint64(node - first), curve[node]
    for power in range(STENCIL):
        coefficients[power] = 0.0
    for k in range(STENCIL):
        rise = curve[np.uint64(first + k)] - height  # unsigned indices skip Numba's wrap-around
        for power in range(STENCIL):
            coefficients[power] += _BASES[centre, k, power] * rise
    coefficients[0] = height


@inlined
def _horner(coefficients: Array, x: float) -> tuple[float, float, float]:
    """Value, slope and second derivative of a polynomial."""
    value = slope = bend = 0.0
    for power in range(STENCIL - 1, -1, -1):
        bend = bend * x + slope
        slope = slope * x + value
        value = value * x + coefficients[power]
    return value, slope, 2 * bend


@inlined
def _climb(curve: Array, node: int, coefficients: Array) -> tuple[float, float]:
    """Position and height of the peak beside a node that is no lower than its neighbours."""
    _expand(curve, node, coefficients)
    x, value, slope, bend = 0.0, coefficients[0], coefficients[1], 2 * coefficients[2]
    if (node == 0 and slope <= 0) or (node == len(curve) - 1 and slope >= 0):
        return float(node), value
    low, high = -1.0, 1.0
    for _ in range(60):  # Newton's method, with bisection whenever it leaves the bracket
        if slope > 0:
            low = x
        else:
            high = x
        step = -slope / bend
        if bend < 0 and abs(step) < 1e-5:
            return node + x + step, value + slope * step / 2
        x = x + step if bend < 0 and low < x + step < high else (low + high) / 2
        value, slope, bend = _horner(coefficients, x)
    return node + x, value


@inlined
def _outer_peaks(curve: Array) -> tuple[int, int]:
    """Where the curve first stops rising and where it last rises; free of branches, for SIMD."""
    first_peak, last_peak = len(curve) - 1, 0
    for node in range(len(curve) - 1):
        rises = curve[node + 1] > curve[node]
        first_peak = min(first_peak, len(curve) if rises else node)
        last_peak = max(last_peak, node + 1 if rises else 0)
    return first_peak, last_peak


@kernel
def maximise(sums: Array, starts: IntArray, stops: IntArray) -> tuple[Array, Array]:
    """Position and height of the highest peak of each curve sums[stop] - sums[start]."""
    last = sums.shape[1] - 1
    positions, heights = np.zeros(len(starts)), np.full(len(starts), -np.inf)
    curve, coefficients = np.empty(last + 1), np.empty(STENCIL)
    for i in range(len(starts)):
        start, stop = starts[i], stops[i]
        for node in range(last + 1):
            curve[node] = sums[stop, node] - sums[start, node]
        # A short sample can have two peaks, and the lower may own the highest node: climb all.
        first_peak, last_peak = _outer_peaks(curve)
        for node in range(first_peak, last_peak + 1):
            rising = node == 0 or curve[node] > curve[node - 1]
            if rising and (node == last or curve[node] >= curve[node + 1]):
                position, height = _climb(curve, node, coefficients)
                if height > heights[i]:
                    positions[i], heights[i] = position, height
    return positions, heights


@kernel
def evaluate(sums: Array, starts: IntArray, stops: IntArray, positions: Array) -> Array:
    """Height of each curve sums[stop] - sums[start] at its position."""
    heights, coefficients = np.empty(len(starts)), np.empty(STENCIL)
    for i in range(len(starts)):
        node = int(positions[i] + 0.5)
        _expand(sums[stops[i]] - sums[starts[i]], node, coefficients)
        heights[i] = _horner(coefficients, positions[i] - node)[0]
    return heights
