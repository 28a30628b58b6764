"""From any one quote of a bond or bill to all its figures."""

from dataclasses import replace

import numpy as np

from termfit.arrays import Columns, Days, Floats, Mask, stack
from termfit.instruments.bill import bill_cashflows, price_from_discount_rate
from termfit.instruments.coupons import CouponPosition
from termfit.instruments.flows import Cashflows
from termfit.quotes.quote_table import first_known, scatter

# The payments of so many quotes stay in the processor's cache. Ten years' would fill the memory.
ROWS_AT_ONCE = 4096


def figures_of(position: CouponPosition, bill: Mask, quoted: dict[str, Floats]) -> Columns:
    """Return each row's prices, accrued interest, yield and duration, from the quote it has."""
    blocks = (slice(at, at + ROWS_AT_ONCE) for at in range(0, max(len(bill), 1), ROWS_AT_ONCE))
    parts = [
        _figures(position.take(rows), bill[rows], {name: v[rows] for name, v in quoted.items()})
        for rows in blocks
    ]
    return stack(parts)


def quote_cashflows(position: CouponPosition, bill: Mask) -> tuple[Cashflows, Days]:
    """Return the payments of bonds and bills together, and their dates."""
    flows, dates = position.cashflows()
    if not bill.any():
        return flows, dates
    bills, _ = bill_cashflows(position.market, position.settlement[bill], position.maturity[bill])
    years = scatter(bills.years, bill[flows.rows], flows.years)
    frequency = scatter(bills.frequency, bill, flows.frequency)
    return replace(flows, years=years, frequency=frequency), dates


def _figures(position: CouponPosition, bill: Mask, quoted: dict[str, Floats]) -> Columns:
    flows, _ = quote_cashflows(position, bill)
    accrued = position.accrued()
    dirty = first_known(quoted["clean_price"] + accrued, quoted["dirty_price"])
    with np.errstate(all="ignore"):
        if np.isnan(dirty).any():
            discounted = price_from_discount_rate(
                position.market,
                quoted["discount_rate_pct"] / 100,
                position.settlement,
                position.maturity,
            )
            dirty = first_known(dirty, flows.prices(quoted["yield_pct"] / 100), discounted)
        yields = flows.yields(dirty)
        duration = flows.dollar_durations(yields) / dirty
    return {
        "clean_price": first_known(quoted["clean_price"], dirty - accrued),
        "accrued": accrued,
        "dirty_price": dirty,
        "yield_pct": 100 * yields,
        "modified_duration": duration,
    }
