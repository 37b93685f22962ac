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


@dataclass(frozen=True)
class Line:
    """Our time, with a baseline's and the least ratio wanted, or else with a note."""

    task: str
    seconds: float
    baseline: float | None = None
    target: float | None = None
    note: str = ""

    @property
    def missed(self) -> bool:
        return bool(self.baseline and self.target and self.baseline / self.seconds < self.target)

    def __str__(self) -> str:
        cells = [self.task, _duration(self.seconds), "", "", self.note]
        if self.baseline:
            ratio = self.baseline / self.seconds
            cells[2:4] = _duration(self.baseline), f"{ratio:,.{0 if ratio >= 20 else 2}f}"
        if self.target:
            cells[4] = f"at least {self.target:,.4g}" + (": MISSED" if self.missed else "")
        return f"| {' | '.join(cells)} |"


def _duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.{int(seconds < 100)}f} s"
    )
