"""Timing, and one line of the benchmark table."""

import time
from collections.abc import Callable
from dataclasses import dataclass


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs in seconds, after one more that compiles and warms up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times[1:] or times)


def side_by_side(
    ours: Callable[[], object], baseline: Callable[[], object], repeats: int = 3
) -> tuple[float, float]:
    """Best times from alternating rounds, so that a busy moment cannot favour either side."""
    rounds = [(best_time(ours, repeats), best_time(baseline, repeats)) for _ in range(5)]
    return min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)


@dataclass(frozen=True)
class Line:
    """Our time, with a baseline's and the least ratio wanted, or else with a note."""

    task: str
    seconds: float
    baseline: float | None = None
    target: float | None = None
    note: str = ""
    failed: bool = False

    @property
    def missed(self) -> bool:
        slow = self.baseline and self.target and self.baseline / self.seconds < self.target
        return self.failed or bool(slow)

    def __str__(self) -> str:
        cells = [self.task, _duration(self.seconds), "", "", self.note]
        if self.baseline:
            ratio = self.baseline / self.seconds
            cells[2:4] = _duration(self.baseline), f"{ratio:,.{0 if ratio >= 20 else 2}f}"
        if self.target:
            cells[4] = f"at least {self.target:,.4g}"
        cells[4] += ": MISSED" * self.missed
        return f"| {' | '.join(cells)} |"


def _duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.{int(seconds < 100)}f} s"
    )
