"""The options that say how to read a price file."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from termfit.cli.wording import note
from termfit.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FileArgument = Annotated[
    str, typer.Argument(metavar="FILE", help="The price file, or - for standard input.")
]
FilesArgument = Annotated[list[str], typer.Argument(metavar="FILE...", help="The price files.")]


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@dataclass(frozen=True)
class Source:
    """The options of `read_quotes`, under the same names."""

    market: Annotated[
        str | None,
        _option(
            "NAME",
            "The conventions, if the file does not show them. Bonds: gilt, bund, ust, btp, FR, ... "
            "Swaps: eur, usd, gbp, jpy, dem. Or a TOML file.",
        ),
    ] = None
    date: Annotated[
        str | None, _option("DATE", "The one trade date to take, such as 2016-06-30.")
    ] = None
    reference: Annotated[
        list[str] | None,
        _option("FILE", "A table of the bonds' issue dates, first coupons or amounts. Repeatable."),
    ] = None
    issuer: Annotated[
        str | None, _option("CODE", "Whose bonds to take, as in IT or DE,NL or all.")
    ] = None
    index: Annotated[
        str | None,
        _option("NAME", "In a file of several indices' rates, the one to take, such as EONIA."),
    ] = None
    strict: Annotated[
        bool | None, typer.Option(help="Stop on a bad row, or skip it. Default: stop if over 5%.")
    ] = None
    sheet: Annotated[str | None, _option("NAME", "A workbook's sheet, or its number.")] = None
    columns: Annotated[
        list[str] | None,
        _option(
            "NAME=HEADER,...", "Point out columns by header, letter or number: coupon=Zins,price=F."
        ),
    ] = None
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", "How to read 07/12/27.")] = None
    decimal: Annotated[str | None, _option(".|,", "The decimal mark.")] = None
    price: Annotated[str | None, _option("clean|dirty", "What the file's prices are.")] = None
    rate_unit: Annotated[
        str | None, _option("percent|decimal", "Whether 4.25% is written 4.25 or 0.0425.")
    ] = None
    instrument: Annotated[
        str | None, _option("zero|par|swap|ois|discount", "What a table of bare rates holds.")
    ] = None
    encoding: Annotated[str | None, _option("NAME", "A code page, such as cp850.")] = None
    curve: Annotated[
        str,
        _option(
            "nominal|real|inflation",
            "Of nominal bonds, of index-linked ones, or the first less the second.",
        ),
    ] = "nominal"
    price_index: Annotated[
        list[str] | None,
        _option(
            "FILE", "For index-linked bonds, the RPI or CPI, or its release dates. Repeatable."
        ),
    ] = None
    strips: Annotated[
        str | None,
        _option(
            "screen|fit", "Show strips against the curve, or fit them too. Default: leave them out."
        ),
    ] = None

    def quotes(self, *files: str) -> "pd.DataFrame":
        """Read and price every row of the files, or of ``--date``, and print what was assumed."""
        return self._read(files, self.date)

    def only(self, *curves: str) -> None:
        """Refuse a ``--curve`` that the command has no use for."""
        if self.curve not in curves:
            raise InputError(f"This command takes --curve {' or '.join(curves)}, not {self.curve}.")

    def recent(self, files: list[str], earlier: int) -> "pd.DataFrame":
        """Read ``--date``, by default the latest, and this many dates before it."""
        from termfit.reading.price_files import LATEST

        return self._read(files, self.date or LATEST, earlier)

    def options(self) -> dict[str, Any]:
        """Return the options as `read_quotes` takes them."""
        files = {"reference": self.reference or None, "price_index": self.price_index or None}
        return vars(self) | files | {"columns": self._headers()}

    def _read(self, files: Any, date: str | None, earlier: int = 0) -> "pd.DataFrame":
        from termfit.reading.price_files import read_quotes

        options: dict[str, Any] = self.options() | {"date": date}
        quotes = read_quotes(files, earlier=earlier, **options)
        for text in quotes.attrs["notes"]:
            note(text)
        return quotes

    def _headers(self) -> dict[str, str]:
        # A comma separates pairs only if another pair follows, so a header may contain one.
        pairs = [pair for text in self.columns or () for pair in re.split(r",(?=[^,]*=)", text)]
        parts = [pair.partition("=") for pair in pairs]
        if not all(all(part) for part in parts):
            raise InputError("--columns takes pairs, such as coupon=Zins,clean_price=Last.")
        return {name.strip(): header.strip() for name, _, header in parts}
