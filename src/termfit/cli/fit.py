"""``termfit fit``."""

from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from termfit.cli.fitting import Method, SampleOptions, describe
from termfit.cli.one_fit import IndexOptions, Wanted
from termfit.cli.output import Output, TenorsOption, parse_tenors
from termfit.cli.source import FileArgument, Source
from termfit.cli.wording import note, worded
from termfit.errors import TermfitError

if TYPE_CHECKING:
    import pandas as pd

    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.fitters.inflation_curve import InflationCurve
    from termfit.reports.page import Earlier


def fit(
    file: FileArgument,
    source: Source,
    method: Method,
    sample: SampleOptions,
    indexing: IndexOptions,
    output: Output,
    tenors: TenorsOption = None,
    compounding: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="Of the zero and forward rates: annual, semiannual, simple, ..."
        ),
    ] = "continuous",
    summary: Annotated[
        bool, typer.Option("--summary", help="Also print the parameters and diagnostics.")
    ] = False,
) -> None:
    """Fit one day's prices and print the curve.

    --out adds report.html, a plot, each bond's residual, and curve.json for other commands.
    """
    import pandas as pd

    from termfit.fitters.inflation_curve import InflationCurve

    wanted = Wanted(source, sample.selection(), indexing, beside=bool(output.out))
    quotes = wanted.reader.recent([file], earlier=1 if output.out else 0)
    shown, curve, nominal = wanted.fit(quotes, method.fitter())
    table = shown.table(parse_tenors(tenors), compounding=compounding)
    table.insert(0, "date", pd.Timestamp(curve.matrix.date))
    if base := curve.fitter.base:
        below = base.zero(table["maturity_years"], compounding=compounding)
        table["spread_bp"] = 100 * (table["zero_pct"] - 100 * below)
    if compounding != "continuous":
        table["compounding"] = compounding
    more = list(_extrapolations(curve, table["maturity_years"]))
    if isinstance(shown, InflationCurve) and nominal:
        count, error = nominal.measured["instruments"], nominal.measured["rms_error_bp"]
        fitted = f"The nominal curve fits {count} instruments to {error:.2f} bp RMS."
        short = _extrapolations(nominal, table["maturity_years"])
        beyond = [text.replace("Rates", "Its rates") for text in short]
        more += [fitted, *beyond, *_five_year_five_year(shown, compounding)]
    describe(curve, *more)
    if summary:
        # Its notes and warnings have just been printed.
        note(curve.summary().partition("\nNote: ")[0].partition("\nWarning: ")[0])
    output.show(table, "curve")
    if output.out:
        from termfit.reports.fit_files import FitFiles

        files = FitFiles(output.out, curve, nominal, output.excel, worded)
        files.write_fit(shown, _day_before(curve, quotes, wanted), compounding=compounding)


def _extrapolations(curve: "FittedCurve", tenors: "pd.Series") -> Iterator[str]:
    from termfit.curves.curve import REACH

    if tenors.max() > REACH * curve.horizon:
        yield f"Rates beyond {curve.horizon:.1f} years are extrapolated ({curve.extrapolation})."
    if tenors.min() < 0.9 * (first := curve._solution.problem.maturities[0]):
        yield f"Rates under {first:.2f} years are extrapolated: nothing shorter is fitted."


def _five_year_five_year(curve: "InflationCurve", compounding: str) -> Iterator[str]:
    if curve._spans(5, 10):
        _, rate, _, upper = curve.band(5, end=10).iloc[0]
        margin = f", give or take {100 * (upper - rate):.0f} bp" * bool(upper - rate < 1)
        shown = curve.forward(5, 10, compounding=compounding)
        yield f"Five-year inflation, five years ahead, is {shown:.2%}{margin}."


def _day_before(curve: "FittedCurve", quotes: "pd.DataFrame", wanted: Wanted) -> "Earlier | None":
    """Fit the first of the quotes' two dates, if it is sound, for the report's changes."""
    from termfit.reports.page import Earlier

    if "date" in quotes and quotes["date"].nunique() > 1:
        with suppress(TermfitError):
            return Earlier.of(wanted.fit(quotes, curve.fitter, quotes["date"].min()).fit)
    return None
