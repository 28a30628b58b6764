"""``termfit richcheap``."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from termfit.cli.fitting import Method, Sample
from termfit.cli.output import Format, Output, aligned, note, parse_tenors, progress
from termfit.cli.source import FileArgument, Source

if TYPE_CHECKING:
    import pandas as pd

    from termfit.analysis.history import History
    from termfit.fitters.fitted_curve import FittedCurve


class Show(StrEnum):
    """Which table goes to standard output."""

    screen = "screen"
    switches = "switches"
    butterflies = "butterflies"


@dataclass(frozen=True)
class Screen:
    """The options of the screen itself."""

    history: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A stored history. Default: the file's earlier dates."),
    ] = None
    window: Annotated[int, typer.Option(help="Earlier dates behind a z-score; 0 for none.")] = 60
    horizon: Annotated[str, typer.Option(help="For carry, roll-down and expected gain.")] = "3M"
    repo_pct: Annotated[
        float | None, typer.Option(help="Financing rate. Default: the curve's.")
    ] = None
    spread_bp: Annotated[float, typer.Option(help="Bid-ask spread where the file has none.")] = 0.5
    sort: Annotated[str, typer.Option(metavar="COLUMN", help="Such as z_score.")] = "residual_bp"
    show: Annotated[Show, typer.Option(help="The table to print.")] = Show.screen
    bond: Annotated[
        str | None, typer.Option(metavar="ID", help="With --out, the bond to plot through time.")
    ] = None


def richcheap(
    file: FileArgument,
    source: Source,
    method: Method,
    sample: Sample,
    options: Screen,
    output: Output,
) -> None:
    """Screen one day's bonds against the fitted curve, cheapest first."""
    from termfit.analysis.screen import rich_cheap
    from termfit.analysis.trades import butterflies, switches
    from termfit.cashflows.matrix import CashflowMatrix
    from termfit.errors import check_choice

    quotes = replace(source, date=None).quotes(file)
    matrix = CashflowMatrix.from_quotes(
        quotes, source.market, source.date, selection=sample.selection()
    )
    curve = method.fit(matrix)
    history = _history(quotes, curve, source, sample, options)
    screen = rich_cheap(
        curve,
        history,
        effects=() if method.effects == "none" else "auto",
        horizon=(parse_tenors(options.horizon) or [0])[0],
        repo_rate=None if options.repo_pct is None else options.repo_pct / 100,
        window=options.window,
    )
    check_choice(options.sort, list(screen), "column to sort by")
    tables = {"screen": screen.sort_values(options.sort, ascending=False, kind="stable")}
    tables["switches"] = switches(screen, spread_bp=options.spread_bp)
    tables["butterflies"] = butterflies(screen, spread_bp=options.spread_bp)
    shown = tables[options.show]
    if output.format is Format.table:
        typer.echo(brief(shown), nl=False)
        note(
            f"{LEGEND if options.show is Show.screen else _TRADES_LEGEND}\nMore is in --format csv."
        )
    else:
        replace(output, out=None).show(shown, options.show)
    if output.out:
        from termfit.reports.fit_files import write_screen_files

        write_screen_files(curve, tables, history, options.bond, output.out)


LEGEND = "Yield is in percent and the rest in bp; positive is cheap. * marks an end of the curve."
_TRADES_LEGEND = "Nominals are per 100 of the first bond. Gains are in bp on its DV01."
_HEADINGS = {
    "name": "name",
    "maturity": "maturity",
    "yield_pct": "yield",
    "residual_bp": "residual",
    "unexplained_bp": "unexpl",
    "z_spread_bp": "z_spread",
    "carry_bp": "carry",
    "rolldown_bp": "roll",
    "z_score": "z",
    "verdict": "verdict",
    **{name: name for name in ("buy", "sell", "side", "body", "gross_bp", "cost_bp", "net_bp")},
    "short_wing": "short wing",
    "long_wing": "long wing",
    "sell_nominal": "nominal",
    "short_nominal": "short",
    "long_nominal": "long",
}


def brief(table: "pd.DataFrame") -> str:
    """Lay out as much of a screen, or of its 20 best trades, as fits in 100 columns."""
    if "verdict" in table:
        marks = table["extrapolated"].map({True: "*", False: ""})
        table = table.assign(verdict=table["verdict"] + marks)
        table = table.drop(columns="z_spread_bp" if "z_score" in table else [])
    else:
        table = table.head(20).drop(columns=["gross_bp", "cost_bp"] if "body" in table else [])
    shown = table[[name for name in table if name in _HEADINGS]]
    for name in shown.select_dtypes(exclude=["number", "datetime"]):
        shown = shown.assign(
            **{name: shown[name].map(partial(_shortened, width=21 if "body" in table else 26))}
        )
    return aligned(shown, _HEADINGS)


def _shortened(name: str, width: int) -> str:
    """Cut a long name in the middle, since its ends hold the coupon and the year."""
    return name if len(name) <= width else f"{name[: width - 9]}~{name[-8:]}"


def _history(
    quotes: "pd.DataFrame", curve: "FittedCurve", source: Source, sample: Sample, options: Screen
) -> "History | None":
    from termfit.analysis.signals import LEAST_DAYS
    from termfit.io.histories import fit_history
    from termfit.io.history_store import load_history

    if options.history:
        return load_history(options.history)
    if not options.window or curve.matrix.date is None:
        return None
    dates = quotes["date"][quotes["date"] <= str(curve.matrix.date)].drop_duplicates()
    if len(dates) <= LEAST_DAYS:
        return None
    recent = quotes[quotes["date"].isin(dates.nlargest(options.window + 1))]
    with progress("Fitting earlier dates") as advance:
        return fit_history(
            recent, source.market, curve.fitter, selection=sample.selection(), progress=advance
        )
