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

# The matrices here are small, and lcpcop shares out the cores itself.
ONE_BLAS_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


class NotebookFailedError(RuntimeError):
    """A cell raised an exception, or the kernel died."""

    def __init__(self, notebook: Notebook, reason: str, output: Path | None = None) -> None:
        super().__init__(
            f"{notebook.path.name} failed with {reason}" + f"\nSee {output}" * bool(output)
        )
        self.reason = reason


def execute(
    notebook: Notebook,
    output: Path,
    *,
    parameters: dict[str, Any],
    figure_dir: Path,
    environment: dict[str, str] | None = None,
    extension: str = "",
) -> Notebook:
    """Write the executed notebook to `output`, even if a cell fails, and return it.

    The kernel gets the variables of `environment`, and loads the IPython `extension`.
    """
    parameters = notebook.read_parameters(parameters)
    # A progress bar inside the notebook would be saved with its outputs.
    variables = {"LCPCOP_FIGURES": str(figure_dir.resolve()), "LCPCOP_PROGRESS": "0"}

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to search, `python3` is the ipykernel of this environment.
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            if os.name == "posix":  # private sockets: no ports for parallel kernels to race for
                self.transport, self.ip = "ipc", os.path.join(sockets, "kernel")
            assert self.kernel_spec is not None
            # Jupyter would expand $NAME in a path.
            given = ONE_BLAS_THREAD | variables | (environment or {})
            self.kernel_spec.env = {name: text.replace("$", "$$") for name, text in given.items()}
            # Jupyter interrupts a kernel before it stops it, and a busy one logs that as an error.
            self.kernel_spec.argv += ["--log-level=CRITICAL"]
            self.kernel_spec.argv += [f"--IPKernelApp.extensions={extension}"] * bool(extension)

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
                progress_bar=False,
            )
        except papermill.PapermillExecutionError as error:
            failure = f"{error.ename}: {error.evalue}"
        except RuntimeError as error:
            raise NotebookFailedError(notebook, f"{type(error).__name__}: {error}") from error
    if failure:
        raise NotebookFailedError(notebook, failure, output)
    return Notebook(output)
