"""LCP, its calibration and the backtest."""

from collections.abc import Iterator

import numpy as np

import lcpcop as lc

from . import textbook
from .timing import Line, best_time


def _path(label: str, u: np.ndarray, z: np.ndarray, n_days: int) -> Line:
    estimator = lc.LCP("clayton", critical_values=z)
    path, rows = estimator.fit(u), np.linspace(250, len(u) - 1, n_days).astype(int)
    days: list[tuple[float, int]] = []
    seconds = best_time(lambda: days.extend(textbook.lcp_day(u[: t + 1], z) for t in rows), 0)
    thetas, fits = np.transpose(days)
    np.testing.assert_allclose(path.theta[rows], thetas, rtol=1e-3, atol=1e-4)
    # Scale the sample to exactly the fits that the path's own tests amount to.
    all_fits = (
        path.statistics.count() @ (2 * np.diff(textbook.LENGTHS[:-1]) + 3) + path.theta.count()
    )
    ours = best_time(lambda: estimator.fit(u), 10)
    return Line(f"LCP path, {label}", ours, seconds * all_fits / fits.sum(), 2000)


def run() -> Iterator[Line]:
    name, prices = textbook.six_stocks()
    u = lc.pseudo_observations(lc.EWMA().fit(lc.log_returns(prices)).residuals).to_numpy()
    never = np.full(10, np.inf)
    yield _path(f"{name}, all ten tests each day", u, never, 8)
    yield _path(f"{name}, calibrated values", u, np.asarray(lc.critical_values("clayton", 6)), 30)
    yield _path(f"{name}, published values", u, np.asarray(lc.published_critical_values()), 40)

    samples = lc.Clayton(1.0, 6).rvs(10 * 232, rng=0).reshape(10, 232, 6)
    baseline = best_time(lambda: [textbook.lcp_day(sample, never) for sample in samples], 0) * 500
    ours = best_time(lambda: lc.critical_values("clayton", 6, n_sim=5000, cache=False), 2)
    yield Line("Calibration, 5,000 samples", ours, baseline, 500)

    model, positions = lc.CopulaVaR(lc.LCP("clayton")), lc.random_portfolios(6)
    seconds = best_time(lambda: lc.backtest(prices, model, positions=positions), 0)
    yield Line(
        "Backtest, 1,019 days, 10,000 scenarios, 101 portfolios", seconds, note="guide: 10 s"
    )
