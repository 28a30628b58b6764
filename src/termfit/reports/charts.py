"""Plots as SVG inside a page."""

import io
import re
from collections.abc import Callable, Sequence

import matplotlib
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Text stays text, and the same plot gives the same bytes.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "termfit"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
# Matplotlib numbers its groups alike in every plot, and sets a style for the whole document.
_NOT_FOR_A_PAGE = re.compile(r'(?<=<g) id="[^"]*"|<style.*?</style>', re.DOTALL)
_LINK = re.compile(r'<a xlink:href="#bond-(\d+)"[^>]*>')


def chart(
    draw: Callable[[Axes], object],
    description: str,
    size: tuple[float, float] = (4.4, 3.0),
    tips: Sequence[str] = (),
) -> Markup:
    """Draw on a figure of this many inches. `tips` show when the pointer is on a bond's point."""
    (width, height), text = size, io.StringIO()
    with matplotlib.rc_context(_SVG):  # type: ignore[arg-type]
        figure = Figure(size)
        # Fixed margins save the second drawing that a layout engine needs.
        draw(figure.add_axes((0.72 / width, 0.5 / height, 1 - 0.92 / width, 1 - 0.58 / height)))
        figure.savefig(text, format="svg", metadata=_NO_METADATA)
    body = _NOT_FOR_A_PAGE.sub("", text.getvalue().partition("<svg")[2].partition(">")[2])
    body = _LINK.sub(
        lambda link: (
            f'<a href="#bond-{link[1]}" tabindex="-1"><title>{escape(tips[int(link[1])])}</title>'
        ),
        body,
    )
    head = Markup('<svg role="img" aria-label="{}" viewBox="0 0 {:g} {:g}">')
    return head.format(description, 72 * width, 72 * height) + Markup(body)
