"""The data sets by name."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from .._core import checks
from . import readers

_QUANTLET = "From the QuantLet collection, Humboldt-Universität zu Berlin."

_CATALOGUE: dict[str, tuple[Callable[[], pd.DataFrame], str]] = {
    "eustocks": (
        readers.eustocks,
        "DAX, SMI, CAC and FTSE on undated business days, 1991 to 1998. "
        "R's EuStockMarkets, with data from Erste Bank AG.",
    ),
    "dax_group1": (
        readers.dax_group1,
        "Six DAX stocks from three industries, 2000 to 2004. "
        f"{_QUANTLET} DaimlerChrysler is from Yahoo Finance.",
    ),
    "dax_group2": (
        readers.dax_group2,
        "Six DAX stocks from six industries, 2000 to 2004. Merck KGaA stands in for Schering, "
        f"of which no public series was found. {_QUANTLET}",
    ),
    "dax_hac": (
        readers.dax_hac,
        f"Four DAX stocks, November 1998 to October 2007, holidays filled forward. {_QUANTLET}",
    ),
    "dax_1997_2007": (
        readers.german_stocks,
        f"Twenty German stocks, December 1996 to October 2007. {_QUANTLET}",
    ),
    "dax_2004_2014": (
        partial(readers.crisis_panel, "DAX 30"),
        f"Twenty DAX stocks, May 2004 to May 2014; index levels, so use weights. {_QUANTLET}",
    ),
    "ftse_2004_2014": (
        partial(readers.crisis_panel, "FTSE 100"),
        f"Twenty FTSE stocks, May 2004 to May 2014; index levels, so use weights. {_QUANTLET}",
    ),
    "fx": (
        partial(readers.undated, "fx_dem_gbp_usd.dat", ["DEM/USD", "GBP/USD"]),
        f"Marks and pounds per US dollar, undated, December 1979 to April 1994. {_QUANTLET}",
    ),
    "dax_dow": (
        readers.dax_dow,
        f"DAX and Dow Jones on the days both traded, 1997 to 2004. {_QUANTLET}",
    ),
    "dax_dow_misaligned": (
        partial(readers.undated, "daxdow.txt", ["DAX", "Dow Jones"]),
        f"DAX and Dow Jones, NOT aligned by date: an exhibit of a data error. {_QUANTLET}",
    ),
    "world_indices": (
        readers.world_indices,
        "Five national indices, 1994 to 2005, NaN where one has no price: choose columns, then "
        f".dropna(). {_QUANTLET} All but the UK are from Yahoo Finance.",
    ),
}


def names() -> list[str]:
    """The names that `load` accepts."""
    return list(_CATALOGUE)


def describe(name: str) -> str:
    """What a data set holds, its caveats and its credit."""
    return _CATALOGUE[checks.one_of(name, "name", _CATALOGUE)][1]


def load(name: str = "eustocks") -> pd.DataFrame:
    """Prices with one column per asset, oldest row first.

    "eustocks" ships with the package. The others are read from the folder LCPCOP_DATA if that is
    set, and otherwise downloaded once, unless LCPCOP_OFFLINE=1. A file that cannot be had raises
    `DataUnavailableError`.
    """
    return _CATALOGUE[checks.one_of(name, "name", _CATALOGUE)][0]()
