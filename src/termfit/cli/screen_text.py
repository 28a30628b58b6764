"""A screen or its trades, cut down to a terminal of 100 columns."""

from typing import TYPE_CHECKING

from termfit.cli.output import aligned

if TYPE_CHECKING:
    import pandas as pd

LEGEND = "Yield is in percent and the rest in bp; positive is cheap. * marks an end of the curve."
TRADES_LEGEND = "Nominals are per 100 of the first bond. Gains are in bp on its DV01."
_HEADINGS = {
    "name": "name",
    "maturity": "maturity",
    "yield_pct": "yield",
    "residual_bp": "residual",
    "unexplained_bp": "unexpl",
    "z_spread_bp": "z_spread",
    "carry_bp": "carry",
    "rolldown_bp": "roll",
    "z_score": "z",
    "verdict": "verdict",
    **{name: name for name in ("buy", "sell", "side", "body", "gross_bp", "cost_bp", "net_bp")},
    "short_wing": "short wing",
    "long_wing": "long wing",
    "sell_nominal": "nominal",
    "short_nominal": "short",
    "long_nominal": "long",
}


def brief(table: "pd.DataFrame") -> str:
    """Lay out as much of a screen, or of its 20 best trades, as fits in 100 columns."""
    if "verdict" in table:
        marks = table["extrapolated"].map({True: "*", False: ""})
        table = table.assign(verdict=table["verdict"] + marks)
        table = table.drop(columns="z_spread_bp" if "z_score" in table else [])
    else:
        table = table.head(20).drop(columns=["gross_bp", "cost_bp"] if "body" in table else [])
    shown = table[[name for name in table if name in _HEADINGS]]
    width = 21 if "body" in table else 26
    words = shown.select_dtypes(exclude=["number", "datetime"])
    return aligned(shown.assign(**words.map(_shortened, width=width)), _HEADINGS)


def _shortened(name: str, width: int) -> str:
    """Cut a long name in the middle, since its ends hold the coupon and the year."""
    return name if len(name) <= width else f"{name[: width - 9]}~{name[-8:]}"
