"""The rows of a table of quotes that are left out, date by date."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Columns, Ints


class LeftOut:
    """The ``id``, ``name`` and ``reason`` of `rows`, in the order of their rising `days`.

    A file may hold five strips for each bond, and the same ones day after day. So each text is
    converted once, and a day shares the table of the day before if it can.
    """

    def __init__(
        self, quotes: pd.DataFrame, rows: Ints, reasons: NDArray[np.object_], days: Ints
    ) -> None:
        self._days = days
        cells = {name: quotes[name].take(rows) for name in ("id", "name")}
        coded = {name: _coded(column) for name, column in (cells | {"reason": reasons}).items()}
        self._text = {k: np.asarray(words, object)[codes] for k, (codes, words) in coded.items()}
        self._table = pd.DataFrame({k: words.take(codes) for k, (codes, words) in coded.items()})
        self._last: tuple[list[list[str]], pd.DataFrame] | None = None

    def columns(self, day: int) -> Columns:
        """Return one day's rows as arrays."""
        rows = self._rows(day)
        return {name: text[rows] for name, text in self._text.items()}

    def table(self, day: int) -> pd.DataFrame:
        """Return one day's rows as a table."""
        cells, last = [text.tolist() for text in self.columns(day).values()], self._last
        if not last or last[0] != cells:
            last = self._last = cells, part_of(self._table, self._rows(day))
        return last[1]

    def _rows(self, day: int) -> slice:
        return slice(*self._days.searchsorted([day, day + 1]).tolist())


def part_of(table: pd.DataFrame, rows: slice) -> pd.DataFrame:
    """Return some rows, numbered from 0, and copy nothing."""
    part = table.iloc[rows]
    part.index = pd.RangeIndex(rows.stop - rows.start)
    return part


def shared_strings(column: pd.Series) -> NDArray[np.object_]:
    """Return a column as Python's strings, with each distinct one made once."""
    codes, words = _coded(column)
    return np.asarray(words, object)[codes]


def _coded(cells: object) -> tuple[Ints, pd.Index]:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return codes, pd.Index(distinct).astype(str)
