import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import lcpcop as lc


def test_ties_share_a_rank_and_nan_has_none():
    np.testing.assert_array_equal(lc.pseudo_observations([4, 4, 9]), [1.5 / 4, 1.5 / 4, 3 / 4])
    np.testing.assert_array_equal(lc.pseudo_observations([4, np.nan, 9]), [1 / 3, np.nan, 2 / 3])
    assert lc.pseudo_observations(pd.Series([2, 1], ["a", "b"], name="x")).name == "x"


def test_past_ranks_match_a_loop():
    x = np.random.default_rng(0).integers(0, 15, (60, 2))
    u = lc.pseudo_observations(x, warmup=20)
    np.testing.assert_array_equal(u[:20], stats.rankdata(x[:20], axis=0) / 21)
    for t in range(20, 60):
        np.testing.assert_allclose(u[t], stats.rankdata(x[: t + 1], axis=0)[-1] / (t + 2))


def test_ewma_matches_pandas(prices):
    returns = lc.log_returns(prices)
    squares = pd.concat([(returns[:50] ** 2).mean().to_frame().T, returns**2])
    expected = squares.ewm(alpha=0.1, adjust=False).mean() ** 0.5
    fitted = lc.EWMA(decay=0.9).fit(returns, warmup=50)
    np.testing.assert_allclose(fitted.volatility, expected[:-1])
    np.testing.assert_allclose(fitted.next_volatility, expected.iloc[-1])
    np.testing.assert_allclose(fitted.residuals * fitted.volatility, returns)


def garch_variance(x, omega, alpha, beta):
    variance = [np.mean(x**2)]
    for value in x[:-1]:
        variance.append(omega + alpha * value**2 + beta * variance[-1])
    return np.array(variance)


@pytest.mark.parametrize("scale", [1e-2, 1, 100])
def test_garch_reaches_the_optimum_at_any_scale(scale):
    x = 100 * lc.log_returns(lc.datasets.load("eustocks"))["FTSE"].to_numpy()

    def deviance(parameters):
        variance = garch_variance(x, *np.abs(parameters))
        return np.sum(np.log(variance) + x**2 / variance)

    best = np.abs(optimize.minimize(deviance, [0.05, 0.1, 0.8], method="Nelder-Mead").x)
    fitted = lc.GARCH().fit(x * scale / 100, warmup=None)
    found = fitted.parameters.iloc[0].to_numpy() * [(100 / scale) ** 2, 1, 1]
    assert found == pytest.approx(best, rel=0.02)
    np.testing.assert_allclose((fitted.volatility[0] * 100 / scale) ** 2, garch_variance(x, *found))


def test_diagnostics_match_their_formulas():
    fitted = lc.EWMA().fit(np.random.default_rng(0).normal(size=400))
    e, n = fitted.residuals[0].to_numpy(), 400
    centred = e - e.mean()
    lag_one = centred[1:] @ centred[:-1] / (centred @ centred)
    statistics = [
        n * (n + 2) * lag_one**2 / (n - 1),
        (n - 1) * np.corrcoef(e[1:] ** 2, e[:-1] ** 2)[0, 1] ** 2,
        n / 6 * (stats.skew(e) ** 2 + stats.kurtosis(e) ** 2 / 4),
    ]
    np.testing.assert_allclose(
        fitted.diagnostics(lags=1).iloc[0], stats.chi2.sf(statistics, [1, 1, 2])
    )
