"""A table of bond quotes as typed arrays, with an account of every row."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Days, Floats, Ints, Mask
from termfit.conventions.dates import NO_DATE
from termfit.errors import InputError, listing, warn

OK = "ok"
WHEN_ISSUED = "when issued"
FAULT_PREFIX = "error: "

# More faults than this share of the rows is a wrong file, not a slip in a good one.
_TOLERATED_SHARE = 0.05


class QuoteTable:
    """The working state of `price_quotes`.

    Attributes:
        status: ``ok``, or why the row is left out.
        faulty: The rows found to be bad input, as against sound rows of another kind.
        row_notes: What was assumed or found about each row.
        notes: What was assumed about the table as a whole.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.status = self.text("status", OK)
        self.live: Mask = self.status == OK
        self.faulty = np.zeros(len(frame), dtype=bool)
        self.row_notes = self.text("note", "")
        self.notes: list[str] = list(frame.attrs.get("notes", ()))
        found_by_reader = self.text("fault", "")
        self.fault(found_by_reader != "", found_by_reader)

    def text(self, column: str, default: str) -> NDArray[Any]:
        """Return a column as Python strings, with `default` where it is blank or absent."""
        if column not in self.frame:
            return np.array([default], dtype=object).repeat(len(self.frame))
        codes, distinct = pd.factorize(self.frame[column])
        words = np.array([*(str(value) or default for value in distinct), default], object)
        return np.asarray(words[codes])

    def numbers(self, column: str, *, required: bool = True) -> Floats:
        """Return a column as floats, NaN where blank or absent. Text is a fault if `required`."""
        if column not in self.frame:
            return np.full(len(self.frame), np.nan)
        values = pd.to_numeric(self.frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
        numeric = self.frame[column].dtype.kind in "fiu"
        unread = np.isinf(values) if numeric else ~np.isfinite(values)
        self._refuse_unread(column, unread & required, "a number; write it like 101.25")
        return np.where(np.isfinite(values), values, np.nan)

    def dates(self, column: str) -> Days:
        """Return a column as days, NaT where it is blank or absent. Text must be ISO."""
        if column not in self.frame:
            return np.full(len(self.frame), NO_DATE)
        days = column_as_days(self.frame[column])
        self._refuse_unread(column, np.isnat(days), "a date; write it like 2016-06-30")
        return days

    def leave_out(self, rows: Mask, reason: Any) -> None:
        """Give a reason, or one per row, to those of `rows` that are still in."""
        rows = rows & self.live
        self.status[rows] = reason if isinstance(reason, str) else reason[rows]
        self.live = self.live & ~rows

    def fault(self, rows: Mask, problem: Any) -> None:
        """Leave out rows that are bad input. `problem` says what is wrong and the remedy."""
        if (rows & self.live).any():
            self.faulty |= rows & self.live
            self.leave_out(rows, FAULT_PREFIX + problem)

    def note(self, text: str) -> None:
        """Record once what was assumed about the table."""
        if text not in self.notes:
            self.notes.append(text)

    def where(self, position: int) -> str:
        """Name a row as the user knows it: by file, row number and bond."""
        row = self.frame.iloc[position]
        known = {key: row[key] for key in ("source", "row", "id", "name") if pd.notna(row.get(key))}
        place = f"row {known.get('row', self.frame.index[position])}"
        bond = known.get("id") or known.get("name")
        source = f"{known['source']}, " if "source" in known else ""
        return source + place + (f" ({bond})" if bond else "")

    def source(self) -> str:
        """Name the table, for a message."""
        return listing(dict.fromkeys(self.text("source", "The quotes")))

    def report_faults(self, strict: bool | None) -> None:
        """Stop on the faults, or warn of them if they are few and `strict` is not true."""
        positions = np.flatnonzero(self.faulty)
        if not len(positions):
            return
        told = self._once_each(positions)
        lines = [
            f"{self.where(at)}: {self.status[at].removeprefix(FAULT_PREFIX)}." for at in told[:5]
        ]
        if len(told) > len(lines):
            lines.append(f"{len(told) - len(lines)} more rows are bad.")
        many = len(positions) > _TOLERATED_SHARE * (len(positions) + self.live.sum())
        if strict or (strict is None and many):
            raise InputError("\n".join(lines))
        warn(f"Skipped {len(positions)} of {len(self.frame)} rows. " + "\n".join(lines))

    def _once_each(self, positions: Ints) -> Ints:
        """A line of a wide file becomes many rows, which repeat its fault."""
        if "row" not in self.frame:
            return positions
        keys = [name for name in ("source", "row", "id", "name") if name in self.frame]
        faults = self.frame[keys].iloc[positions].assign(status=self.status[positions])
        return np.asarray(positions[~faults.duplicated()])

    def _refuse_unread(self, column: str, unread: Mask, expected: str) -> None:
        if self.frame[column].dtype.kind == "M" or not unread.any():
            return
        given = self.text(column, "")
        self.fault(unread & (given != ""), f"{column} is '" + given + f"', not {expected}")


def column_as_days(column: pd.Series) -> Days:
    """Convert a column of timestamps or ISO text to days; anything else becomes NaT."""
    if column.dtype.kind != "M":
        text = column.astype(str).str.extract(r"^\s*(\d{4}-\d\d-\d\d)", expand=False)
        column = pd.to_datetime(text, errors="coerce", format="%Y-%m-%d")
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_localize(None)
    return np.asarray(column.to_numpy()).astype("datetime64[D]")


def nearly_all(holds: Mask) -> bool:
    """Tell whether something holds of all the cells but for slips: a tenth, or one in four."""
    slips = holds.size - np.count_nonzero(holds)
    return bool(holds.size and slips <= max(holds.size // 10, holds.size >= 4))


def printed_step(values: Floats) -> float:
    """Return the last printed decimal place of these numbers, from 0.01 down to 0.000001.

    One cell with more places than the others does not make them all precise.
    """
    known = values[np.isfinite(values) & (values != 0)]
    for decimals in range(2, 6):
        if np.count_nonzero(np.abs(known - known.round(decimals)) >= 1e-9) <= (len(known) >= 4):
            return 10.0**-decimals
    return 1e-6


def first_known(first: Floats, *others: Floats) -> Floats:
    """Take each row's value from the first array that has one."""
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def scatter(values: Any, rows: Mask, elsewhere: Any) -> Any:
    """Return `values` at the true places of `rows`, and `elsewhere` at the others."""
    full = np.broadcast_to(elsewhere, rows.shape).copy()
    full[rows] = values
    return full
