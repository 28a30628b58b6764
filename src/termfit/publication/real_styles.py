"""How each style fits and lays out the real curve."""

from dataclasses import replace

import numpy as np

from termfit.fitters.methods.nelson_siegel import Svensson
from termfit.publication.sample import Sample
from termfit.publication.styles import Style

_FEWEST_LINKERS = 3
# By layout. The Bank starts at two years. Gurkaynak, Sack and Wright (2010) start at 18 months.
_PRESETS = {
    "boe": Style(
        method="vrp",
        sample=Sample(min_days=730),
        tenors=tuple(half / 2 for half in range(5, 81)),
    ),
    "fed": Style(
        method=Svensson(basin="plausible"),
        sample=Sample(min_days=548),
        tenors=tuple(range(2, 21)),
    ),
}
_OTHERS = replace(_PRESETS["boe"], tenors=tuple(range(2, 31)))


def real_style(style: Style) -> Style:
    """Return the style of the real curve that goes out beside a nominal one.

    It keeps the nominal curve's name, layout, compounding and gates, but for those gates that
    speak of the number of bonds or the level of rates.
    """
    preset = _PRESETS.get(style.layout, _OTHERS)
    gates = replace(
        style.gates, min_bonds=_FEWEST_LINKERS, min_forward_pct=-np.inf, max_forward_pct=np.inf
    )
    return replace(
        style,
        method=preset.method,
        sample=preset.sample,
        tenors=preset.tenors,
        gates=gates,
        warm_start=False,
    )
