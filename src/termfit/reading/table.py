"""The rows under a header, read as text, numbers and dates by one set of rules per file."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Days, Floats, Ints, Mask
from termfit.errors import Detail, InputError, listing
from termfit.quotes.quote_table import nearly_all
from termfit.reading.cells.headers import header_key
from termfit.reading.cells.numbers import (
    DECIMAL_MARKS,
    decimal_mark_of,
    parse_number,
    parse_small_number,
)
from termfit.reading.cells.text import as_text, each_distinct, is_missing
from termfit.reading.cells.written_dates import FIRST_YEAR, clear_winner, parse_dates
from termfit.reading.columns import column_places, headings_over, sort_lines
from termfit.reading.contents import DATE_COLUMNS, PRICE_COLUMNS, RATE_COLUMNS
from termfit.reading.date_order import date_order
from termfit.reading.files.sheet import Cells, Sheet
from termfit.reading.hints import Hints, option

_LARGE_COLUMNS = ("amount",)
# A bond's coupon or yield of 0.25 is far more often a quarter of a percent than 25%.
_LARGEST_DECIMAL = 0.25
# How many years before the price date the century of a two-digit year starts.
_YEARS_BACK = {"issue_date": 90, "first_coupon": 90}


class Table:
    """The data of one file, in columns under termfit's names.

    Attributes:
        cells: Each column's raw cells.
        headers: Each column's header in the file.
        headings: The heading of each row's section, or ``""``.
        faults: Why each row is bad input, with the remedy; else ``""``.
        notes: What was assumed about the file.
    """

    def __init__(
        self,
        sheets: Sequence[Sheet],
        known: Mapping[str, str],
        hints: Hints,
        usual_date_order: str | None = None,
    ) -> None:
        self.source, self.title, self.hints = sheets[0].source, sheets[0].title, hints
        self.sheets = sheets
        self.headers: dict[str, str] = {}
        self.notes = list(sheets[0].notes)
        self._known, self._usual_date_order = known, usual_date_order
        parts, remarks = zip(*(self._data_of(sheet) for sheet in sheets), strict=True)
        self.cells: dict[str, Cells] = {
            name: _joined(parts, name)
            for name in (*self.headers, "source", "row", "fault", "_heading")
        }
        self._sources, self._rows = self.cells.pop("source"), self.cells.pop("row")
        self.faults, self.headings = self.cells.pop("fault"), self.cells.pop("_heading")
        self.sheet_of_row = np.repeat(np.arange(len(parts)), [len(part["row"]) for part in parts])
        if not len(self):
            raise InputError(f"{self.source} has a header and no rows. Download it again.")
        if passed := sorted(set().union(*remarks)):
            self.notes.append(Detail(f"Headings or footnotes, not data: row {listing(passed)}."))

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def take(self, rows: Ints) -> None:
        """Keep these rows, in this order; one may be taken many times."""
        self.cells = {name: cells[rows] for name, cells in self.cells.items()}
        for name in ("_sources", "_rows", "faults", "headings", "sheet_of_row"):
            setattr(self, name, getattr(self, name)[rows])

    def rivals(self, column: str) -> list[str]:
        """Return the columns whose header could also have been taken for this one."""
        meanings = {
            name: self._known.get(header_key(label)) for name, label in self.headers.items()
        }
        spare = meanings.keys() - {*self._known.values()}
        return [name for name in meanings if name in spare and meanings[name] == column]

    def text(self, column: str) -> NDArray[Any]:
        """Return a column as trimmed text; ``""`` where it is blank or absent."""
        if column not in self:
            return np.array([""], dtype=object).repeat(len(self))
        return each_distinct(self.cells[column], lambda c: "" if is_missing(c) else as_text(c))

    def numbers(self, column: str, *, required: bool = True, large: bool = False) -> Floats:
        """Return a column as floats; NaN where it is blank. Other text is a fault if `required`.

        In a `large` one, such as an amount, 1,234 may be a thousand or so.
        """
        stated, price = self.hints.decimal, column in PRICE_COLUMNS
        if large or column in _LARGE_COLUMNS:
            mark, parse = stated or self._decimal_mark(column), parse_number
        else:
            mark, parse = stated or ".", parse_number if stated else parse_small_number
        cells = self.cells[column]
        values = _as_numbers(cells, _are_floats(cells), lambda cell: parse(cell, mark, price=price))
        if required:
            self.refuse_unread(column, np.isnan(values), f"a number; write it like 101{mark}25")
        return values

    def percentages(self, column: str, unit: str | None) -> Floats:
        """Return rates in percent. If `unit` is decimal, so is each column small enough to be."""
        values = self.numbers(column)
        if unit != "decimal":
            return values
        bare = ~self.has_percent_sign(column)
        sizes = np.abs(values[bare & (values != 0) & np.isfinite(values)])
        # One slip must not change the unit of the whole column.
        if not nearly_all(sizes < 1):
            return values
        if not nearly_all(sizes < _LARGEST_DECIMAL):
            self.notes.append(
                f"{self.headers[column]!r} is taken as percent: as a decimal, {sizes.max():g} "
                f"would be {sizes.max():.0%}."
            )
            return values
        return np.where(bare, (100 * values).round(12), values)

    def has_percent_sign(self, column: str) -> Mask:
        """Tell which cells state their unit."""
        return each_distinct(self.cells[column], lambda c: isinstance(c, str) and "%" in c, bool)

    def dates(self, column: str, *, required: bool = True) -> Days:
        """Return a column as days; NaT where it is blank. Other text is a fault if `required`."""
        if pd.api.types.infer_dtype(self.cells[column], skipna=False) == "date":
            return parse_dates(self.cells[column])
        days = parse_dates(self.cells[column], self.date_order, self.first_year(column))
        if required:
            expected = "a date; write it like 2016-06-30, not as a number of days or years"
            self.refuse_unread(column, np.isnat(days), expected)
        return days

    def first_year(self, column: str) -> Any:
        """Return where the century of two-digit years starts: 68 is 2068 for a maturity."""
        base = next((name for name in ("date", "settlement") if name in self), column)
        if column in ("date", base):
            return FIRST_YEAR
        days = parse_dates(self.cells[base], self.date_order)
        years = np.where(np.isnat(days), 2000, days.astype("datetime64[Y]").astype(int) + 1970)
        return years - _YEARS_BACK.get(column, 10)

    def as_found(self, column: str) -> NDArray[Any]:
        """Return one of the user's own columns: as numbers if it is all numbers, else as text."""
        cells = self.cells[column]
        if pd.api.types.infer_dtype(cells, skipna=False) == "boolean":
            return cells.astype(bool)
        ready = _are_floats(cells)
        written = {as_text(c) for c in set(cells[~ready]) if not is_missing(c)}
        mark = self.hints.decimal or (self._mark_of_prices if written else None) or "."
        # A leading zero marks a code, such as 007.
        if any(re.match("0[0-9]", text) or np.isnan(parse_number(text, mark)) for text in written):
            return self.text(column)
        return _as_numbers(cells, ready, lambda cell: parse_number(cell, mark))

    def fault(self, rows: Mask, problem: Any) -> None:
        """Mark rows as bad input, unless they already are."""
        if np.any(rows):
            self.faults = np.where(rows & (self.faults == ""), problem, self.faults)

    def refuse_unread(self, column: str, unread: Mask, expected: str) -> None:
        """Mark the `unread` cells that are not blank."""
        rows = np.flatnonzero(unread)
        rows = rows[self.faults[rows] == ""]
        label = self.headers.get(column, column)
        self.faults[rows] = each_distinct(
            self.cells[column][rows],
            lambda c: "" if is_missing(c) else f"{label} is {as_text(c)[:40]!r}, not {expected}",
        )

    def frame(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        """Return these columns with each row's ``fault``, ``source`` and ``row``."""
        origin = {"fault": self.faults, "source": self._sources, "row": self._rows.astype(int)}
        return pd.DataFrame({**columns, **origin})

    @cached_property
    def date_order(self) -> str:
        """Whether dates such as 07/12/27 are ``dmy``, ``mdy`` or ``ymd``."""
        columns = {
            n: self.cells[n] for n in (*DATE_COLUMNS, "start", "end", "payment_date") if n in self
        }
        return self.hints.date_order or date_order(
            self.source, columns, self.cells.get("name"), self._usual_date_order
        )

    @cached_property
    def _mark_of_prices(self) -> str | None:
        texts = self._texts(*PRICE_COLUMNS, *RATE_COLUMNS, "accrued")
        if not any("," in text for text in texts):
            return "." if any("." in text for text in texts) else None
        marks = (decimal_mark_of(text, small=True) for text in texts)
        return clear_winner(Counter(filter(None, marks)))

    def _decimal_mark(self, column: str) -> str:
        """Tell whether 1,234 is a thousand or so: by the rest of its column, or by the prices."""
        shown = {text: decimal_mark_of(text, small=False) for text in sorted(self._texts(column))}
        votes = Counter(mark for mark in shown.values() if mark in DECIMAL_MARKS)
        # One cell does not outweigh the prices.
        marks = clear_winner(votes), self._mark_of_prices
        mark = marks[0] or marks[1] if votes.total() > 1 or len(shown) < 2 else marks[1] or marks[0]
        if not mark and any(shown.values()):
            example = max(shown, key=shown.__getitem__)
            raise InputError(
                f"{self.source}: the decimal mark of {self.headers[column]}, such as {example}, "
                f"may be a point or a comma. Give {option('decimal', '. or ,')}."
            )
        return mark or "."

    def _texts(self, *columns: str) -> set[str]:
        present = (self.cells[name] for name in columns if name in self)
        written = (set(cells[~_are_floats(cells)]) for cells in present)
        return {cell for cells in written for cell in cells if isinstance(cell, str)}

    def _data_of(self, sheet: Sheet) -> tuple[dict[str, Any], list[int]]:
        places = column_places(sheet, self._known, self.hints.columns)
        self.headers |= {name: sheet.labels[at] for name, at in places.items()}
        data, remarks = sort_lines(sheet, places)
        rows, cells = np.flatnonzero(data), sheet.cells[data]
        # An unquoted comma in a name or a number shifts the rest of its line past the header.
        beyond = np.flatnonzero([header is None for header in sheet.headers])
        blank = each_distinct(cells[:, beyond].ravel(), is_missing, bool)
        shifted = ~blank.reshape(len(rows), len(beyond)).all(axis=1)
        problem = "it has more cells than the header; quote any that contain the separator"
        place = f"{sheet.source}, sheet {sheet.name}" if len(self.sheets) > 1 else sheet.source
        columns = {name: cells[:, at] for name, at in places.items()} | {
            "source": np.array([place], dtype=object).repeat(len(rows)),
            "row": sheet.first_row + rows,
            "_heading": headings_over(sheet, rows, remarks),
            "fault": np.array(["", problem], dtype=object)[shifted.astype(int)],
        }
        return columns, (sheet.first_row + np.flatnonzero(remarks)).tolist()


def _joined(parts: Sequence[Mapping[str, Any]], name: str) -> Any:
    """Put the sheets' columns end to end; a sheet that lacks this one has blanks."""
    columns = [p[name] if name in p else np.full(len(p["row"]), "", object) for p in parts]
    return np.concatenate(columns) if len(columns) > 1 else columns[0]


def _are_floats(cells: Cells) -> Mask:
    if pd.api.types.infer_dtype(cells, skipna=False) == "floating":
        return np.ones(len(cells), dtype=bool)
    return np.fromiter(map(float.__instancecheck__, cells), bool, len(cells))


def _as_numbers(cells: Cells, ready: Mask, parse: Callable[[Any], float]) -> Floats:
    """Parse only the cells that are not `ready` as floats, which in a workbook are few."""
    values = np.empty(len(cells))
    np.copyto(values, cells, casting="unsafe", where=ready)
    values[~ready] = each_distinct(cells[~ready], parse, float)
    return np.where(np.isinf(values), np.nan, values)
