"""A forecast beside its record. Each plot draws on `ax`, or on a new figure, and returns it."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from termfit.history.forecast_result import Forecast
from termfit.reports.curve_plots import MATURITY
from termfit.reports.look import COLOURS, INK, new_figure, save_figure, styled


def plot_forecast(forecast: Forecast, ax: Axes | None = None) -> Axes:
    """Draw the last curve, and the forecast at the longest horizon with its interval.

    >>> import termfit as tf
    >>> plot_forecast(tf.forecast(tf.datasets.path("synthetic_yields.csv"), "1M")).get_ylabel()
    'Zero rate, %'
    """
    rows, last = _longest(forecast.table), forecast.observed.iloc[-1].dropna()
    years, colour = rows["maturity_years"], COLOURS[0]
    ax = styled(ax, MATURITY, "Zero rate, %")
    ends = rows["lower_pct"], rows["upper_pct"]
    ax.fill_between(years, *ends, color=colour, alpha=0.15, linewidth=0, label="90% interval")
    ax.plot(years, rows["zero_pct"], ".-", color=colour, label="Forecast")
    ax.plot(last.index, last, ".--", color=INK, label=f"On {forecast.origin.settlement}")
    ax.set_title(f"Forecast for {forecast.curve().settlement}", loc="left")
    ax.legend(frameon=False)
    return ax


def plot_forecast_record(forecast: Forecast, ax: Axes | None = None) -> Axes:
    """Draw the past errors at the longest horizon, of the model and of no change.

    >>> import termfit as tf
    >>> forecast = tf.forecast(tf.datasets.path("synthetic_yields.csv"), "1M")
    >>> [line.get_label() for line in plot_forecast_record(forecast).lines]
    ['The model', 'No change']
    """
    rows = _longest(forecast.record)
    years = rows["maturity_years"]
    ax = styled(ax, MATURITY, "RMS error, bp (lower is better)")
    ax.plot(years, rows["rms_error_bp"], ".-", color=COLOURS[0], label="The model")
    ax.plot(years, rows["no_change_rms_error_bp"], ".--", color=INK, label="No change")
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    first = forecast.past["date"].min().date()
    ax.set_title(f"Record of {rows['forecasts'].max():,} forecasts since {first}", loc="left")
    ax.legend(frameon=False)
    return ax


def write_forecast_plot(forecast: Forecast, path: Path) -> None:
    """Write both plots side by side, as PNG."""
    figure = new_figure(11, 4.5)
    ahead, behind = figure.subplots(1, 2)
    plot_forecast(forecast, ahead)
    plot_forecast_record(forecast, behind)
    save_figure(figure, path)


def _longest(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["horizon_years"] == table["horizon_years"].max()]
