"""``termfit history``."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from termfit.cli.fitting import Method, SampleOptions
from termfit.cli.one_fit import IndexOptions, Wanted
from termfit.cli.output import Output, TenorsOption, parse_tenors, progress
from termfit.cli.source import FilesArgument, Source
from termfit.cli.wording import note, worded
from termfit.errors import FitError, listing, warn

if TYPE_CHECKING:
    from termfit.history.record import History

HistoryTable = Literal[
    "curves", "days", "parameters", "residuals", "exclusions", "scores", "signal", "pca"
]


@dataclass(frozen=True)
class Workers:
    """Where independent tasks run."""

    jobs: Annotated[
        int | None,
        typer.Option(help="Processes; -1 for one per core. Default: several, for long work."),
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None


def history(
    files: FilesArgument,
    source: Source,
    method: Method,
    sample: SampleOptions,
    indexing: IndexOptions,
    workers: Workers,
    output: Output,
    tenors: TenorsOption = None,
    stay_in_basin: Annotated[
        bool, typer.Option("--stay-in-basin", help="Keep Svensson's parameters from jumping.")
    ] = False,
    revise: Annotated[
        bool, typer.Option("--revise", help="Move a history of termfit 1.0 to today's rules.")
    ] = False,
    show: Annotated[
        HistoryTable,
        typer.Option(
            help="The table to print. days has each fit's error, scores each bond's z-scores, and "
            "signal what they foretold."
        ),
    ] = "curves",
) -> None:
    """Fit every date.

    --out stores the history with explorer.html, and a later run fits only what is new.
    """
    from termfit.history.fit_dates import fit_history
    from termfit.history.pca import pca
    from termfit.history.store import market_for
    from termfit.screening.signals import LEAST_DAYS, residual_scores
    from termfit.screening.walk_forward import check_signal

    market: Any = market_for(output.out, source.market, revise)
    wanted = Wanted(replace(source, market=market), sample.selection(), indexing)
    quotes = wanted.reader.quotes(*files)
    with progress("Fitting") as advance:
        fits = fit_history(
            quotes,
            market,
            method.fitter(),
            tenors=parse_tenors(tenors),
            store=output.out,
            stay_in_basin=stay_in_basin,
            revise=revise,
            progress=advance,
            **wanted.history_options,
            **vars(workers),
        )
    for failure in fits.failures.itertuples():
        note(f"{failure.date.date()} failed: {failure.reason}")
    if not fits.models:
        raise FitError("No date could be fitted.")
    if output.out:
        from termfit.reports.explorer import update_explorer

        update_explorer(_reworded(fits), output.out)
    error = fits.days["rms_error_bp"].mean()
    count = f"{len(fits.models)} date{'s' * (len(fits.models) > 1)}"
    note(f"{count} fitted, with a mean RMS error of {error:.2f} bp.")
    if len(noted := fits.days[fits.days["notes"] != ""]):
        dates = listing(noted["date"].dt.date, 2)
        note(f"--show days has notes on {dates}. On the last: {noted['notes'].iloc[-1]}")
    if fits.rules_version < method.fitter().rules_version:
        note(
            "This history goes on by the rules of termfit 1.0, which began it. To move to today's, "
            "give all its price files and --revise."
        )
    if stay_in_basin:
        cost = fits.days["basin_cost_bp"]
        note(f"Staying in one basin costs {cost.mean():.2f} bp a day, at most {cost.max():.2f}.")
    if show == "pca":
        found = pca(fits)
        table = found.explained.join(found.loadings.T.rename(columns="{:g}Y".format)).reset_index()
    elif show == "signal":
        table = check_signal(fits)
    elif show == "scores":
        table = residual_scores(fits)
        if table["z_score"].isna().all():
            warn(f"The scores are blank: a bond needs {LEAST_DAYS} earlier dates.")
    else:
        shown = _reworded(fits) if output.format == "table" else fits
        table = getattr(shown, show).drop(columns="digest", errors="ignore")
    replace(output, out=None).show(table, show)


def _reworded(fits: "History") -> "History":
    """Return a history for people to read, whose remedies are this command's options."""
    days = fits.days
    texts = {name: days[name].map(worded, "ignore") for name in ("status", "warnings", "notes")}
    return replace(fits, days=days.assign(**texts))
