"""Maximum likelihood on a fixed number of recent rows."""

import numpy as np

from .._core import checks
from .._core.types import Array, Table
from .._core.workers import map_blocks
from ..copulas.family import Family
from .path import DAYS_PER_BLOCK, CopulaPath, Estimator, likelihood_before


class MovingWindow(Estimator):
    """Estimate each day's parameter from the last `window` rows.

    Parameters
    ----------
    family : str or Family
    window : int
        Rows per estimate. The first `window - 1` estimates are NaN.
    n_jobs : int
        Workers for long series; -1 uses every core. It never changes a result.
    """

    def __init__(self, family: str | Family, *, window: int = 250, n_jobs: int = -1) -> None:
        super().__init__(family, n_jobs)
        self.window = checks.whole_number(window, "window", minimum=2)

    def __repr__(self) -> str:
        return f"MovingWindow({self.family!r}, window={self.window})"

    @property
    def min_rows(self) -> int:
        return self.window

    def fit(self, u: Table) -> CopulaPath:
        index, values = self._sample(u, "window")

        def estimate(block: range) -> Array:
            likelihood, stops = likelihood_before(self.family, values, block, self.window)
            return likelihood.maximise(stops - self.window, stops)[0]

        theta = np.concatenate(
            map_blocks(
                estimate,
                range(self.window, len(values) + 1),
                block_size=DAYS_PER_BLOCK,
                label="Moving window",
                unit="day",
                n_jobs=self.n_jobs,
            )
        )
        return CopulaPath(
            "Moving window",
            self.family,
            values.shape[1],
            self._by_day(theta, index, "theta"),
            self._by_day(np.full(len(theta), self.window), index, "length"),
        )
