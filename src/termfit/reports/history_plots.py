"""Plots of residuals through time. Each draws on `ax`, or on a new figure, and returns the axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from termfit.errors import InputError, check_choice
from termfit.history.record import History
from termfit.reports.look import COLOURS, INK, literal, styled, titled
from termfit.screening.signals import WINDOW, residual_scores

_MOST_NAMES = 45


def plot_heat_map(history: History, ax: Axes | None = None) -> Axes:
    """Draw every bond's residual on every date, the longest bond at the top.

    >>> import termfit as tf
    >>> history = tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")
    >>> plot_heat_map(history).get_title(loc="left")
    'Residuals through time'
    """
    if history.residuals.empty:
        raise InputError("The history has no residuals to draw. See its failures.")
    ax = styled(ax, "", "")
    latest = history.residuals.groupby("id").last()
    due = (latest["date"] - latest["date"].max()).dt.days / 365 + latest["maturity_years"]
    panel = history.panel("residual_bp")[due.sort_values().index]
    limit = max(float(np.nanpercentile(np.abs(panel), 98)), 0.1)
    rows = np.arange(panel.shape[1])
    mesh = ax.pcolormesh(
        panel.index, rows, panel.T, cmap="RdBu", vmin=-limit, vmax=limit, rasterized=True
    )
    named = rows[:: -(-len(rows) // _MOST_NAMES)]
    ax.set_yticks(
        named, [literal(name) for name in latest["name"][panel.columns[named]]], fontsize=7
    )
    ax.set_facecolor("0.8")
    ax.grid(False)
    titled(ax, "Residuals through time")
    scale = "Residual, bp (cheap above 0; grey has no price)"
    ax.figure.colorbar(mesh, ax=ax, label=scale, extend="both", fraction=0.1, pad=0.03)
    return with_dates(ax)


def plot_bond_history(
    history: History, bond: str, ax: Axes | None = None, *, window: int = WINDOW
) -> Axes:
    """Draw one bond's leave-one-out residual, by id or name, with the band of z-scores within 2.

    >>> import termfit as tf
    >>> history = tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")
    >>> plot_bond_history(history, history.residuals["id"][9]).get_ylabel()
    'Leave-one-out residual, bp'
    """
    residuals = history.residuals
    own = residuals[(residuals["id"] == bond) | (residuals["name"] == bond)]
    if own.empty:
        check_choice(bond, dict.fromkeys([*residuals["id"], *residuals["name"]]), "bond", most=3)
    own = own.merge(residual_scores(history, window), on=["date", "id"], how="left")
    usual, spread = own["held_out_bp"] - own["deviation_bp"], own["deviation_bp"] / own["z_score"]
    ax = styled(ax, "", "Leave-one-out residual, bp")
    ax.fill_between(
        own["date"],
        usual - 2 * spread,
        usual + 2 * spread,
        color=COLOURS[0],
        alpha=0.15,
        linewidth=0,
        label="z-score within 2",
    )
    ax.plot(own["date"], usual, color=COLOURS[0], linestyle="dashed", label="Usual level")
    ax.plot(
        own["date"], own["held_out_bp"], color=INK, linewidth=1.2, label="Residual (cheap above)"
    )
    titled(ax, own["name"].iloc[-1])
    ax.legend(frameon=False)
    return with_dates(ax)


def with_dates(ax: Axes) -> Axes:
    """Label the horizontal axis with dates."""
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return ax
