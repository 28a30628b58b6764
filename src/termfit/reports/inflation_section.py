"""The nominal, real and inflation curves, as a report shows them together."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from termfit.conventions.compounding import from_continuous, times_a_year
from termfit.fitters.inflation_curve import InflationCurve
from termfit.reports.charts import chart
from termfit.reports.curve_plots import MATURITY, plot_times
from termfit.reports.look import COLOURS, DASHES, styled

_KEY_TENORS = [2, 3, 5, 10, 20, 30, 40]


def plot_inflation(
    curve: InflationCurve,
    rate: str = "zero",
    ax: Axes | None = None,
    *,
    compounding: str = "continuous",
) -> Axes:
    """Draw the nominal, real and inflation ``zero`` or ``forward`` rates, with a 95% band.

    >>> import termfit as tf
    >>> curves = tf.fit_curves(tf.datasets.path("synthetic_linkers.csv.gz"), "gilt")
    >>> [line.get_label() for line in plot_inflation(curves).lines]
    ['Nominal', 'Real', 'Inflation']
    """
    times = plot_times(curve)[::3]
    times = times[times >= curve._tenors()[0]]
    band = curve.band(times, rate).to_numpy()[:, 2:].T / 100
    limits = 100 * from_continuous(band, times_a_year(compounding), times * (rate == "zero"))
    ax = styled(ax, MATURITY, f"{rate.title()} rate, %")
    for one, colour, dash in zip((curve.nominal, curve.real, curve), COLOURS, DASHES, strict=False):
        rates = 100 * getattr(one, rate)(times, compounding=compounding)
        dash = "dashdot" if dash == "dotted" else dash
        ax.plot(times, rates, color=colour, linestyle=dash, label=one.kind.title())
    # The band of a few bonds may be many times as wide as the rates.
    ax.set_ylim(ax.get_ylim() + np.array([-0.2, 0.2]))
    ax.fill_between(times, *limits, color=COLOURS[2], alpha=0.22, linewidth=0)
    ax.legend(frameon=False)
    return ax


def inflation_section(curve: InflationCurve, compounding: str) -> dict[str, Any]:
    """Return what the template needs."""
    years = np.intersect1d(curve._tenors(), _KEY_TENORS)
    three = (curve.nominal, curve.real, curve)
    rows = [
        (f"{t:g} years", [100 * one.zero(t, compounding=compounding) for one in three])
        for t in years
    ]
    if curve._spans(5, 10):
        rates = [100 * one.forward(5, 10, compounding=compounding) for one in three]
        rows.append(("5 years, 5 ahead", rates))

    def draw(rate: str, ax: Axes) -> None:
        plot_inflation(curve, rate, ax, compounding=compounding)
        # Forward rates leave no room for a legend, and the chart beside them has it.
        ax.legend(frameon=False).set_visible(rate == "zero")

    charts = [
        chart(partial(draw, rate), f"Nominal, real and inflation {rate} rates", (4.0, 3.0))
        for rate in ("zero", "forward")
    ]
    return {"rows": rows, "charts": charts}
