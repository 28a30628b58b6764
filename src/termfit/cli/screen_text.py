"""A screen or its trades, cut down to a terminal of 100 columns."""

import textwrap
from typing import TYPE_CHECKING, Any

from termfit.cli.output import aligned
from termfit.errors import shortened

if TYPE_CHECKING:
    import pandas as pd

SHORT_LEGEND = "Gaps are in bp, and positive is cheap. --verbose explains the columns."
TRADES_LEGEND = "Nominals are per 100 of the first bond. Gains are in bp on its DV01."
_WIDTH, _LEAST_NAME, _TRADE_NAME, _MOST_NAMED = 100, 16, 26, 5
HEADINGS = {
    "name": "name",
    "maturity": "maturity",
    "yield_pct": "yield",
    "breakeven_pct": "b/even",
    "signal": "signal",
    "score": "score",
    "unexplained_bp": "vs_fair",
    "explained_bp": "effects",
    "residual_bp": "resid",
    "z_score": "z",
    "carry_bp": "carry",
    "rolldown_bp": "roll",
}
_TRADES = {
    **{name: name for name in ("buy", "sell", "side", "body", "gross_bp", "cost_bp", "net_bp")},
    "short_wing": "short wing",
    "long_wing": "long wing",
    "sell_nominal": "nominal",
    "short_nominal": "short",
    "long_nominal": "long",
}


def screen_text(ranked: "pd.DataFrame") -> str:
    """Lay out the main columns of the table of `out_of_line`. Names get the room that is left."""
    marks = ranked["extrapolated"].map({True: "*", False: ""})
    shown = ranked.assign(signal=ranked["signal"] + marks).filter(list(HEADINGS))
    shown = shown.drop(columns="residual_bp" if "z_score" in shown else [])
    decimals = {"yield_pct": 3, "breakeven_pct": 2, "z_score": 1, "score": 2, "": 1}
    taken = max(map(len, aligned(shown.drop(columns="name"), HEADINGS, decimals).splitlines()))
    names = shown["name"].map(lambda name: shortened(name, max(_WIDTH - 2 - taken, _LEAST_NAME)))
    return aligned(shown.assign(name=names), HEADINGS, decimals)


def legend(ranked: "pd.DataFrame") -> str:
    """Say what the columns of `screen_text` mean."""
    last = (
        "z sets that sum against the bond's own past."
        if "z_score" in ranked
        else "That sum is resid."
    )
    if "breakeven_pct" in ranked:
        last += " Yields are real; b/even is the inflation at which a nominal bond pays as well."
    return textwrap.fill(
        "Yield is in percent and gaps in bp; positive is cheap. vs_fair is the gap to fair value, "
        "and effects is what the coupon and other lasting effects explain; they add up to the gap "
        f"to the fitted curve. {last} A score above 1 is more than noise and the bid-ask spread, "
        "with the bond held out so that it cannot pull the curve. * marks an end of the curve, "
        "where a signal is less sure. carry and roll are gains in yield over the --horizon.",
        _WIDTH,
    )


def findings(ranked: "pd.DataFrame") -> str:
    """Name the leading bonds again, since the top of a long table scrolls out of sight."""
    found = ranked[ranked["signal"] != "fair"]
    if found.empty:
        return "No bond is out of line."
    lines = [_finding(bond) for bond in found.head(_MOST_NAMED).itertuples()]
    more = [f"and {len(found) - len(lines)} more"] * (len(found) > len(lines))
    return "\n  ".join([f"Out of line: {len(found)} of {len(ranked)}.", *lines, *more])


def _finding(bond: Any) -> str:
    if bond.signal == bond.verdict:
        what = f"is {abs(bond.unexplained_bp):.1f} bp {bond.signal} to fair value"
        what += f", {abs(bond.held_out_bp):.1f} when held out" * (bond.status == "ok")
    else:
        what = f"has {bond.signal} {abs(bond.deviation_bp):.1f} bp from its usual level"
        what += f", and is {bond.verdict} to fair value" * (bond.verdict != "fair")
    remark = " (an end of the curve)" * bond.extrapolated
    return f"{bond.name} {what}{remark if bond.status == 'ok' else ' (left out of the fit)'}"


def trades_text(trades: "pd.DataFrame") -> str:
    """Lay out the 20 best switches or butterflies."""
    table = trades.head(20).drop(columns=["gross_bp", "cost_bp"] if "body" in trades else [])
    shown = table[[name for name in table if name in _TRADES]]
    width = 21 if "body" in table else _TRADE_NAME
    words = shown.select_dtypes(exclude=["number", "datetime"])
    return aligned(shown.assign(**words.map(shortened, width=width)), _TRADES)
