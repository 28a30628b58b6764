"""``termfit richcheap``."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from termfit.cli.fitting import Method, SampleOptions, describe
from termfit.cli.one_fit import IndexOptions, Wanted
from termfit.cli.output import Output, parse_tenors, progress
from termfit.cli.screen_text import (
    HEADINGS,
    SHORT_LEGEND,
    TRADES_LEGEND,
    findings,
    legend,
    screen_text,
    trades_text,
)
from termfit.cli.source import FilesArgument, Source
from termfit.cli.wording import note, worded
from termfit.errors import Detail, InputError, check_choice, warn

if TYPE_CHECKING:
    import pandas as pd

    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.history.record import History

_OUT_OF_LINE = "out_of_line"
_MORE = "More is in --format csv."
ScreenTable = Literal["screen", "switches", "butterflies"]


@dataclass(frozen=True)
class Screen:
    """The options of the screen itself."""

    history: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A stored history. Default: the file's earlier dates."),
    ] = None
    window: Annotated[int, typer.Option(help="Earlier dates behind a z-score; 0 for none.")] = 60
    horizon: Annotated[
        str,
        typer.Option(
            metavar="TENOR", help="The holding period for carry, roll-down and expected gain."
        ),
    ] = "3M"
    repo_pct: Annotated[
        float | None,
        typer.Option(help="The continuous financing rate, in percent. Default: the curve's."),
    ] = None
    spread_bp: Annotated[
        float, typer.Option(help="A trade's bid-ask spread, where the file has none.")
    ] = 0.5
    sort: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN",
            help="Highest first, by a column such as z. Default: out_of_line, but residual_bp in "
            "CSV and JSON.",
        ),
    ] = None
    show: Annotated[ScreenTable, typer.Option(help="The table to print.")] = "screen"
    bond: Annotated[
        str | None, typer.Option(metavar="ID", help="With --out, the bond to plot through time.")
    ] = None


def richcheap(
    files: FilesArgument,
    options: Screen,
    source: Source,
    method: Method,
    sample: SampleOptions,
    indexing: IndexOptions,
    output: Output,
) -> None:
    """Screen one day's bonds for rich and cheap.

    Those furthest from fair value, or from their own past, come first. --out adds report.html, a
    workbook and plots.
    """
    from termfit.screening.screen import screened
    from termfit.screening.signals import check_window
    from termfit.screening.switches import butterflies, switches

    if options.window or options.history:
        check_window(options.window)
    source.only("nominal", "real")
    horizon, *others = parse_tenors(options.horizon, "--horizon") or [0]
    if others:
        warn(f"--horizon takes one tenor, so only the first of {options.horizon} is used.")
    wanted = Wanted(source, sample.selection(), indexing, beside=True)
    quotes = wanted.reader.recent(files, 0 if options.history else options.window)
    _, curve, nominal = wanted.fit(quotes, method.fitter())
    describe(curve)
    history = _history(quotes, curve, wanted, options)
    if options.bond and (history is None or not output.out):
        warn("--bond has no effect: its plot needs --out, and earlier dates or --history.")
    repo_rate = None if options.repo_pct is None else options.repo_pct / 100
    found = screened(curve, () if method.effects == "none" else "auto", horizon, repo_rate)
    found = found.against(history, options.window).beside(nominal)
    for_scripts, for_eyes = _ordered(found.table, options.sort)
    tables = {
        "screen": for_scripts,
        "switches": switches(found.table, spread_bp=options.spread_bp),
        "butterflies": butterflies(found.table, spread_bp=options.spread_bp),
    }
    if output.format != "table":
        replace(output, out=None).show(tables[options.show], options.show)
    elif options.show == "screen":
        typer.echo(screen_text(for_eyes), nl=False)
        note(f"{SHORT_LEGEND} {_MORE}")
        note(Detail(legend(for_eyes)))
        note(findings(for_eyes.sort_index()))
    else:
        typer.echo(trades_text(tables[options.show]), nl=False)
        note(f"{TRADES_LEGEND} {_MORE}")
    if output.out:
        from termfit.reports.fit_files import FitFiles
        from termfit.reports.page import Earlier

        out = FitFiles(output.out, curve, nominal, output.excel, worded)
        previous = None if history is None else Earlier.in_history(history, curve.matrix.date)
        out.write_fit(curve, previous, found)
        out.write_tables(tables, for_eyes)
        if history is not None and (bond := options.bond or _first_known(for_eyes, history)):
            out.write_history(history, bond, options.window)


def _ordered(screen: "pd.DataFrame", by: str | None) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """Return the screen as scripts get it, and as people do. The second's index is its rank."""
    from termfit.screening.ranking import out_of_line

    ranked = out_of_line(screen)
    if by is None or by == _OUT_OF_LINE:
        return ranked if by else screen, ranked
    column = {heading: name for name, heading in HEADINGS.items()}.get(by, by)
    if column == "z_score" and column not in screen:
        raise InputError("There is no z-score to sort by. Give over ten dates, or --history.")
    check_choice(column, [*ranked, _OUT_OF_LINE], "column to sort by")
    for_scripts, for_eyes = (
        table.sort_values(column, ascending=False, kind="stable")
        for table in (screen if column in screen else ranked, ranked)
    )
    return for_scripts, for_eyes


def _first_known(screen: "pd.DataFrame", history: "History") -> str | None:
    known = set(history.residuals["id"].unique())
    return next((bond for bond in screen["id"] if bond in known), None)


def _history(
    quotes: "pd.DataFrame", curve: "FittedCurve", wanted: Wanted, options: Screen
) -> "History | None":
    from termfit.history.fit_dates import fit_history
    from termfit.history.store import load_history
    from termfit.screening.signals import LEAST_DAYS

    if options.history:
        return load_history(options.history)
    if "date" not in quotes or quotes["date"].nunique() <= LEAST_DAYS:
        return None
    with progress("Fitting earlier dates") as advance:
        return fit_history(
            quotes, wanted.source.market, curve.fitter, progress=advance, **wanted.history_options
        )
