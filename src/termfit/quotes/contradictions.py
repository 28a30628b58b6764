"""Rows whose own figures cannot all be right, in a table whose other rows agree with theirs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, Mask
from termfit.conventions.dates import days_between
from termfit.conventions.markets import US_CORPORATE
from termfit.errors import warn
from termfit.instruments.coupons import CouponPosition
from termfit.quotes.published import Published
from termfit.quotes.quote_table import OK, QuoteTable, first_known, nearly_all, scatter

CONTRADICTS = "contradicts itself: "
OTHER_TERMS_NOTE = "its name shows other terms"

# Rounding, a day of settlement or another side of the market explains less than these.
_YIELD_GAP, _PRICE_GAP, _DAYS_OF_INTEREST = 5 * BP, 0.05, 5
# A gap stands out if it is so many times the table's median one.
_STANDS_OUT = 10
# Bills and bonds in their last year are quoted on bases that differ by this share of the yield.
_SHORT_BASES = 0.1
_WIDE_SPREAD = 1.0


def leave_out_contradictions(
    table: QuoteTable,
    priced: Mask,
    position: CouponPosition,
    figures: dict[str, Any],
    published: Published,
    misnamed: Mask,
) -> None:
    """Leave out those of the `priced` rows that their yield, accrued, prices or name contradict.

    Which cell is wrong cannot be known, so none is trusted. A row stays if its own yield bears out
    its price and terms, since the slip is then in a figure that is not fitted.
    """
    sound, clean = table.live[priced], figures["clean_price"]
    ours, risk = figures["yield_pct"] / 100, figures["dirty_price"] * figures["modified_duration"]
    side, side_yields = (values[priced] for values in one_sided_yields(table))
    short = days_between(position.settlement, position.maturity) <= 366
    with np.errstate(all="ignore"):
        given = first_known(published.yields, side_yields + (side - clean) / risk)
        # A yield of exactly 0 is a placeholder.
        yield_gap = np.where(sound & (given != 0), np.abs(ours - given), np.nan)
        least = np.maximum(_YIELD_GAP + short * _SHORT_BASES * np.abs(ours), _PRICE_GAP / risk)
    wrong_yield = _stand_out(yield_gap, least + published.yield_tolerance)
    unconfirmed = sound & ~(yield_gap <= BP + published.yield_tolerance)

    accrued_gap = np.abs(figures["accrued"] - published.accrued)
    # Conventions differ on who gets a coupon that is about to be paid.
    coupon_apart = np.abs(accrued_gap - position.coupon / position.market.frequency) < _PRICE_GAP
    least = _PRICE_GAP + position.coupon * _DAYS_OF_INTEREST / 365
    wrong_accrued = _stand_out(accrued_gap, least) & ~(coupon_apart & (position.coupon > 0))
    if wrong_accrued.any():
        wrong_accrued &= nearly_all(~published.disagrees(position)[np.isfinite(accrued_gap)])
    wrong_dirty = _stand_out(np.abs(clean + published.accrued - published.dirty_price), _PRICE_GAP)
    spread = (table.numbers("ask") - table.numbers("bid"))[priced]
    reasons = {
        "its yield is not that of its terms": wrong_yield,
        "its accrued interest is not that of its coupon and maturity": wrong_accrued & unconfirmed,
        "its clean price and accrued interest miss its dirty price": wrong_dirty & unconfirmed,
        OTHER_TERMS_NOTE: misnamed[priced] & unconfirmed,
        "its bid and ask are far apart": _far_apart(spread, risk),
    }
    before = table.live
    for reason, rows in reasons.items():
        table.leave_out(scatter(rows, priced, False), CONTRADICTS + reason)
    # The reader has warned of the names.
    if len(found := np.flatnonzero(before & ~table.live & ~misnamed)):
        more = f", with {len(found) - 1} more" if len(found) > 1 else ""
        usual = " Such yields are usually to a call, or allow for a floating period."
        usual *= position.market.name == US_CORPORATE and bool(wrong_yield.any())
        remedy = usual or " Correct the wrong cell, or blank the figure that you do not trust."
        warn(f"{table.where(found[0])} {table.status[found[0]]}; left out{more}.{remedy}")


def one_sided_yields(table: QuoteTable) -> tuple[Floats, Floats]:
    """Return the ask and its yield as a decimal, or else the bid and its; NaN if there are none."""
    for side, words in (("ask", "ask|offer"), ("bid", "bid")):
        header = re.compile(rf"(?:{words})(?:ed)?[ _]?(?:yield|yld|ytm)(?:_pct)?", re.IGNORECASE)
        column = next((name for name in table.frame if header.fullmatch(str(name))), None)
        if column and side in table.frame:
            return table.numbers(side), table.numbers(column, required=False) / 100
    return (np.full(len(table.frame), np.nan),) * 2


def with_contradictions(quotes: pd.DataFrame) -> pd.DataFrame:
    """Put back the rows that contradict themselves, which termfit 1.0 fitted."""
    status = quotes["status"]
    return quotes.assign(status=status.mask(status.str.startswith(CONTRADICTS), OK))


def _stand_out(gaps: Floats, least: Any) -> Mask:
    """Find the large gaps, if they are exceptions. Many of them show a wrong convention instead."""
    large, known = np.asarray(gaps > least), gaps[np.isfinite(gaps)]
    if not large.any() or 3 * large.sum() > len(known):
        return np.zeros_like(large)
    return np.asarray(large & (gaps > _STANDS_OUT * np.median(known)))


def _far_apart(spread: Floats, risk: Floats) -> Mask:
    """Find the spreads that dwarf nearly all others, in price and in yield."""
    wide, known = np.asarray(spread > _WIDE_SPREAD), np.isfinite(spread + risk)
    if not wide.any() or not known.any():
        return wide & known
    for widths in (spread, spread / risk):
        wide &= widths > _STANDS_OUT * np.quantile(widths[known], 0.75, method="lower")
    return wide & (spread > _STANDS_OUT / 2 * np.quantile(spread[known], 0.95, method="lower"))
