"""``termfit fit``."""

from typing import Annotated

import typer

from termfit.cli.fitting import Method, Sample
from termfit.cli.output import Output, TenorsOption, note, parse_tenors
from termfit.cli.source import FileArgument, Source


def fit(
    file: FileArgument,
    source: Source,
    method: Method,
    sample: Sample,
    output: Output,
    tenors: TenorsOption = None,
    compounding: Annotated[str, typer.Option(help="Of the zero and forward rates.")] = "continuous",
    summary: Annotated[
        bool, typer.Option("--summary", help="Also describe the fit in full.")
    ] = False,
) -> None:
    """Fit one day's prices and print the curve."""
    import pandas as pd

    curve = method.fit(source.matrix(file, sample.selection()))
    table = curve.table(parse_tenors(tenors), compounding=compounding)
    table.insert(0, "date", pd.Timestamp(curve.matrix.date))
    if table["maturity_years"].max() > 1.05 * curve.horizon:
        note(f"Rates beyond {curve.horizon:.1f} years are extrapolated ({curve.extrapolation}).")
    if summary:
        note(curve.summary())
    output.show(table, "curve")
    if output.out:
        from termfit.reports.fit_files import write_fit_files

        write_fit_files(curve, output.out)
