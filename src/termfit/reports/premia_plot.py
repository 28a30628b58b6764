"""The plot of term premia."""

from pathlib import Path

from matplotlib.axes import Axes

from termfit.errors import InputError, listing
from termfit.history.premia import TermPremia
from termfit.reports.history_plots import with_dates
from termfit.reports.look import COLOURS, DASHES, INK, new_figure, save_figure, styled


def plot_premia(premia: TermPremia, tenor: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw one rate through time with its two parts, by default at the longest maturity.

    >>> import termfit as tf
    >>> premia = tf.term_premia(tf.datasets.path("synthetic_premia.csv.gz"))
    >>> plot_premia(premia, 5).get_title(loc="left")
    'The 5-year zero rate and its parts'
    """
    known = premia.table["maturity_years"]
    years = known.max() if tenor is None else tenor
    rows = premia.table[(known - years).abs() < 0.004]
    if rows.empty:
        choices = listing((f"{one:g}" for one in known.unique()), 10)
        raise InputError(f"There are no premia at {years:g} years. Choose from: {choices}.")
    ax = styled(ax, "", "Percent")
    ax.axhline(0, color="0.6", linewidth=0.8)
    lines = {"fitted": (INK, DASHES[0]), "expected": (COLOURS[1], DASHES[1])}
    labels = "Fitted rate", "Expected short rates", "Term premium"
    lines["premium"] = COLOURS[0], DASHES[0]
    for (part, (colour, dash)), label in zip(lines.items(), labels, strict=True):
        ax.plot("date", f"{part}_pct", data=rows, label=label, color=colour, ls=dash, lw=1.1)
    band = rows["date"], rows["lower_pct"], rows["upper_pct"]
    ax.fill_between(*band, color=COLOURS[0], alpha=0.18, linewidth=0, label="Its 90% interval")
    rate = f"{years:.3g}-year zero rate"
    if "start_years" in rows and (start := rows["start_years"].iloc[0]):
        rate = f"forward rate from {start:.3g} to {years:.3g} years"
    ax.set_title(f"The {rate} and its parts", loc="left")
    ax.legend(frameon=False, ncols=4, loc="upper center", bbox_to_anchor=(0.5, -0.08))
    return with_dates(ax)


def write_premia_plot(premia: TermPremia, path: Path) -> None:
    """Write `plot_premia` as PNG."""
    figure = new_figure(9, 5)
    plot_premia(premia, ax=figure.subplots())
    save_figure(figure, path)
