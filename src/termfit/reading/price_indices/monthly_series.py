"""Any publisher's sheet of monthly figures, as its series and their release dates."""

import calendar
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats
from termfit.conventions.dates import NO_DATE
from termfit.errors import InputError
from termfit.reading.cells.months import month_as_day
from termfit.reading.cells.numbers import parse_small_number
from termfit.reading.cells.text import as_text, each_distinct, is_missing
from termfit.reading.cells.written_dates import parse_dates
from termfit.reading.files.sheet import Cells, Sheet

_NAMED_MONTH = re.compile(r"(\d{4})[- ]?([^\W\d]{3,9})|([^\W\d]{3,9})[-. ]+(\d{4}|\d\d)")
_NUMBERED_MONTH = re.compile(r"(\d\d?)[-/.](\d{4})")
_LONGER_PERIOD = re.compile(r"\d{4}([- ]?[QHS]\d)?", re.IGNORECASE)
_RELEASE = re.compile(r"publi|releas|veröffentl", re.IGNORECASE)
_VALUE = re.compile(r"(obs[ _])?value", re.IGNORECASE)
# The columns that tell one series from another, in a table with a row for each figure.
_KEY = re.compile(r"(series[ _])?(key|id)|unit|coicop\d*|geo|ref_area|icp_\w+|adjustment", re.I)
# Eurostat writes a colon for no figure, and flags after a figure.
_FLAGS = re.compile(r"^:.*| [a-z]{1,3}$")
_MONTH_HEADERS = [name.lower() for name in calendar.month_abbr[1:]]


@dataclass(frozen=True, eq=False)
class MonthlySeries:
    """One series of a sheet. Its `values` are NaN, and `released` NaT, where none is given.

    Attributes:
        label: Its header or key.
        description: All that the sheet says of it.
    """

    label: str
    description: str
    months: Days
    values: Floats
    released: Days


def monthly_series(sheet: Sheet, by_file_date: bool) -> list[MonthlySeries]:
    """Return the series of a sheet whose months run down a column, along a row or in a grid."""
    cells, place = _unfolded(sheet.cells), "row"
    found = _month_column(cells)
    # Any row may hold two months: its own, and that of its release.
    if (across := _month_column(cells[:60].T))[0] > max(found[0], 2):
        cells, found, place = cells.T, across, "column"
    count, at, months = found
    if not count:
        return []
    dated = ~np.isnat(months)
    first = int(np.argmax(dated))
    above = [_words_in(column) for column in cells[:first].T]
    headers = [words[-1] if words else "" for words in above]
    numbered = place == "row" and cells is sheet.cells
    where = [
        f"{sheet.source}, {place} {sheet.first_row + row}" if numbered else f"{sheet.source}, {m}"
        for row, m in enumerate(months)
    ]
    releases = [n for n, header in enumerate(headers) if n != at and _RELEASE.search(header)]
    releases = [n for n in releases if not np.isnat(parse_dates(cells[dated, n])).all()]
    released: Days = np.full(len(months), NO_DATE)
    if releases:
        released = _release_dates(cells[:, releases[0]], months, where)
    elif by_file_date and (stated := re.search(r"Release date (\S+)", _text(cells[:first]))):
        # The ONS dates the file, and so its last figure.
        day = parse_dates([stated[1]])[0]
        released[months + 1 == day.astype("datetime64[M]")] = day

    keys = [n for n, header in enumerate(headers) if _KEY.fullmatch(header)]
    columns = [n for n, header in enumerate(headers) if _VALUE.fullmatch(header)] or [
        n
        for n in range(cells.shape[1])
        if n not in (at, *releases, *keys)
        and headers[n].lower() not in ("year", "month", "unnamed: 0")
        and _holds_figures(cells[dated, n])
    ]
    if not columns and releases:
        nothing = np.full(dated.sum(), np.nan)
        return [MonthlySeries("", "", months[dated], nothing, released[dated])]
    groups = np.array([" ".join(map(as_text, row)) for row in cells[:, keys]], dtype=object)
    titles = _text(cells[:first] if len(columns) == 1 else cells[:first, [at]])
    if place == "column":
        titles = _text(cells[:, : min(columns, default=0)][:2])
    series = []
    for n in columns:
        values = _figures(cells[:, n], cells[:, at], dated, first, where)
        for group in pd.unique(groups[dated]):
            rows = dated & (groups == group)
            own = " ".join(above[n])
            label = group or next((w for w in above[n] if len(w) > 20), headers[n])
            text = f"{titles} {own} {_text(cells[rows][:1]) if group else ''}"
            series.append(MonthlySeries(label, text, months[rows], values[rows], released[rows]))
    return series


def _text(cells: Cells) -> str:
    return " ".join(_words_in(cells.ravel()))


def _words_in(cells: Cells) -> list[str]:
    """Yearly and quarterly figures may stand between the header and the first month."""
    return [text for text in map(as_text, cells) if text and np.isnan(_figure(text))]


def _unfolded(cells: Cells) -> Cells:
    """Turn a grid with a row for each year, as the BLS and the DMO have, into a row a month."""
    for top, row in enumerate(cells[:60]):
        names = [as_text(cell)[:3].lower() if as_text(cell).isalpha() else "" for cell in row]
        if {*_MONTH_HEADERS} <= {*names}:
            years = cells[top + 1 :]
            side = Sheet("", years).margin
            rows = [
                (f"{as_text(year[side])} {name}", year[names.index(name)])
                for year in years
                for name in _MONTH_HEADERS
                if as_text(year[side]).isdigit()
            ]
            return np.array([("", _text(cells[:top])), *rows], dtype=object)
    return cells


def _month_column(cells: Cells) -> tuple[int, int, Days]:
    """Find the column with most months. Return their count, its place and each row's month."""
    best = (0, 0, np.full(len(cells), NO_DATE))
    # Keys and labels may come first, but not many.
    for at, column in enumerate(cells.T[:20]):
        days = each_distinct(column, _as_day)
        for order in ("dmy", "mdy"):
            months = parse_dates(days, order).astype("datetime64[M]")
            dated = ~np.isnat(months)
            count = len(np.unique(months[dated]))
            above = _words_in(column[: np.argmax(dated)])
            if count > best[0] and not (above and _is_release_header(above[-1])):
                best = (count, at, months)
    return best


def _is_release_header(header: str) -> bool:
    return bool(_RELEASE.search(header)) and header.lower() != "next release"


def _as_day(cell: Any) -> Any:
    text = as_text(cell)
    if named := _NAMED_MONTH.fullmatch(text):
        return f"1 {named[2] or named[3]} {named[1] or named[4]}"
    if numbered := _NUMBERED_MONTH.fullmatch(text):
        return f"{numbered[2]}-{numbered[1]}-01"
    return month_as_day(cell)


def _figure(cell: Any) -> float:
    return parse_small_number(_FLAGS.sub("", cell.strip()) if isinstance(cell, str) else cell)


def _is_blank(cell: Any) -> bool:
    return is_missing(cell) or as_text(cell).startswith(":")


def _holds_figures(cells: Cells) -> bool:
    filled = cells[~each_distinct(cells, _is_blank, bool)]
    return bool(2 * np.isfinite(each_distinct(filled, _figure, float)).sum() > len(filled))


def _figures(cells: Cells, periods: Cells, dated: Any, first: int, where: list[str]) -> Floats:
    values = each_distinct(cells, _figure, float)
    for row in np.flatnonzero(dated & np.isnan(values) & ~each_distinct(cells, _is_blank, bool)):
        raise InputError(f"{where[row]}: {as_text(cells[row])!r} is not a number. Correct it.")
    for row in first + np.flatnonzero((~dated & ~np.isnan(values))[first:]):
        if not _LONGER_PERIOD.fullmatch(period := as_text(periods[row])):
            raise InputError(f"{where[row]}: {period!r} is not a month. Write it as 2016-03.")
    return values


def _release_dates(cells: Cells, months: Days, where: list[str]) -> Days:
    """Take the order of day and month that puts most releases in the month after their own."""
    days = max(
        (parse_dates(cells, order) for order in ("dmy", "mdy")),
        key=lambda days: (days.astype("datetime64[M]") == months + 1).sum(),
    )
    unread = ~np.isnat(months) & np.isnat(days) & ~each_distinct(cells, is_missing, bool)
    for row in np.flatnonzero(unread):
        raise InputError(f"{where[row]}: {as_text(cells[row])!r} is not a date. Correct it.")
    return days
