"""The frailty of a Clayton node given its parent's: an exponentially tilted stable variable."""

import numpy as np

from ..._core.types import Array
from ..archimedean.frailties import log_stable

_ROOT_HALF_PI = np.sqrt(np.pi / 2)


def log_tilted_stable(alpha: float, log_v: Array, rng: np.random.Generator) -> Array:
    """Logarithms of exact draws with Laplace transform exp(-v ((1 + t)**alpha - 1))."""
    if alpha == 1:
        return log_v
    draws = np.empty(len(log_v))
    for propose, chosen in ((_plain_rejection, log_v <= 0), (_double_rejection, log_v > 0)):
        todo = np.flatnonzero(chosen)
        while len(todo):
            with np.errstate(all="ignore"):  # a proposal may overflow, and is then rejected
                draws[todo], accepted = propose(alpha, log_v[todo], rng)
            todo = todo[~accepted]
    return draws


def _plain_rejection(
    alpha: float, log_v: Array, rng: np.random.Generator
) -> tuple[Array, np.ndarray]:
    """Keep a stable draw x with probability exp(-x), which is exp(-v) on average."""
    log_x = log_v / alpha + log_stable(alpha, len(log_v), rng)
    return log_x, log_x <= np.log(rng.standard_exponential(len(log_v)))


def _double_rejection(
    alpha: float, log_v: Array, rng: np.random.Generator
) -> tuple[Array, np.ndarray]:
    """Devroye (2009), whose cost is bounded for every v: Zolotarev's angle, then the size."""
    v, n = np.exp(log_v), len(log_v)
    spread = np.sqrt(v * alpha * (1 - alpha))
    angle, envelope = _propose_angle(spread, rng)

    def log_sinc(share: float) -> Array:
        return share * np.log(np.sinc(share * angle / np.pi))

    log_b = log_sinc(1) - log_sinc(alpha) - log_sinc(1 - alpha)
    zeta = np.exp(log_b / 2)
    tail = -1 / np.expm1(-np.log1p(alpha * zeta / spread) / alpha)
    mass = (1 + _ROOT_HALF_PI) * spread / zeta + tail
    # What the angle's test leaves over is again exponential, and serves the second test.
    slack = rng.standard_exponential(n) - v * np.expm1(-log_b) - np.log(np.pi * envelope / mass)

    # The size, as its relative distance from the mode: normal below, then flat, then exponential.
    rate, power = (1 - alpha) * v / zeta**2, (1 - alpha) / alpha
    width = np.sqrt(alpha / rate)
    piece, normal, wait = mass * rng.random(n), rng.standard_normal(n), rng.standard_exponential(n)
    below, beyond = piece < _ROOT_HALF_PI * spread / zeta, piece > mass - tail
    offset = np.select(
        [below, beyond],
        [-width * np.abs(normal), width + wait * tail / rate],
        width * rng.random(n),
    )
    excess = rate * (offset + np.expm1(-power * np.log1p(offset)) / power)
    excess -= below * normal**2 / 2 + beyond * wait
    accepted = (angle < np.pi) & (slack >= 0) & (offset > -1) & (excess <= slack)
    return np.log(alpha) + log_v - log_b - power * np.log1p(offset), accepted


def _propose_angle(spread: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """A draw from a bell or a flat piece plus a spike at pi, and the height of that envelope."""
    n, bell, scale = len(spread), spread >= 1, (2 + _ROOT_HALF_PI) * spread
    height = (1 + np.sqrt(2) * scale) / np.pi
    spike = scale * np.exp(-((spread * np.pi) ** 2) / 8) / np.sqrt(np.pi)
    body = height * np.where(bell, _ROOT_HALF_PI / spread, np.pi)
    in_body, uniform = rng.random(n) * (body + 2 * np.sqrt(np.pi) * spike) < body, rng.random(n)
    from_body = np.where(bell, np.abs(rng.standard_normal(n)) / spread, np.pi * uniform)
    angle = np.where(in_body, from_body, np.pi * (1 - uniform**2))
    return angle, height * np.exp(-((bell * spread * angle) ** 2) / 2) + spike / np.sqrt(
        np.pi - angle
    )
