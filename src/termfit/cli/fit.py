"""``termfit fit``."""

import io
from contextlib import redirect_stderr, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from termfit.cli.fitting import Method, Sample
from termfit.cli.output import Output, TenorsOption, note, parse_tenors
from termfit.cli.source import FileArgument, Source
from termfit.errors import TermfitError

if TYPE_CHECKING:
    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.reports.page import Earlier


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
    if compounding != "continuous":
        table["compounding"] = compounding
    if table["maturity_years"].max() > 1.05 * curve.horizon:
        note(f"Rates beyond {curve.horizon:.1f} years are extrapolated ({curve.extrapolation}).")
    if summary:
        note(curve.summary())
    output.show(table, "curve")
    if output.out:
        from termfit.reports.fit_files import write_fit_files

        previous = None if file == "-" else _day_before(curve, file, source, sample)
        write_fit_files(curve, output.out, previous, compounding=compounding)


def _day_before(
    curve: "FittedCurve", file: str, source: Source, sample: Sample
) -> "Earlier | None":
    """Fit the file's previous date, if it has a sound one, for the report's changes."""
    from termfit.cashflows.matrix import CashflowMatrix
    from termfit.reports.page import Earlier

    # What is said of other dates would be taken for news of the date asked for.
    with redirect_stderr(io.StringIO()), suppress(TermfitError):
        quotes = replace(source, date=None).quotes(file)
        if "date" in quotes and len(
            dates := quotes["date"][quotes["date"] < str(curve.matrix.date)]
        ):
            matrix = CashflowMatrix.from_quotes(
                quotes, source.market, dates.max(), selection=sample.selection()
            )
            return Earlier.of(curve.of(curve.fitter, matrix))
    return None
