"""``termfit bonds``."""

from termfit.cli.output import Output
from termfit.cli.source import FileArgument, Source
from termfit.cli.wording import note


def bonds(file: FileArgument, source: Source, output: Output) -> None:
    """Show how a price file is read.

    Prints each row's accrued interest and yield, or the reason why it cannot be used.
    """
    from termfit.quotes.pricing import BONDS_COLUMNS

    quotes = source.quotes(file).drop(columns=["source", "row"])
    output.show(quotes, "bonds", BONDS_COLUMNS if "coupon" in quotes else None)
    counts = quotes["status"].str.replace(r":.*", "", regex=True).value_counts()
    note("Rows: " + ", ".join(f"{count:,} {status}" for status, count in counts.items()) + ".")
