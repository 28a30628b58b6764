"""``termfit bonds``."""

from termfit.cli.output import Output
from termfit.cli.source import FileArgument, Source


def bonds(file: FileArgument, source: Source, output: Output) -> None:
    """Show a price file as it is understood: accrued, yields and each row's status."""
    from termfit.cashflows.quotes import BONDS_COLUMNS

    output.show(source.quotes(file)[BONDS_COLUMNS], "bonds")
