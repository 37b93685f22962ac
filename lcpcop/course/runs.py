"""One run of a sweep: doing it anywhere, and keeping it on disk."""

import hashlib
import json
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from .._core.files import atomic_path, write_text
from .execution import NotebookFailedError, execute
from .notebooks import Notebook
from .provenance import code_digest, file_digest, named_files, read_inputs

RUN_FORMAT = 1
# Each run has one core, and must not send work of its own to the cluster that it runs on.
_ONE_CORE = {"LCPCOP_JOBS": "1", "LCPCOP_SCHEDULER": ""}


@dataclass(frozen=True)
class Outcome:
    """`files` holds the executed notebook and its figures, so workers need no shared disk."""

    record: dict[str, Any]
    files: dict[str, bytes]


@dataclass(frozen=True)
class Run:
    """`text` is the notebook itself, and `code` the digest of the package that asks for the run."""

    name: str
    text: str
    parameters: dict[str, Any]
    code: str
    working_directory: str

    @cached_property
    def key(self) -> str:
        cells = json.loads(self.text)["cells"]
        sources = [[cell["cell_type"], "".join(cell["source"])] for cell in cells]
        parameters = dict(sorted(self.parameters.items()))
        # The working directory decides what a relative path in the notebook means.
        parts = [
            self.name,
            sources,
            parameters,
            named_files(parameters),
            self.code,
            self.working_directory,
        ]
        return hashlib.sha256(json.dumps(parts, default=repr).encode()).hexdigest()[:16]

    def perform(self) -> Outcome:
        """A failure is part of the outcome, so that it costs no other run."""
        started = time.perf_counter()
        record: dict[str, Any] = {"format": RUN_FORMAT, "parameters": self.parameters}
        record |= {"error": "", "values": {}}
        with tempfile.TemporaryDirectory() as name:
            source, log, output = (Path(name, part) for part in (self.name, "inputs", "output"))
            write_text(source, self.text)
            watching = {
                "LCPCOP_INPUT_LOG": str(log),
                "LCPCOP_WORKING_DIRECTORY": self.working_directory,
            }
            try:
                if code_digest() != self.code:
                    raise RuntimeError("the worker has other versions of lcpcop or its libraries")
                executed = execute(
                    Notebook(source),
                    output / self.name,
                    parameters=self.parameters,
                    figure_dir=output / "figures",
                    environment=_ONE_CORE | watching,
                    extension="lcpcop.course.provenance",
                )
                record["values"] = executed.results()["values"]
            except NotebookFailedError as error:
                record["error"] = error.reason
            except Exception as error:
                record["error"] = f"{type(error).__name__}: {error}"
            paths = [path for path in output.rglob("*") if path.is_file()]
            files = {path.relative_to(output).as_posix(): path.read_bytes() for path in paths}
            record |= {
                "inputs": read_inputs(log),
                "seconds": round(time.perf_counter() - started, 1),
            }
        return Outcome(record, files)

    def save(self, outcome: Outcome, runs: Path) -> None:
        """The record comes last, and vouches for the files."""
        folder = runs / self.key
        shutil.rmtree(folder / "figures", ignore_errors=True)
        (folder / self.name).unlink(missing_ok=True)
        for name, content in outcome.files.items():
            with atomic_path(folder / name) as scratch:
                scratch.write_bytes(content)
        digests = {name: hashlib.sha256(data).hexdigest() for name, data in outcome.files.items()}
        record = outcome.record | {"files": digests}
        write_text(folder / "run.json", json.dumps(record, indent=1, default=str))

    def stored(self, runs: Path) -> dict[str, Any] | None:
        """The record of an earlier success, if it is whole and its inputs are unchanged."""
        folder = runs / self.key
        with suppress(OSError, ValueError, LookupError, TypeError):
            record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
            # An input's path is absolute, and so stays as it is below the folder.
            expected = record["files"] | record["inputs"]
            whole = all(file_digest(folder / name) == digest for name, digest in expected.items())
            if record["format"] == RUN_FORMAT and whole and not record["error"]:
                return record | {"values": Notebook(folder / self.name).results()["values"]}
        return None
