"""One source as a wide table of numbers, oldest row first, with NaN for its gaps."""

from typing import Any

import numpy as np
import pandas as pd

from .._core import limits
from .._core.checks import row_label
from .context import Log, Options, shown
from .dates import read_dates
from .grid import read_grid
from .headers import read_headings
from .layout import find_layout, heading
from .numbers import read_numbers
from .roles import RoleFinder


def read_table(
    source: Any, stem: str, prefix: str, name: str, options: Options, log: Log
) -> pd.DataFrame:
    """A lone asset is called `name`, or by its header, or `stem`. `prefix` is for several."""
    grid = read_grid(source, options, log)
    layout = find_layout(grid, options, log)
    headings = read_headings(layout, log)
    roles = RoleFinder(layout, headings, options, log).find()
    if not roles.prices:
        raise log.error("holds no column of prices beside its dates.")
    assets = {
        j: (name or asset or stem) if len(roles.prices) == 1 else asset or f"{prefix}_{place}"
        for place, (j, asset) in enumerate(roles.prices.items(), 1)
    }
    kept: Any = range(len(layout.rows))
    if roles.ticker is None:
        assets = {j: asset for j, asset in assets.items() if _wanted(asset, options)}
        _require_few(len(assets), log)
        _require_distinct(assets, log)
    else:
        tickers = list(map(heading, layout.columns[roles.ticker]))
        if "" in tickers:
            row, label = layout.rows[tickers.index("")], headings[roles.ticker].label
            raise log.error("the ticker is empty. Fill it in, or remove the row.", row, label)
        kept = [i for i in kept if _wanted(tickers[i], options)]
        tickers = [tickers[i] for i in kept]
        _require_few(len(set(tickers)), log)
    if not assets or not kept:
        return pd.DataFrame()

    rows = [layout.rows[i] for i in kept]
    cells = {headings[j].label: [layout.columns[j][i] for i in kept] for j in assets}
    numbers = read_numbers(cells, rows, grid.delimiter == ",", options, log)
    table = pd.DataFrame(dict(zip(assets.values(), numbers.values(), strict=True)), index=rows)
    if roles.date is None:
        log.note("there are no dates, so the rows are taken to run from oldest to newest.")
        return table.reset_index(drop=True).rename_axis("day")

    label, written = headings[roles.date].label, [layout.columns[roles.date][i] for i in kept]
    times = pd.Series(read_dates(written, rows, label, options, log), rows)
    if roles.ticker is None:
        if times.is_monotonic_decreasing and not times.is_monotonic_increasing:
            log.note("the newest row came first; the order was reversed.")
        elif not times.is_monotonic_increasing:
            log.warn("the rows were not in the order of their dates, and were sorted.")
        return _by_date(table, times, options, log)
    groups = table.iloc[:, 0].groupby(np.array(tickers, dtype=object), sort=False)
    limits.require_at_most(
        groups.ngroups * times.dt.normalize().nunique(),
        limits.CELLS,
        f"Tickers times dates in {log.source}",
        "Choose some with `columns=NAMES`.",
    )
    parts = [_by_date(one.to_frame(key), times[one.index], options, log) for key, one in groups]
    return pd.concat(parts, axis=1, sort=True)


def _wanted(asset: str, options: Options) -> bool:
    return options.columns is None or asset.casefold() in map(str.casefold, options.columns)


def _require_few(count: int, log: Log) -> None:
    cure = "Choose some with `columns=NAMES`."
    limits.require_at_most(count, limits.ASSETS, f"Assets in {log.source}", cure)


def _require_distinct(assets: dict[int, str], log: Log) -> None:
    first: dict[str, int] = {}
    for j, asset in assets.items():
        if first.setdefault(asset, j) != j:
            raise log.error(
                f"columns {first[asset] + 1} and {j + 1} are both called {asset!r}. Rename one, or "
                "set `header_row=N` if that row is not the header."
            )


def _by_date(table: pd.DataFrame, times: pd.Series, options: Options, log: Log) -> pd.DataFrame:
    """One row for each calendar day. Both arguments are indexed by row number."""
    days = times.sort_values(kind="stable").dt.normalize().rename("date")
    table = table.loc[days.index]
    if days.is_unique:
        return table.set_axis(pd.DatetimeIndex(days))
    groups = table.groupby(days)
    earliest = groups.transform("first")
    conflicts = np.argwhere((table.notna() & (table != earliest)).to_numpy())
    if len(conflicts) and options.duplicates == "error":
        i, j = conflicts[0]
        other = table.iloc[:, j][days == days.iloc[i]].first_valid_index()
        raise log.error(
            f"{row_label(days.iloc[i])} has {shown(table.iat[i, j])} here, but "
            f"{shown(earliest.iat[i, j])} in row {other}. Remove one, or set `duplicates='first'` "
            "or `duplicates='last'`. For a long table, set `ticker_column=NAME`.",
            table.index[i],
            table.columns[j],
        )
    repeated = f"{days.duplicated().sum()} row(s) repeat a date"
    if len(conflicts):
        log.warn(f"{repeated}; the {options.duplicates} value of each day was kept.")
    else:
        log.note(f"{repeated} without a conflict, and were merged.")
    return groups.last() if options.duplicates == "last" else groups.first()
