"""A grid of raw cells, and the search for its header."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from termfit.reading.cells.headers import header_key
from termfit.reading.cells.text import as_text
from termfit.reading.files.header_rows import joined_headers
from termfit.reading.files.limits import check_shape

Cells = NDArray[np.object_]

# No publisher puts more lines of titles than this above a header.
TITLE_ROWS = 60


@dataclass(frozen=True, eq=False)
class Sheet:
    """A text file, a workbook's sheet or a DataFrame.

    Attributes:
        source: What messages call the file.
        cells: Text, numbers and dates. A blank is ``""``; past the end of a short line is None.
        name: The sheet's name in its workbook.
        first_row: The number that the user knows the first row of `cells` by.
        headers: The column names, once found; `cells` is then what lies below them.
        title: The text above the header.
        notes: What was assumed in opening the file.
    """

    source: str
    cells: Cells
    name: str = ""
    first_row: int = 1
    headers: tuple[Any, ...] = ()
    title: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of_rows(cls, source: str, rows: Sequence[Sequence[Any]], name: str = "") -> Self:
        """Make a sheet of rows that may differ in length."""
        lengths = set(map(len, rows))
        width = max(lengths, default=0)
        check_shape(source, len(rows), width)
        if len(lengths) > 1:
            rows = [[*row, *[None] * (width - len(row))] for row in rows]
        cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * width)
        return cls(source, cells.reshape(len(rows), width), name)

    @cached_property
    def labels(self) -> list[str]:
        """The headers as text on one line."""
        return [as_text(header) for header in self.headers]

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows as text."""
        return [[as_text(cell) for cell in row] for row in self.cells[:TITLE_ROWS]]

    @property
    def margin(self) -> int:
        """How many blank columns lie to the left of the first rows."""
        return next((at for at, cells in enumerate(zip(*self.top, strict=True)) if any(cells)), 0)

    def has(self, *headers: str) -> bool:
        """Tell whether all these headers are present, however they are cased or spaced."""
        return {*map(header_key, headers)} <= {*map(header_key, self.labels)}

    def under_best_header(
        self, score: Callable[[list[str]], int], known: Collection[str] = ()
    ) -> Self:
        """Take the first of the rows that score highest as the header.

        Words above or below a header join it, if together they are `known`.
        """
        row = max(range(len(self.top)), key=lambda at: (score(self.top[at]), -at))
        if not score(self.top[row]):
            row = int(np.argmax([sum(map(bool, cells)) for cells in self.top]))
        headers, start = joined_headers(self.top, row, self.cells[row], known)
        return self.under(headers, titles=row, start=start)

    def under(self, headers: Sequence[Any], *, titles: int, start: int) -> Self:
        """Name the columns, with `titles` rows of titles and the data from row `start`."""
        return replace(
            self,
            cells=self.cells[start:],
            first_row=self.first_row + start,
            headers=(*headers, *[None] * (self.cells.shape[1] - len(headers))),
            title=" ".join(cell for row in self.top[:titles] for cell in row if cell),
        )


def column_letter(place: int) -> str:
    """Name a column as a spreadsheet does: 0 is A, and 26 is AA."""
    rest, last = divmod(place, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
