"""Execute one notebook through papermill, with this very interpreter."""

import os
import tempfile
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from .._core.files import atomic_path
from .notebooks import Notebook


class NotebookFailedError(RuntimeError):
    """A cell raised an exception, or the kernel died."""


def execute(
    notebook: Notebook,
    output: Path,
    *,
    parameters: dict[str, Any],
    figure_dir: Path,
    progress: bool = False,
) -> Notebook:
    """Write the executed notebook to `output`, even if a cell fails, and return it."""
    notebook.check_parameters(parameters)
    # A progress bar inside the notebook would be saved with its outputs.
    environment = {"LCPCOP_FIGURES": str(figure_dir.resolve()), "LCPCOP_PROGRESS": "0"}

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, `python3` is the ipykernel of this environment.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            if os.name == "posix":  # private sockets: no ports for parallel kernels to race for
                self.transport, self.ip = "ipc", os.path.join(sockets, "kernel")
            assert self.kernel_spec is not None
            self.kernel_spec.env = environment

    failure = None
    with tempfile.TemporaryDirectory() as sockets, atomic_path(output) as scratch:
        try:
            papermill.execute_notebook(
                notebook.path,
                scratch,
                parameters=parameters,
                kernel_name="python3",
                kernel_manager_class=OwnKernel,
                request_save_on_cell_execute=False,
                progress_bar={"desc": notebook.path.stem, "leave": False} if progress else False,
            )
        except papermill.PapermillExecutionError as error:
            failure = f"{error.ename}: {error.evalue}"
        except RuntimeError as error:
            raise NotebookFailedError(f"{notebook.path.name} failed: {error}") from error
    if failure:
        raise NotebookFailedError(f"{notebook.path.name} failed with {failure}\nSee {output}")
    return Notebook(output)
