"""The options that say how to read a price file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from termfit.cli.output import note

if TYPE_CHECKING:
    import pandas as pd

    from termfit.cashflows.matrix import CashflowMatrix
    from termfit.cashflows.selection import Selection

FileArgument = Annotated[str, typer.Argument(metavar="FILE", help="The price file.")]


@dataclass(frozen=True)
class Source:
    """The ``--market`` and ``--date`` options."""

    market: Annotated[str | None, typer.Option(help="gilt, bund, ust or a TOML file.")] = None
    date: Annotated[str | None, typer.Option(help="The trade date, such as 2016-06-30.")] = None

    def quotes(self, *files: str) -> "pd.DataFrame":
        """Read and price every row of the files, or of ``--date``, and print what was assumed."""
        import pandas as pd

        from termfit.cashflows.daily import quotes_on
        from termfit.cashflows.quotes import price_quotes

        table = pd.concat([pd.read_csv(file).assign(source=file) for file in files])
        quotes = price_quotes(quotes_on(table, self.date) if self.date else table, self.market)
        for text in quotes.attrs["notes"]:
            note(text)
        return quotes

    def matrix(self, file: str, selection: "Selection | None" = None) -> "CashflowMatrix":
        """Build the matrix of ``--date``, by default the file's latest."""
        from termfit.cashflows.matrix import CashflowMatrix

        return CashflowMatrix.from_quotes(self.quotes(file), self.market, selection=selection)
