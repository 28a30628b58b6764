"""Plots of spreads to a benchmark. Each draws on `ax`, or on a new figure, and returns the axes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from termfit.errors import InputError, check_choice, listing, shortened
from termfit.reports.curve_plots import MATURITY
from termfit.reports.history_plots import with_dates
from termfit.reports.look import COLOURS, DASHES, literal, new_figure, save_figure, styled
from termfit.spreads.spread_tables import Spreads

_MOST_LINES, _MOST_WITH_BONDS, _LONGEST_NAME = 12, 3, 28


def plot_spreads(
    spreads: Spreads, ax: Axes | None = None, *, issuers: Sequence[str] | None = None
) -> Axes:
    """Draw the latest date's spreads by maturity: of `issuers`, or of the twelve with most bonds.

    For up to three, each bond's z-spread is a dot. That is a mean over the bond's payments, so
    long bonds lie below a rising curve.

    >>> import termfit as tf
    >>> gilts = tf.read_quotes(tf.datasets.path("synthetic_day.csv"), market="gilt")
    >>> agency = gilts[["date", "coupon", "maturity"]].assign(yield_pct=gilts["yield_pct"] + 0.4)
    >>> spreads = tf.fit_spreads(agency.assign(issuer="Agency"), gilts, "gilt")
    >>> plot_spreads(spreads).get_ylabel()
    'Zero-coupon spread, bp'
    """
    day = spreads.table[spreads.table["date"] == pd.Timestamp(spreads.date)]
    names, among = _chosen(spreads, day, issuers)
    ax = styled(ax, MATURITY, "Zero-coupon spread, bp")
    # A tenor that an issuer lacks breaks its line.
    lines = day.pivot_table("spread_bp", "maturity_years", "issuer")[names]
    for name, colour in _draw(ax, lines, marker="o", markersize=2.5).items():
        if len(names) <= _MOST_WITH_BONDS:
            bonds = spreads.bonds[spreads.bonds["issuer"] == name]
            ax.scatter(
                bonds["maturity_years"],
                bonds["spread_bp"],
                s=9,
                color=colour,
                alpha=0.3,
                linewidth=0,
            )
    ax.set_xlim(left=0)
    ax.set_title(literal(f"Spreads to {spreads.benchmark} on {spreads.date}{among}"), loc="left")
    return ax


def plot_spread_history(
    spreads: Spreads,
    tenor: float | None = None,
    ax: Axes | None = None,
    *,
    issuers: Sequence[str] | None = None,
) -> Axes:
    """Draw the spreads at one `tenor` through time; by default the one nearest to ten years.

    >>> import termfit as tf
    >>> gilts = tf.read_quotes(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")[:84]
    >>> agency = gilts[["date", "coupon", "maturity"]].assign(yield_pct=gilts["yield_pct"] + 0.4)
    >>> spreads = tf.fit_spreads(agency.assign(issuer="Agency"), gilts, "gilt")
    >>> plot_spread_history(spreads, 5).get_ylabel()
    'Zero-coupon spread, bp'
    """
    tenors = np.unique(spreads.table["maturity_years"])
    if tenor is None:
        tenor = float(tenors[np.argmin(np.abs(tenors - 10))])
    elif tenor not in tenors:
        raise InputError(
            f"There is no spread at {tenor:g} years. Choose from {listing(tenors, 20)}."
        )
    rows = spreads.table[spreads.table["maturity_years"] == tenor]
    names, among = _chosen(spreads, rows, issuers)
    ax = styled(ax, "", "Zero-coupon spread, bp")
    dates = spreads.groups["date"].dropna().unique()
    lines = rows.pivot_table("spread_bp", "date", "issuer")[names].reindex(dates)
    _draw(ax, lines, marker="o", markersize=2.5 if len(dates) < 30 else 0)
    ax.set_title(literal(f"{tenor:g}-year spreads to {spreads.benchmark}{among}"), loc="left")
    return with_dates(ax)


def write_spread_plots(spreads: Spreads, folder: Path) -> None:
    """Write ``spreads.png`` and, for several dates, ``spread_history.png``."""
    plots: dict[str, Any] = {"spreads": plot_spreads}
    if spreads.table["date"].nunique() > 1:
        plots["spread_history"] = plot_spread_history
    for name, plot in plots.items():
        figure = new_figure(9, 5)
        plot(spreads, ax=figure.subplots())
        save_figure(figure, folder / f"{name}.png")


def _chosen(
    spreads: Spreads, rows: pd.DataFrame, issuers: Sequence[str] | None
) -> tuple[list[str], str]:
    """Return the names to draw, and words for the title if some are passed over."""
    present = rows["issuer"].unique().tolist()
    if issuers is not None:
        names = [issuers] if isinstance(issuers, str) else list(issuers)
        for name in names:
            check_choice(name, present, "issuer")
        return names, ""
    largest = spreads.groups.groupby("issuer")["bonds"].max()[present].nlargest(_MOST_LINES)
    return list(largest.index), f": the {len(largest)} largest of {len(present)}" * (
        len(present) > _MOST_LINES
    )


def _draw(ax: Axes, lines: pd.DataFrame, **style: Any) -> dict[str, str]:
    """Draw a line per column, with the legend in the order of their last values. Return colours."""
    colours, drawn = {}, []
    for place, name in enumerate(lines.ffill().iloc[-1].sort_values(ascending=False).index):
        colours[name], dashes = COLOURS[place % len(COLOURS)], DASHES[place // len(COLOURS) % 5]
        drawn += ax.plot(lines[name], color=colours[name], linestyle=dashes, linewidth=1.4, **style)
    labels = [literal(shortened(name, _LONGEST_NAME)) for name in colours]
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.legend(drawn, labels, frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return colours
