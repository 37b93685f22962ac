"""Independent pieces of a study, on several processes."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from .workers import count_workers, progress_bar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough batches to keep every worker busy to the end, and few enough to send `work` rarely.
_BATCHES_PER_WORKER = 8


def parallel_map(
    work: Callable[[Item], Result], items: Iterable[Item], *, n_jobs: int = -1
) -> list[Result]:
    """[work(item) for item in items], on `n_jobs` processes, with a progress bar.

    Derive any seed from the item, as in `rng=[seed, item]`. The results are then the same wherever
    and in whatever order they are computed.
    """
    from joblib import Parallel, delayed, parallel_config

    todo, workers = list(items), count_workers(n_jobs)
    size = max(1, len(todo) // (_BATCHES_PER_WORKER * workers))
    batches = [todo[start : start + size] for start in range(0, len(todo), size)]
    results: list[Result] = []
    with progress_bar(len(todo), "Runs", "run") as bar:
        finished: Iterable[list[Result]] = ([work(item) for item in batch] for batch in batches)
        if workers > 1 and len(batches) > 1:
            with parallel_config("loky", inner_max_num_threads=1):
                pool = Parallel(workers, return_as="generator", max_nbytes=None)
                finished = pool(delayed(_on_one_core)(work, batch) for batch in batches)
        for batch_results in finished:
            results += batch_results
            bar.update(len(batch_results))
    return results


def _on_one_core(work: Callable[[Item], Result], batch: Sequence[Item]) -> list[Result]:
    # The other cores have workers of their own.
    os.environ.update(LCPCOP_JOBS="1", LCPCOP_PROGRESS="0")
    return [work(item) for item in batch]
