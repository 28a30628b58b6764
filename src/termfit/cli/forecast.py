"""``termfit forecast``."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from termfit.cli.output import Output, TenorsOption, parse_tenors
from termfit.cli.wording import note
from termfit.cli.yields import YieldsArgument, YieldSource, spare_release
from termfit.errors import InputError

if TYPE_CHECKING:
    from termfit.history.forecast_result import Forecast

ForecastTable = Literal["forecast", "record", "past", "factors"]


@dataclass(frozen=True)
class Dynamics:
    """The options that `forecast` takes as they are."""

    method: Annotated[
        Literal["two-step", "state-space"], typer.Option(help="How to estimate the model.")
    ] = "two-step"
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first date to use.")] = None
    date: Annotated[str | None, typer.Option(help="The date to forecast from.")] = None
    record_from: Annotated[
        str | None, typer.Option(metavar="DATE", help="The record's start. Default: half way.")
    ] = None
    decay: Annotated[float | None, typer.Option(help="Fix the decay, a rate a month.")] = None


def forecast(
    sources: YieldsArgument,
    dynamics: Dynamics,
    reading: YieldSource,
    output: Output,
    horizon: Annotated[str, typer.Option(metavar="LIST", help="Such as 12M, or 1M,6M.")] = "12M",
    tenors: TenorsOption = None,
    scenarios: Annotated[
        int | None, typer.Option(metavar="N", help="Draw curves for termfit price. Needs --out.")
    ] = None,
    seed: Annotated[int, typer.Option(help="For the scenarios.")] = 0,
    show: Annotated[ForecastTable, typer.Option(help="The table to print.")] = "forecast",
) -> None:
    """Forecast the curve by dynamic Nelson-Siegel, with its record against no change."""
    from termfit.history import forecasting

    if scenarios is not None and not output.out:
        raise InputError("Scenarios are written to a folder. Give --out.")
    spare_release(output.out)
    ahead = forecasting.forecast(
        reading.panel(sources), horizon.split(","), tenors=parse_tenors(tenors), **asdict(dynamics)
    )
    tables = {"forecast": ahead.table, "record": ahead.record}
    tables |= {"past": ahead.past, "factors": ahead.factors}
    if output.out:
        from termfit.reports.forecast_plot import write_forecast_plot

        if scenarios is not None:
            ahead.scenarios(scenarios, seed=seed).save(output.out / "scenarios.json")
        for name, table in tables.items():
            output.write(table, name if name == "forecast" else f"forecast_{name}")
        ahead.curve().save(output.out / "forecast_curve.json")
        write_forecast_plot(ahead, output.out / "forecast.png")
    replace(output, out=None).show(tables[show], show)
    _describe(ahead)


def _describe(ahead: "Forecast") -> None:
    from termfit.history.forecast_record import scores
    from termfit.history.period_grid import horizon_label

    for text in ahead.notes:
        note(text)
    dates, years = ahead.factors["date"].dt.date, ahead.model.years
    note(
        f"Fitted {len(dates):,} {ahead.period}s from {dates.min()} to {dates.max()}, at "
        f"{years[0]:.3g} to {years[-1]:.3g} years, with an RMS error of "
        f"{(ahead.factors['rms_error_bp'] ** 2).mean() ** 0.5:.1f} bp."
    )
    for row in scores(ahead.past, ["horizon_years"]).itertuples():
        span = horizon_label(row.horizon_years)
        note(
            f"Record at {span}, {row.forecasts:,} made since {ahead.past['date'].min().date()}: "
            f"the model {'beat' if row.ratio < 1 else 'lost to'} no change, with an RMS error of "
            f"{row.rms_error_bp:.1f} bp against {row.no_change_rms_error_bp:.1f}. "
            f"Its 90% intervals held {row.coverage_pct:.0f}% of outcomes."
        )
