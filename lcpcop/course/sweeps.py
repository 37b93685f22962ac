"""Run a notebook on a grid of parameters, and gather what it records."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from .._core import limits
from .._core.files import write_text
from .._core.processes import as_finished, scheduler_address
from .._core.workers import count_workers, progress_bar
from ..reporting.formats import inert
from .notebooks import Notebook, find_notebooks
from .provenance import code_digest
from .runs import RUN_FORMAT, Run

MOST_RUNS = 10_000
_STATUS = ("status", "error", "seconds", "notebook", "format")


def sweep(
    notebook: str | os.PathLike,
    grid: Mapping[str, Iterable],
    *,
    parameters: Mapping[str, Any] | None = None,
    output: str | os.PathLike | None = None,
    n_jobs: int = -1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Execute a notebook for each combination of `grid`, and return one row for each run.

    A row holds the parameters, the values that the notebook recorded, and a `status` of "done",
    "reused" or "failed". Calling it again repeats only the runs that are missing, have failed, or
    whose code or data has changed.

    Parameters
    ----------
    notebook
        A file, or the number of one of the course's, such as "07".
    grid, parameters
        The values to try for each parameter, and those that are the same in all runs.
    output
        The folder for `results.csv` and the executed notebooks; build/sweeps/NAME by default.
    n_jobs, scheduler
        Runs at a time, with -1 for one per core; or the address of a Dask scheduler.
    """
    (source,) = find_notebooks(None, [str(notebook)])
    scheduler, n_jobs = scheduler_address(scheduler), count_workers(n_jobs)
    runs = _plan(source, grid, parameters or {}, check_data=not scheduler)
    folder = Path(output or default_folder(source))
    records = [run.stored(folder / "runs") for run in runs]
    rows = [_row(run, record, "reused", folder) for run, record in zip(runs, records, strict=True)]
    todo = [i for i, record in enumerate(records) if record is None]
    _write(rows, folder)  # an earlier sweep's table must not pass for this one's
    with progress_bar(len(todo), f"Sweep of {source.path.stem}", "run") as bar:
        waiting = [runs[i] for i in todo]
        for k, outcome in as_finished(Run.perform, waiting, n_jobs, scheduler, threads=True):
            waiting[k].save(outcome, folder / "runs")
            rows[todo[k]] = _row(waiting[k], outcome.record, "done", folder)
            _write(rows, folder)
            bar.update()
    return _table(rows).drop(columns="format")


def default_folder(notebook: Notebook) -> Path:
    return Path("build", "sweeps", notebook.path.stem)


def _plan(
    notebook: Notebook, grid: Mapping[str, Iterable], fixed: Mapping[str, Any], check_data: bool
) -> list[Run]:
    if twice := sorted(set(grid) & set(fixed)):
        raise ValueError(f"{twice[0]} is both swept and fixed. Give it once.")
    if "figure_dir" in (*grid, *fixed):
        raise ValueError("Each run of a sweep gets a figure_dir of its own. Leave it out.")
    axes: dict[str, list] = {}
    for name, values in grid.items():
        many = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        axes[name] = []
        for value in values if many else ():
            if (checked := notebook.read_parameters({name: value})[name]) not in axes[name]:
                axes[name].append(checked)
        if not axes[name]:
            raise ValueError(f"The grid needs a list of values for {name}; got {values!r}.")
    fixed = notebook.read_parameters(fixed)
    count = math.prod(map(len, axes.values()))
    limits.require_at_most(count, MOST_RUNS, "Runs in the sweep", "Take a coarser grid.")
    own_data = set(notebook.fallback) & {*grid, *fixed}
    if check_data and not own_data and (reason := notebook.missing_data()):
        raise ValueError(f"{reason}\nTo sweep on it, set the parameters {notebook.fallback}.")
    text, code = notebook.path.read_text(encoding="utf-8"), code_digest()
    return [
        Run(
            notebook.path.name, text, dict(zip(axes, point, strict=True)) | fixed, code, os.getcwd()
        )
        for point in product(*axes.values())
    ]


def _row(run: Run, record: dict[str, Any] | None, status: str, folder: Path) -> dict[str, Any]:
    row = {
        f"{name} (parameter)" if name in _STATUS else name: x for name, x in run.parameters.items()
    }
    if record is None:
        return row | {"status": "waiting"}
    for name, value in record["values"].items():
        row[f"{name} (recorded)" if name in (*row, *_STATUS) else name] = value
    executed = Path("runs", run.key, run.name)
    return row | {
        "status": "failed" if record["error"] else status,
        "error": record["error"],
        "seconds": record["seconds"],
        "notebook": executed.as_posix() if (folder / executed).exists() else "",
    }


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows).assign(format=RUN_FORMAT)
    return table.reindex(columns=[*(name for name in table if name not in _STATUS), *_STATUS])


def _write(rows: list[dict[str, Any]], folder: Path) -> None:
    table = _table(rows).map(lambda cell: inert(cell) if isinstance(cell, str) else cell)
    write_text(
        folder / "results.csv", table.rename(columns=inert).to_csv(index=False, lineterminator="\n")
    )
