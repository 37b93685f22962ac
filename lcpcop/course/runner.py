"""Run the course: into a report, or into the notebooks themselves."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from .._core import checks
from .._core.files import atomic_path, write_text
from .execution import NotebookFailedError, execute
from .notebooks import Notebook, find_notebooks, save_clean
from .report import Chapter, write_report
from .scorecard import scorecard

FALLBACK_NOTICE = (
    "The market data of this study was not available, so it ran on the embedded data set "
    "'eustocks' (four European indices, 1991 to 1998). These are not the paper's results."
)


def run_course(notebooks: list[Notebook], output: Path, parameters: dict[str, Any]) -> bool:
    """Execute the notebooks into `output`, with an HTML report; return whether all ran.

    A parameter goes to each notebook that has it.
    """
    known = sorted({name for notebook in notebooks for name in notebook.parameters})
    for name in parameters:
        checks.one_of(name, "A parameter", known)
    chapters = [_run_chapter(notebook, output, parameters) for notebook in notebooks]
    print(f"Report: {write_report(chapters, output)}")
    return not any(chapter.failed for chapter in chapters)


def _run_chapter(notebook: Notebook, output: Path, parameters: dict[str, Any]) -> Chapter:
    own = {name: value for name, value in parameters.items() if name in notebook.parameters}
    notices = [f"Run with {name} = {value!r}." for name, value in own.items()]
    # Data that the user chose is never replaced.
    replaceable = {name: value for name, value in notebook.fallback.items() if name not in own}
    if replaceable and (reason := notebook.missing_data()):
        print(f"{notebook.path.name}: {FALLBACK_NOTICE}\n{reason}", flush=True)
        own, notices = own | replaceable, [FALLBACK_NOTICE, *notices]
    target, started = output / "notebooks" / notebook.path.name, time.perf_counter()
    if target.resolve() == notebook.path.resolve():
        raise ValueError(f"--output {output} would overwrite {notebook.path}. Choose another.")
    target.unlink(missing_ok=True)  # an earlier run's results must not pass for this one's
    try:
        executed = execute(
            notebook,
            target,
            parameters=own,
            figure_dir=output / "figures",
            progress=sys.stderr.isatty(),
        )
    except NotebookFailedError as error:
        print(error, file=sys.stderr)
        if not target.exists():
            raise
        return Chapter(Notebook(target), str(error), failed=True)
    print(f"{notebook.path.name}: {time.perf_counter() - started:.0f} s", flush=True)
    return Chapter(executed, "\n".join(notices))


def refresh_course(notebooks: list[Notebook], folder: Path) -> None:
    """Replace the stored outputs and figures of the notebooks, then the scorecard."""
    root = folder.resolve().parent
    for notebook in notebooks:
        if reason := notebook.missing_data():
            raise ValueError(f"{notebook.path.name} needs its real data to be refreshed. {reason}")
    for notebook in notebooks:
        started = time.perf_counter()
        with tempfile.TemporaryDirectory() as scratch:
            executed = execute(
                notebook,
                root / "build" / "refresh" / notebook.path.name,
                parameters={},
                figure_dir=Path(scratch),
                progress=sys.stderr.isatty(),
            )
            save_clean(executed.content, notebook.path)
            for figure in Path(scratch).iterdir():
                with atomic_path(root / "figures" / figure.name) as target:
                    target.write_bytes(figure.read_bytes())
        print(f"{notebook.path.name}: {time.perf_counter() - started:.0f} s", flush=True)
    write_text(root / "docs" / "replication.md", scorecard(find_notebooks(folder)))
