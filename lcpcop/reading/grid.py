"""Any source as a grid of cells: text, floats and dates, with "" for an empty one."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd

from .._core import checks, limits
from .context import Log, Options, listed
from .numbers import is_number
from .text import decode, split_rows

_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_SMALLER = "Keep only the assets and years that you need."


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, by their number in the source."""

    rows: dict[int, list]
    delimiter: str = ""
    header_row: int | None = None  # if the source itself tells


def tidy(cell: Any) -> Any:
    if isinstance(cell, str):
        plain = cell.isascii() and cell.isprintable() and " " not in cell
        return cell if plain else " ".join(_INVISIBLE.sub(" ", cell).split())
    if isinstance(cell, pd.Period):
        return cell.to_timestamp()
    if cell is None or pd.isna(cell) is True:
        return ""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell)
    return cell if isinstance(cell, dt.date) else tidy(str(cell))


def _collect(rows: Iterable[Sequence], log: Log, first: int = 1) -> dict[int, list]:
    kept, cells = {}, 0
    for number, row in enumerate(rows, first):
        cells += max(len(row), 1)
        limits.require_at_most(cells, limits.CELLS, f"Cells in {log.source}", _SMALLER)
        tidied = [tidy(cell) for cell in row]
        while tidied and tidied[-1] == "":
            tidied.pop()
        if tidied:
            kept[number] = tidied
    return kept


def read_grid(source: Any, options: Options, log: Log) -> Grid:
    if isinstance(source, pd.DataFrame | pd.Series):
        return _frame_grid(pd.DataFrame(source), log)
    data = _contents(source, log)
    if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
        return _workbook_grid(data, options, log)
    text = decode(data, options, log) if isinstance(data, bytes) else data
    rows, delimiter = split_rows(text, options, log)
    most = text.count(delimiter) if delimiter != " " else 0
    limits.require_at_most(most, limits.CELLS, f"Cells in {log.source}", _SMALLER)
    return Grid(_collect(rows, log), delimiter)


def _contents(source: Any, log: Log) -> bytes | str:
    if hasattr(source, "read"):
        size = len(data := source.read(limits.FILE_BYTES + 1))
    else:
        path = Path(source).expanduser()
        try:
            size = path.stat().st_size
            with path.open("rb") as file:  # a pipe reports no size, so the read is bounded too
                data = file.read(limits.FILE_BYTES + 1) if size <= limits.FILE_BYTES else b""
        except OSError as error:
            raise type(error)(f"{log.source}: {error.strerror}.") from None
    limits.require_at_most(
        max(size, len(data)), limits.FILE_BYTES, f"Bytes in {log.source}", _SMALLER
    )
    return (
        data.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if isinstance(data, str)
        else data
    )


def _frame_grid(frame: pd.DataFrame, log: Log) -> Grid:
    """Rows are numbered by position from 0, so the header's are negative."""
    limits.require_at_most(frame.size, limits.CELLS, f"Cells in {log.source}", _SMALLER)
    index, columns = frame.index.to_frame(), frame.columns.to_frame().T.to_numpy().tolist()
    counts_rows = frame.index.dtype.kind in "iu" and not (frame.index > len(frame) + 9999).any()
    if counts_rows:
        index = index.iloc[:, :0]
    labels = [name or "" for name in frame.index.names][: index.shape[1]]
    header = [[*labels, *map(str, level)] for level in columns]
    body = map(
        list.__add__, index.astype(object).values.tolist(), frame.astype(object).values.tolist()
    )
    return Grid(_collect(header, log, -len(header)) | _collect(body, log, 0), header_row=-1)


def _workbook_grid(data: bytes, options: Options, log: Log) -> Grid:
    import openpyxl

    def damaged(error: Exception) -> ValueError:
        return log.error(f"is not a readable xlsx workbook ({error}). Save it again, or as CSV.")

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member declares.
            unpacked = sum(member.file_size for member in archive.infolist())
    except zipfile.BadZipFile as error:
        raise damaged(error) from None
    limits.require_at_most(
        unpacked, limits.UNPACKED_BYTES, f"Unpacked bytes in {log.source}", _SMALLER
    )

    def rows(sheet: Any) -> Iterable[Sequence]:
        sheet.reset_dimensions()  # some programs declare a wrong size
        try:
            yield from sheet.iter_rows(values_only=True)
        except Exception as error:
            raise damaged(error) from None

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        try:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        except Exception as error:  # a damaged workbook can fail in any of its parsers
            raise damaged(error) from None
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if options.sheet is not None:
            name = checks.one_of(options.sheet, f"sheet (of {log.source})", sheets)
            return Grid(_collect(rows(sheets[name]), log))
        found = {}
        for name, sheet in sheets.items():
            cells = _collect(rows(sheet), log) if sheet.sheet_state == "visible" else {}
            if sum(any(map(is_number, row)) for row in list(cells.values())[:200]) >= 2:
                found[name] = cells
            if len(found) > 1:
                raise log.error(f"the sheets {listed(list(found))} hold numbers. Set `sheet=NAME`.")
    return Grid(next(iter(found.values()), {}))
