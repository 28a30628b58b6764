"""Plots as SVG inside a page."""

import io
import re
from collections.abc import Callable, Sequence

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from termfit.reports.look import GRID
from termfit.reports.templating import template

# Text stays text, and the same plot gives the same bytes.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "termfit"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Matplotlib numbers its groups alike in every plot, and sets a style for the whole document.
_NOT_FOR_A_PAGE = re.compile(r'(?<=<g) id="[^"]*"|<style.*?</style>', re.DOTALL)
_LINK = re.compile(r'<a xlink:href="#bond-(\d+)"[^>]*>')
_POINTS_AN_INCH = 72
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 14, 6, 36


def chart(
    draw: Callable[[Axes], object],
    description: str,
    size: tuple[float, float] = (4.4, 3.0),
    tips: Sequence[str] = (),
) -> Markup:
    """Draw on a figure of this many inches. `tips` show when the pointer is on a bond's point.

    Matplotlib draws the data and chooses the ticks. The template rules and labels the axes, since
    a browser aligns text by itself, and measuring it was most of the cost of a chart.
    """
    width, height = (_POINTS_AN_INCH * inches for inches in size)
    right, bottom = width - _RIGHT, height - _BOTTOM
    ax = Figure(size, frameon=False).add_axes(
        (_LEFT / width, _BOTTOM / height, (right - _LEFT) / width, (bottom - _TOP) / height)
    )
    draw(ax)
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.set_axis_off()
    page = template("chart.svg").render(
        description=description,
        width=width,
        height=height,
        left=_LEFT,
        right=right,
        top=_TOP,
        bottom=bottom,
        across=_ticks(ax.xaxis, _LEFT, right),
        up=_ticks(ax.yaxis, bottom, _TOP),
        ax=ax,
        grid=GRID,
        data=_drawn(ax, tips),
    )
    return Markup(page)


def _ticks(axis: Axis, start: float, end: float) -> dict[float, str]:
    """Return the label at each tick's place, on an axis that runs between two places."""
    (low, high), values = axis.get_view_interval(), axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(list(values))
    shares = ((values - low) / (high - low)).round(6)
    return {
        round(start + share * (end - start), 2): label
        for share, label in zip(shares, labels, strict=True)
        if 0 <= share <= 1
    }


def _drawn(ax: Axes, tips: Sequence[str]) -> Markup:
    text = io.StringIO()
    with matplotlib.rc_context(_SVG):  # type: ignore[arg-type]
        ax.figure.savefig(text, format="svg", metadata=_NO_METADATA)  # type: ignore[union-attr]
    inside = text.getvalue().partition("<svg")[2].partition(">")[2].rpartition("</svg>")[0]

    def with_tip(link: re.Match[str]) -> str:
        return (
            f'<a href="#bond-{link[1]}" tabindex="-1"><title>{escape(tips[int(link[1])])}</title>'
        )

    return Markup(_LINK.sub(with_tip, _NOT_FOR_A_PAGE.sub("", inside)))
