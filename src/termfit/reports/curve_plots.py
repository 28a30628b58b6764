"""Plots of curves and fits. Each draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure

from termfit.arrays import Floats
from termfit.curves.curve import Curve
from termfit.errors import shortened
from termfit.fitters.fitted_curve import FittedCurve
from termfit.reports.look import COLOURS, DASHES, INK, literal, new_figure, styled, titled
from termfit.reports.shown_rates import rate_band, reach

MATURITY = "Years to maturity"


def plot_curve(curve: Curve, ax: Axes | None = None) -> Axes:
    """Draw the zero, forward and par curves, in percent.

    >>> import termfit as tf
    >>> len(plot_curve(tf.fitter().fit(tf.datasets.gilts_1996())).lines)
    3
    """
    ax = styled(ax, MATURITY, "Rate, %")
    times = plot_times(curve)
    rates = {"Zero": curve.zero(times), "Forward": curve.forward(times), "Par": curve.par(times)}
    for (label, values), colour, dash in zip(rates.items(), COLOURS, DASHES, strict=False):
        ax.plot(times, 100 * values, color=colour, linestyle=dash, label=label)
    ax.legend(frameon=False)
    return ax


def plot_yields(curve: FittedCurve, ax: Axes | None = None) -> Axes:
    """Draw the market's yields over the fitted curves.

    >>> import termfit as tf
    >>> plot_yields(tf.fitter().fit(tf.datasets.gilts_1996())).get_ylabel()
    'Rate, %'
    """
    ax = plot_curve(curve, ax)
    bonds = curve.residuals
    size = 18 if len(bonds) < 100 else 6
    ax.scatter(
        bonds["maturity_years"], bonds["yield_pct"], size, INK, zorder=3, label="Market yields"
    )
    ax.legend(frameon=False)
    return ax


def plot_band(
    curve: FittedCurve,
    rate: str = "zero",
    ax: Axes | None = None,
    *,
    compounding: str = "continuous",
    par_coupons: str | None = None,
) -> Axes:
    """Draw the ``zero``, ``forward`` or ``par`` curve in percent, with its pointwise 95% band.

    >>> import termfit as tf
    >>> plot_band(tf.fitter().fit(tf.datasets.bunds_1998()), "par").get_ylabel()
    'Par rate, %'
    """
    times = supported_times(curve)
    values, lower, upper = rate_band(curve, times, rate, compounding, par_coupons)
    ax = styled(ax, MATURITY, f"{rate.title()} rate, %")
    colour = COLOURS[("zero", "forward", "par").index(rate)]
    ax.fill_between(times, lower, upper, color=colour, alpha=0.22, linewidth=0)
    ax.plot(times, values, color=colour)
    return ax


def plot_change(
    curve: FittedCurve,
    previous: Curve | None,
    ax: Axes | None = None,
    *,
    compounding: str = "continuous",
    label: str = "Before",
) -> Axes:
    """Draw the zero and par curves and the market's yields, and any earlier zero curve.

    >>> import termfit as tf
    >>> curve = tf.fitter().fit(tf.datasets.bunds_1998())
    >>> len(plot_change(curve, tf.SvenssonCurve((0.05, -0.02, 0), (4,))).lines)
    3
    """
    ax, times, bonds = styled(ax, MATURITY, "Rate, %"), supported_times(curve), curve.residuals
    zeros = 100 * curve.zero(times, compounding=compounding)
    ax.plot(times, zeros, color=COLOURS[0], linewidth=2, label="Zero curve", zorder=3)
    # Yields lie along the par curve, which on a slope is some way from the zero curve.
    ax.plot(times, 100 * curve.par(times), color="0.55", linewidth=1, label="Par curve")
    if previous is not None:
        times = times[times <= previous.horizon]
        zeros = 100 * previous.zero(times, compounding=compounding)
        ax.plot(times, zeros, color=COLOURS[1], linestyle="dashed", label=literal(label))
    size = 12 if len(bonds) < 100 else 4
    ax.scatter(bonds["maturity_years"], bonds["yield_pct"], size, INK, label="Market yields")
    ax.legend(frameon=False)
    return ax


def plot_residuals(curve: FittedCurve, ax: Axes | None = None, *, labels: int = 3) -> Axes:
    """Draw each bond's residual in bp, naming this many of the cheapest and of the richest.

    >>> import termfit as tf
    >>> len(plot_residuals(tf.fitter().fit(tf.datasets.gilts_1996()), labels=2).texts)
    4
    """
    ax = styled(ax, MATURITY, "Residual, bp (cheap above)")
    bonds = curve.residuals.sort_values("residual_bp")
    named = pd.concat([bonds.head(labels), bonds.tail(labels)[::-1]]).drop_duplicates()
    draw_gaps(ax, bonds, "residual_bp", named)
    return ax


def draw_gaps(ax: Axes, bonds: pd.DataFrame, column: str, named: pd.DataFrame) -> None:
    """Draw a column of bp by maturity, with the names of some bonds. The index is the matrix's."""
    years, gaps = bonds["maturity_years"], bonds[column]
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.vlines(years, 0, gaps, color="0.75", linewidth=0.8)
    points = ax.scatter(years, gaps, 16, np.where(gaps > 0, COLOURS[0], COLOURS[1]), zorder=3)
    # In a page, each point links to its row of the matrix.
    points.set_urls([f"#bond-{row}" for row in bonds.index])
    if (left_out := bonds["status"] != "ok").any():
        ax.scatter(
            years[left_out], gaps[left_out], 70, INK, marker="x", label="Left out of the fit"
        )
        ax.legend(frameon=False)
    ax.margins(y=0.18)
    _name_points(ax, named[["name", "maturity_years", column]])


def plot_comparison(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the in-sample and held-out errors of `compare`.

    >>> import termfit as tf
    >>> plot_comparison(tf.compare(tf.datasets.bunds_1998(), ["vrp"])).get_xlabel()
    'RMS error, bp'
    """
    ax = styled(ax, "RMS error, bp", "")
    rows = np.arange(len(table))
    ax.barh(rows - 0.2, table["held_out_bp"], 0.4, color=COLOURS[0], label="Held out")
    ax.barh(rows + 0.2, table["in_sample_bp"], 0.4, color=COLOURS[3], label="In sample")
    ax.set_yticks(rows, [literal(name) for name in table["method"]])
    ax.set_ylim(len(table) - 0.4, -0.6)
    ax.grid(False, axis="y")
    ax.legend(frameon=False, loc="upper right")
    return ax


def fit_figure(curves: Sequence[FittedCurve], titles: Sequence[str] | None = None) -> Figure:
    """Make one figure of market yields, fitted curves and residuals, with a column per fit."""
    figure = new_figure(max(8, 6.2 * len(curves)), 7, plain=True)
    axes = figure.subplots(2, len(curves), sharex="col", squeeze=False, height_ratios=[3, 2])
    for column, curve in enumerate(curves):
        title = titles[column] if titles else f"{curve.matrix.date or 'Fitted curve'}"
        title += ", real rates" * (curve.kind == "real")
        error = curve.measured["rms_error_bp"]
        top = plot_yields(curve, axes[0, column])
        titled(top, f"{title}: {curve.fitter.name}, {error:.1f} bp RMS")
        top.set_xlabel("")
        plot_residuals(curve, axes[1, column])
    return figure


def comparison_figure(table: pd.DataFrame, curves: Sequence[FittedCurve]) -> Figure:
    """Make one figure of the methods' errors, and of some of their forward curves."""
    figure = new_figure(12, max(4.5, 1.5 + 0.28 * len(table)))
    left, right = figure.subplots(1, 2)
    plot_comparison(table, left)
    styled(right, MATURITY, "Forward rate, %")
    for curve, colour, dash in zip(curves, COLOURS, DASHES, strict=False):
        times = plot_times(curve)
        right.plot(
            times, 100 * curve.forward(times), color=colour, linestyle=dash, label=curve.fitter.name
        )
    if curves:
        right.legend(frameon=False, title="Best held out")
    return figure


def plot_times(curve: Curve) -> Floats:
    """Return the years to draw a curve at, closer together at the short end."""
    end = curve.horizon if np.isfinite(curve.horizon) else 30.0
    return end * np.linspace(0.05, 1, 400) ** 2


def supported_times(curve: FittedCurve) -> Floats:
    """Return the years to draw a fit at, which start near its shortest bond."""
    roots = np.linspace(np.sqrt(reach(curve)[0]), np.sqrt(curve.horizon), 120)
    return np.minimum(roots**2, curve.horizon)


def _name_points(ax: Axes, bonds: pd.DataFrame) -> None:
    """Write each name beside its point, moving it away from 0 until it covers no name or point."""
    (left, right), (low, high) = ax.get_xlim(), ax.get_ylim()
    line, letter = 0.075 * (high - low), 0.07 * (right - left) * ax.figure.dpi / ax.bbox.width
    dots = np.vstack([c.get_offsets() for c in ax.collections if isinstance(c, PathCollection)])
    placed: list[tuple[float, float]] = []
    for name, x, y in bonds.to_numpy()[::-1]:
        name, at, side = shortened(str(name), 32), y, -1 if x > (left + right) / 2 else 1
        along = side * (dots[:, 0] - x)
        taken = [*dots[(along > 0) & (along < letter * (len(name) + 4)), 1]]
        taken += [v for u, v in placed if abs(x - u) < 0.3 * (right - left)]
        while any(abs(at - v) < line for v in taken):
            at += np.copysign(line / 4, y)
        placed.append((x, at))
        ax.annotate(
            literal(name),
            (x, y),
            (x + side * 0.025 * (right - left), at),
            fontsize=8,
            ha="left" if side > 0 else "right",
            va="center",
            in_layout=False,
            arrowprops={"arrowstyle": "-", "color": "0.6", "lw": 0.5, "relpos": (side < 0, 0.5)},
        )
    heights = [at for _, at in placed]
    ax.set_ylim(
        min([low, *(at - line for at in heights)]), max([high, *(at + line for at in heights)])
    )
