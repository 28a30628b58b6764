"""The one look that every plot has. It changes none of matplotlib's global settings."""

from pathlib import Path

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from termfit.storage.atomic import atomic_path

# Okabe and Ito's colours, which colour-blind readers can tell apart; dashes do it in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7")
DASHES = ("solid", "dashed", "dotted", "dashdot", (0, (5, 1, 1, 1, 1, 1)))
INK, GRID = "#222222", "#ebebeb"


def styled(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure, labelled and in the house style."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(8, 4.5), layout="constrained").subplots()
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.grid(color=GRID)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def titled(ax: Axes, title: object) -> Axes:
    """Write a title over the left of a plot, as it is."""
    # Without a height, every tick is measured again to place the title.
    ax.set_title(literal(title), loc="left", y=1)
    return ax


def new_figure(width: float, height: float, *, plain: bool = False) -> Figure:
    """Return a figure of this many inches that needs no screen.

    A `plain` one has nothing beside its plots but their labels, and a title over the first row.
    It is saved without the layout engine, which costs as much as the drawing.
    """
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none" if plain else "constrained")
    return figure


def literal(text: object) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return str(text).replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure as PNG, atomically."""
    figure.set_dpi(130)
    # savefig would draw the figure twice, the first time only to lay it out.
    canvas = FigureCanvasAgg(figure)
    # Hinting is most of what a letter costs, and at this size it sharpens nothing.
    with rc_context({"text.hinting": "no_hinting"}), atomic_path(path) as scratch:
        if not isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
            _set_margins(figure)
        canvas.print_png(scratch, pil_kwargs={"compress_level": 3})  # type: ignore[no-untyped-call]


def _set_margins(figure: Figure) -> None:
    """Place a plain figure's plots and labels. Only the vertical ticks have to be measured."""
    plots = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    em, (width, height) = rcParams["font.size"] * figure.dpi / 72, figure.bbox.size
    figure.subplots_adjust(bottom=3.8 * em / height, top=1 - 2.2 * em / height, hspace=0.05)
    labels = [label for ax in plots for label in ax.get_yticklabels()]
    ticks = min(max(label.get_window_extent().width for label in labels) + em, width / 2)
    gutter = ticks + (1.8 if plots[0].get_ylabel() else 0.2) * em
    columns = plots[0].get_gridspec().ncols  # type: ignore[union-attr]
    right = width - 1.5 * em
    each = right / columns - gutter
    figure.subplots_adjust(left=gutter / width, right=right / width, wspace=gutter / each)
    for ax in plots:
        ax.xaxis.set_label_coords(0.5, -2.2 * em / ax.bbox.height)
        ax.yaxis.set_label_coords(-(ticks + 0.2 * em) / ax.bbox.width, 0.5)
