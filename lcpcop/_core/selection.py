"""The smallest values of each row.

NumPy's `partition` is several times slower on some processors with AVX-512. Counting the values
below a threshold is fast on all, so a threshold is found by bisection and only the rest is sorted.
"""

import numpy as np

from .jit import kernel
from .types import Array

_MOST_HALVINGS = 24


def sorted_smallest(values: Array, count: int) -> Array:
    """Exactly `np.sort(values, axis=1)[:, :count]`."""
    kept = np.full((len(values), count + count // 4 + 8), np.inf)
    found = _keep_smallest(values, values.min(axis=1), values.max(axis=1), count, kept)
    if not found.all():  # ties, wild outliers or NaN
        kept[~found, :count] = np.sort(values[~found], axis=1)[:, :count]
        kept[~found, count:] = np.nan
    kept.sort(axis=1)
    return kept[:, :count]


@kernel
def _keep_smallest(
    values: Array, lowest: Array, highest: Array, count: int, kept: Array
) -> np.ndarray:
    """Begin each row of `kept` with `count` or more of the smallest; return where that worked."""
    found = np.zeros(len(values), np.bool_)
    for i in range(len(values)):
        row, target, low, high = values[i], kept[i], lowest[i], highest[i]
        for _ in range(_MOST_HALVINGS):
            threshold, below = (low + high) / 2, 0
            for j in range(len(row)):
                below += row[j] <= threshold
            if below < count:
                low = threshold
            elif below >= len(target):
                high = threshold
            else:
                filled = np.uint64(0)
                for j in range(len(row)):  # without a branch: the next value overwrites a large one
                    target[filled] = row[j]
                    filled += np.uint64(row[j] <= threshold)
                target[filled], found[i] = np.inf, True
                break
    return found
