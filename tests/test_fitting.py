import brute_force
import numpy as np
import pytest

import lcpcop as lc
from lcpcop.copulas.likelihood import IntervalLikelihood
from lcpcop.copulas.registry import FAMILIES


@pytest.mark.parametrize("family", ["clayton", "gaussian"])
@pytest.mark.parametrize("dim", [3, 6, 30])
@pytest.mark.parametrize("tau", [0.02, 0.4, 0.95])
def test_fit_matches_brute_force(family, dim, tau):
    u = FAMILIES[family].copula(FAMILIES[family].theta_from_tau(tau), dim).rvs(200, rng=dim)
    theta, loglik = brute_force.fit(u, family)
    result = lc.fit(u, family)
    assert result.copula.theta == pytest.approx(theta, rel=1e-5)
    assert result.loglik == pytest.approx(loglik, abs=1e-6)
    assert result.aic == pytest.approx(2 - 2 * loglik, abs=1e-5)
    assert result.summary()["bic"] == pytest.approx(np.log(200) - 2 * loglik, abs=1e-5)


@pytest.mark.parametrize("family", ["clayton", "gaussian"])
def test_engine_finds_the_highest_peak_of_short_misspecified_samples(family):
    # Ranks that huddle in the middle give the Gaussian likelihood two peaks.
    u = np.random.default_rng(0).beta(4, 4, (64, 2))
    starts = np.arange(60)
    maxima = IntervalLikelihood(FAMILIES[family], u).maximum(starts, starts + 4)
    expected = [brute_force.fit(u[start : start + 4], family)[1] for start in starts]
    np.testing.assert_allclose(maxima, expected, atol=1e-5)


def test_negative_dependence_gives_a_flagged_boundary():
    result = lc.fit(lc.Gaussian(-0.4, 3).rvs(300, rng=0), "clayton")
    assert (result.copula.theta, result.loglik, result.at_boundary) == (0, 0, True)
    assert np.isnan(result.std_error)
