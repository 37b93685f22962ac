"""The market data of the studies: `load(name)`, `names()` and `describe(name)`."""

from .catalogue import describe, load, names
from .sources import DataUnavailableError

__all__ = ["DataUnavailableError", "describe", "load", "names"]
