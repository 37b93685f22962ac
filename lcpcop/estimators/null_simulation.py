"""The LCP tests on simulated samples with a constant parameter, and their cache on disk."""

import hashlib
import json
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._core import checks
from .._core.files import atomic_path, cache_folder
from .._core.streams import Streams
from .._core.types import Array, Rng
from .._core.workers import map_blocks
from ..copulas.family import OneParameterFamily
from .procedure import IntervalGrid, step_statistics

CACHE_FORMAT = 1
_ROWS_PER_BLOCK = 12_000


class NullRuns(NamedTuple):
    """All that condition (4.2) needs, for any rho. Steps count from 0 along each axis."""

    statistics: Array  # [run, k]: T_k
    losses: Array  # [run, l, k]: the loss on I_k after a stop at step l, and 0 for l > k
    oracle_losses: Array  # [run, k]: the loss on I_k of the true parameter

    @property
    def risk_draws(self) -> Array:
        """Each run's oracle loss at the step where its mean, the risk R, is largest."""
        return self.oracle_losses[:, self.oracle_losses.mean(axis=0).argmax()]


@dataclass(frozen=True)
class NullModel:
    """A constant copula and the intervals on which it is tested."""

    family: OneParameterFamily
    dim: int
    theta_star: float
    grid: IntervalGrid

    def __post_init__(self) -> None:
        bounds = self.family.search_range(checks.whole_number(self.dim, "dim", minimum=2))
        theta = checks.number_between(self.theta_star, "theta_star", -np.inf)
        if not bounds.lower <= theta <= bounds.upper:
            raise ValueError(
                f"theta_star must lie between {bounds.lower:g} and {bounds.upper:g} for "
                f"{self.family!r} with dim={self.dim}; got {theta:g}."
            )

    def simulate(self, n_sim: int, rng: Rng, *, cache: bool, n_jobs: int) -> NullRuns:
        """Test `n_sim` samples, or read the same runs from the cache."""
        n_sim = checks.whole_number(n_sim, "n_sim", minimum=10)
        streams = Streams(rng)
        file = self._cache_file(n_sim, streams) if cache and rng is not None else None
        if file and (stored := _read(file, n_sim, self._run(streams, range(1)))):
            return stored
        blocks = map_blocks(
            lambda runs: self._run(streams, runs),
            range(n_sim),
            block_size=max(1, _ROWS_PER_BLOCK // int(self.grid.lengths[-1])),
            label="Critical values",
            unit="run",
            n_jobs=n_jobs,
        )
        runs = NullRuns(*map(np.concatenate, zip(*blocks, strict=True)))
        if file:
            _write(file, runs)
        return runs

    def _run(self, streams: Streams, runs: range) -> NullRuns:
        lengths, steps = self.grid.lengths, range(1, self.grid.K + 1)
        copula = self.family.copula(self.theta_star, self.dim)
        # Laid end to end, the samples are one series to the engine.
        u = np.concatenate([copula.rvs(lengths[-1], rng=streams[run]) for run in runs])
        likelihood = self.family.likelihood(u)
        stops = lengths[-1] * np.arange(1, len(runs) + 1)
        statistics = [step_statistics(likelihood, stops, self.grid, k) for k in steps]

        stop = stops[:, None]
        start = stop - lengths[:-1]
        theta, best = likelihood.maximise(start, stop)
        start, best = start[:, 1:], best[:, 1:]
        stopped = likelihood.evaluate(start[:, None], stop[:, None], theta[:, :-1, None])
        return NullRuns(
            np.column_stack(statistics),
            np.triu(np.sqrt(np.abs(best[:, None] - stopped))),
            np.sqrt(np.abs(best - likelihood.evaluate(start, stop, self.theta_star))),
        )

    def _cache_file(self, n_sim: int, streams: Streams) -> Path:
        settings = [self.family.name, int(self.dim), float(self.theta_star), n_sim]
        key = json.dumps([CACHE_FORMAT, *settings, self.grid.lengths.tolist(), streams.entropy])
        return cache_folder() / "calibration" / f"{hashlib.sha256(key.encode()).hexdigest()}.npz"


def _read(file: Path, n_sim: int, first_run: NullRuns) -> NullRuns | None:
    """The stored runs, if whole and if today's code still gives the first of them."""
    # A damaged archive can fail in many ways, and each just means computing it again.
    with suppress(Exception), file.open("rb") as handle, np.load(handle) as archive:
        runs = NullRuns(*(archive[name] for name in NullRuns._fields))
        if archive["format"] == CACHE_FORMAT and all(
            len(stored) == n_sim and np.allclose(stored[:1], fresh, rtol=0, atol=1e-5)
            for stored, fresh in zip(runs, first_run, strict=True)
        ):
            return runs
    return None


def _write(file: Path, runs: NullRuns) -> None:
    try:
        with atomic_path(file) as scratch:
            np.savez(scratch, allow_pickle=False, format=CACHE_FORMAT, **runs._asdict())
    except OSError as error:
        warnings.warn(
            f"The calibration could not be cached ({error.strerror}) and will be computed again "
            "next time. Set LCPCOP_CACHE to a folder you can write to.",
            stacklevel=4,
        )
