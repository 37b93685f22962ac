"""Hierarchical copulas."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import rscopulas

import lcpcop as lc

from .timing import Line, best_time, side_by_side


def run() -> Iterator[Line]:
    truth = lc.HAC("gumbel", (1.3, (1.8, (2.5, 0, 1), 2), 3))
    u = np.asarray(lc.pseudo_observations(truth.rvs(100, rng=0)))
    for generator in ("gumbel", "clayton"):
        peer = partial(rscopulas.HierarchicalArchimedeanCopula.fit, u, family_set=[generator])
        times = side_by_side(partial(lc.fit, u, f"hac-{generator}"), peer)
        yield Line(f"Tree search and fit, {generator}, 100 x 4, against rscopulas", *times, 10)

    try:
        name, rows = "dax_hac", lc.log_returns(lc.datasets.load("dax_hac"))
        u = lc.pseudo_observations(lc.GARCH().fit(rows, warmup=None).residuals)
    except lc.datasets.DataUnavailableError:
        name, u = "simulated rows", truth.rvs(2329, rng=0)
    calibrate = partial(lc.critical_values, "hac-gumbel", 4, cache=False)
    yield Line("Calibration, 4 variables, 5,000 samples", best_time(calibrate, 0))
    seconds = best_time(partial(lc.LCP("hac-gumbel").fit, u), 1)
    yield Line(f"Daily LCP path, {name}", seconds, note="guide: 30 s")
