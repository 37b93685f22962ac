import exact
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lcpcop as lc


def awkward_points(dim):
    rng = np.random.default_rng(dim)
    low, high = 1e-10, 1 - 1e-10
    corners = [
        [low] * dim,
        [high] * dim,
        [low, high] * dim,
        [low] + [0.5] * dim,
        [high] + [0.5] * dim,
    ]
    return np.vstack([rng.random((2, dim)), *(row[:dim] for row in corners)])


@pytest.mark.parametrize("dim", [2, 6, 10])
@pytest.mark.parametrize("theta", [1e-8, 1e-3, 1.0, 50.0])
def test_clayton_matches_mpmath(theta, dim):
    u, copula = awkward_points(dim), lc.Clayton(theta, dim)
    logpdf = [exact.archimedean_logpdf("clayton", theta, row) for row in u]
    assert copula.logpdf(u) == pytest.approx(logpdf, rel=1e-9, abs=1e-9)
    cdf = [exact.archimedean_cdf("clayton", theta, row) for row in u]
    assert copula.cdf(u) == pytest.approx(cdf, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "corr", [0.0, 0.997, -0.15, [[1, 0.7, -0.2], [0.7, 1, 0.1], [-0.2, 0.1, 1]]]
)
def test_gaussian_matches_mpmath(corr):
    copula = lc.Gaussian(corr, dim=None if np.ndim(corr) else 6)
    u = awkward_points(copula.dim)
    expected = [exact.gaussian_logpdf(copula.corr, row) for row in u]
    assert copula.logpdf(u) == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("rho", [0.0, 0.3, 0.9999, -0.4])
def test_gaussian_orthant_probability(rho):
    expected = 1 / 8 + 3 * np.arcsin(rho) / (4 * np.pi)
    assert lc.Gaussian(rho, 3).cdf([0.5] * 3) == pytest.approx(
        expected, abs=1e-9 if rho >= 0 else 1e-5
    )


def test_tail_ratios_of_the_paper():
    u = [[0.05] * 6, [0.01] * 6]
    ratios = lc.Gaussian(0.25, 6).cdf(u) / lc.Clayton(0.5, 6).cdf(u)
    assert [f"{ratio:.1e}" for ratio in ratios] == ["2.3e-02", "1.3e-03"]


@pytest.mark.parametrize(
    "copula",
    [lc.Clayton(t, 3) for t in (0, 1e-8, 1, 38)]
    + [lc.Clayton(-0.5), lc.Gaussian(-0.6), lc.Gaussian(0.997, 3)],
    ids=repr,
)
def test_samples_follow_the_copula(copula):
    u = copula.rvs(20_000, rng=0)
    assert ((u > 0) & (u < 1)).all()
    assert min(stats.kstest(column, "uniform").pvalue for column in u.T) > 1e-4
    assert stats.kendalltau(u[:, 0], u[:, -1]).statistic == pytest.approx(copula.tau, abs=0.02)
    for point in np.random.default_rng(1).uniform(0.2, 0.9, (3, copula.dim)):
        assert (u <= point).all(axis=1).mean() == pytest.approx(copula.cdf(point), abs=0.015)


def test_points_may_be_rows_frames_or_on_the_boundary():
    copula = lc.Clayton(2.0, dim=3)
    assert copula.pdf([0.2, 0.3, 0.4]) == copula.pdf(pd.DataFrame([[0.2, 0.3, 0.4]]))[0]
    assert copula.cdf([[0, 0.5, 0.5], [1, 0.3, 1], [1, 1, 1]]).tolist() == [0, 0.3, 1]
    assert copula.cdf([0.3, 1, 0.4]) == pytest.approx(lc.Clayton(2.0).cdf([0.3, 0.4]))
    assert 0.4999 < lc.Clayton(1e4).cdf([0.5, 0.5]) < 0.5
    assert lc.Clayton(-0.5).pdf([0.1, 0.1]) == lc.Clayton(-0.5).cdf([0.1, 0.1]) == 0


def test_kl_divergence_matches_the_normal_formula():
    truth, model = lc.Gaussian(0.6, 4), lc.Gaussian(0.1, 4)
    ratio = np.linalg.solve(model.corr, truth.corr)
    expected = (np.trace(ratio) - 4 - np.linalg.slogdet(ratio)[1]) / 2
    value, std_error = lc.kl_divergence(truth, model)
    assert abs(value - expected) < 4 * std_error < 0.02
    assert lc.kl_divergence(lc.Clayton(1), lc.Clayton(-0.5)).value == np.inf
