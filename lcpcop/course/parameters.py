"""Check a notebook's parameters, where papermill would only warn."""

import datetime as dt
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from .._core import checks

_TYPES = {"int": int, "float": float, "str": str, "bool": bool, "list": list, "dict": dict}
_EXAMPLES = {"int": "20", "float": "0.5", "bool": "true", "list": "[a, b]", "dict": "{a: 1}"}


def from_yaml(text: str) -> Any:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise ValueError(f"{text[:60]!r} is not valid YAML: {error}") from None


def read_sweep_file(path: Path) -> tuple[dict, dict]:
    """The grid and the fixed parameters. Without those two keys, each list is swept."""
    content = from_yaml(path.read_text(encoding="utf-8-sig"))
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold lines such as `grid: {{m0: [10, 20]}}`.")
    if "grid" not in content:
        grid = {name: values for name, values in content.items() if isinstance(values, list)}
        return grid, {name: value for name, value in content.items() if name not in grid}
    for key, part in content.items():
        checks.one_of(key, f"A key in {path}", ("grid", "parameters", "format"))
        if not (part == 1 if key == "format" else isinstance(part, dict)):
            wanted = "1" if key == "format" else "names with their values"
            raise ValueError(f"{key} in {path} must be {wanted}; got {part!r}.")
    return content["grid"], content.get("parameters", {})


class Typed(str):
    """A value as it was typed on the command line, whose meaning depends on the parameter."""


def conform(value: Any, annotation: str, name: str) -> Any:
    """`value` as the type that the parameter declares."""
    if isinstance(value, Typed):
        value = str(value) if annotation == "str" else from_yaml(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if annotation not in _TYPES:
        return value
    kind = type(value)
    if annotation == "str" and kind in (int, dt.date):  # YAML's reading of 2008 and 2008-01-01
        return str(value)
    if annotation == "list" and kind is tuple:
        return list(value)
    if annotation in ("int", "float") and kind in (int, float, str):  # to YAML, 1e4 is text
        with suppress(ValueError):
            number = value if kind is int else float(value)
            if annotation == "float" or number % 1 == 0:
                return _TYPES[annotation](number)
    if kind is not _TYPES[annotation]:
        example = f", such as {_EXAMPLES[annotation]}" if annotation in _EXAMPLES else ""
        raise ValueError(f"{name} must be of type {annotation}{example}; got {value!r}.")
    return value
