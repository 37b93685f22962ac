"""The `lcpcop` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def _run(arguments: argparse.Namespace) -> int:
    import yaml

    from .course.notebooks import find_notebooks
    from .course.runner import run_course

    try:
        parameters = {name: yaml.safe_load(value) for name, value in arguments.parameter}
    except yaml.YAMLError as error:
        raise ValueError(f"A parameter's value is not valid YAML: {error}") from None
    notebooks = find_notebooks(arguments.notebooks, arguments.names)
    return 0 if run_course(notebooks, arguments.output, parameters) else 1


def _refresh(arguments: argparse.Namespace) -> int:
    from .course.notebooks import find_notebooks
    from .course.runner import refresh_course

    refresh_course(find_notebooks(arguments.notebooks, arguments.names), arguments.notebooks)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="lcpcop", description="Time-varying copulas and VaR.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    selection = argparse.ArgumentParser(add_help=False)
    selection.add_argument("names", nargs="*", metavar="NOTEBOOK", help="number or file (all)")
    selection.add_argument(
        "--notebooks", type=Path, default=Path("notebooks"), metavar="DIR", help="their folder"
    )

    run = commands.add_parser("run", parents=[selection], help="execute notebooks into a report")
    run.add_argument("--output", type=Path, default=Path("build/report"), metavar="DIR")
    run.add_argument(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; VALUE is YAML, such as 0.2 or '[dax_group1]'",
    )
    run.set_defaults(command=_run)

    refresh = commands.add_parser(
        "refresh", parents=[selection], help="rewrite stored outputs, figures and the scorecard"
    )
    refresh.set_defaults(command=_refresh)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = _parser().parse_args(argv)
    try:
        return arguments.command(arguments)
    except ModuleNotFoundError as error:
        message = f"{error.name} is not installed. Install lcpcop with its `notebooks` extra."
    except (ValueError, OSError, RuntimeError) as error:
        message = str(error)
    except KeyboardInterrupt:
        return 130
    print(f"lcpcop: {message}", file=sys.stderr)
    return 1
