"""Results go to standard output and files; notes and progress go to standard error."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from termfit.cli.wording import CONTROL
from termfit.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["table", "csv", "json"]

_DECIMALS = {"discount": 6, "coupon": 3, "maturity_years": 2, "_pct": 4, "_bp": 2}
_DECIMALS |= {
    "_nominal": 1,
    "z_score": 1,
    "_ms": 1,
    "freedom": 1,
    "instruments": 0,
    "stray_prices": 0,
    "value": 6,
    "": 3,
}


@dataclass(frozen=True)
class Output:
    """The ``--format``, ``--out`` and ``--excel`` options."""

    format: Annotated[Format, typer.Option(help="How to print the table.")] = "table"
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write files here.")] = None
    excel: Annotated[
        bool, typer.Option("--excel", help="Mark CSV as UTF-8, which Excel on Windows needs.")
    ] = False

    def show(self, table: "pd.DataFrame", name: str, brief: Sequence[str] | None = None) -> None:
        """Print a table, on screen only its `brief` columns, and write it as ``name.csv``."""
        from termfit.storage.csv_json import csv_text, json_text

        self.write(table, name)
        if self.format == "table":
            sys.stdout.write(aligned(table if brief is None else table[list(brief)]))
        elif self.format == "csv":
            sys.stdout.write(csv_text(table, excel=self.excel))
        else:
            sys.stdout.write(json_text(table))

    def write(self, table: "pd.DataFrame", name: str) -> None:
        """Write a table as ``name.csv`` if ``--out`` was given."""
        from termfit.storage.atomic import write_text
        from termfit.storage.csv_json import csv_text

        if self.out:
            write_text(self.out / f"{name}.csv", csv_text(table, excel=self.excel))


TenorsOption = Annotated[
    str | None, typer.Option(metavar="LIST", help="Years or tenors to print, such as 6M,1,2,5.")
]


def parse_tenors(text: str | None, option: str = "--tenors") -> list[float] | None:
    """Read an option's list of tenors as years."""
    from termfit.conventions.tenors import Tenor

    if text is None:
        return None
    try:
        words = [word.strip() for word in text.split(",")]
        return [Tenor.parse(w).years if w[-1:].isalpha() else float(w) for w in words]
    except ValueError:
        raise InputError(
            f"{option} takes tenors or years, such as 6M or 2, not {text!r}."
        ) from None


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback of (done, total) that draws a bar when standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def aligned(
    table: "pd.DataFrame",
    headings: Mapping[str, str] | None = None,
    places: Mapping[str, int] = _DECIMALS,
) -> str:
    """Lay a table out as plain text: words to the left, numbers to the right, nothing cut.

    A column has the decimal `places` of the first key that its name ends with.
    """
    from termfit.storage.csv_json import with_iso_dates

    columns = []
    for name, column in with_iso_dates(table).items():
        decimals = next(count for end, count in places.items() if str(name).endswith(end))
        values = column.astype(object).where(column.notna(), "").tolist()
        cells = [_cell(value, decimals) for value in ((headings or {}).get(name, name), *values)]
        width = max(map(len, cells))
        pad = str.rjust if column.dtype.kind in "fiu" else str.ljust
        columns.append([pad(cell, width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _cell(value: Any, decimals: int) -> str:
    if isinstance(value, float):
        return f"{value:z.{decimals}f}"
    return CONTROL.sub(" ", str(value)).replace("\n", " ")
