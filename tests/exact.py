"""Copulas from their definitions, with SymPy's derivatives and mpmath's arithmetic."""

from functools import cache

import mpmath as mp
import sympy as sp

DIGITS = 1300  # (1 - u)**100 at u = 1 - 1e-10 must survive being added to 1
t, a = sp.symbols("t a")

# family: (generator psi(t), its inverse)
GENERATORS = {
    "clayton": ((1 + a * t) ** (-1 / a), (t**-a - 1) / a),
    "gumbel": (sp.exp(-(t ** (1 / a))), (-sp.log(t)) ** a),
    "frank": (
        -sp.log(1 - (1 - sp.exp(-a)) * sp.exp(-t)) / a,
        -sp.log((1 - sp.exp(-a * t)) / (1 - sp.exp(-a))),
    ),
    "amh": ((1 - a) / (sp.exp(t) - a), sp.log((1 - a * (1 - t)) / t)),
    "joe": (1 - (1 - sp.exp(-t)) ** (1 / a), -sp.log(1 - (1 - t) ** a)),
}


@cache
def _derivative(family, inverse, order):
    return sp.lambdify((t, a), sp.diff(GENERATORS[family][inverse], t, order), "mpmath", cse=True)


def _total(family, theta, u):
    return sum(_derivative(family, True, 0)(mp.mpf(x), theta) for x in u)


@mp.workdps(DIGITS)
def archimedean_cdf(family, theta, u):
    theta = mp.mpf(theta)
    return float(_derivative(family, False, 0)(_total(family, theta, u), theta))


@mp.workdps(DIGITS)
def archimedean_logpdf(family, theta, u):
    theta = mp.mpf(theta)
    slopes = mp.fprod(_derivative(family, True, 1)(mp.mpf(x), theta) for x in u)
    return float(
        mp.log(slopes * _derivative(family, False, len(u))(_total(family, theta, u), theta))
    )


@mp.workdps(50)
def gaussian_logpdf(corr, u):
    x = mp.matrix([mp.sqrt(2) * mp.erfinv(2 * mp.mpf(value) - 1) for value in u])
    corr = mp.matrix(corr.tolist())
    return float(-((x.T * mp.lu_solve(corr, x))[0] - (x.T * x)[0] + mp.log(mp.det(corr))) / 2)
