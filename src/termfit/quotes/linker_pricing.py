"""Index-linked rows: put into real terms, priced as any other bond, and put back into money."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats, Mask
from termfit.conventions.dates import NO_DATE
from termfit.conventions.markets import Market
from termfit.conventions.old_linkers import OLD_LAG, USUAL_LAG
from termfit.conventions.price_index import PriceIndex
from termfit.errors import Detail, warn
from termfit.instruments.coupons import CouponPosition
from termfit.instruments.indexation import Indexed, base_at_issue, lags, with_old_gilts
from termfit.quotes.bond_rows import trade_and_settlement
from termfit.quotes.index_ratios import Shown, named_as_old_gilts, shown_ratios
from termfit.quotes.old_gilt_rows import FIGURES, price_old_gilts
from termfit.quotes.quote_table import OK, QuoteTable, first_known, printed_step, scatter

INDEX_LINKED = "index-linked"
INDEX_COLUMNS = ["index_ratio", "lag_months", "base_index"]
NEEDS_INDEX = f"{INDEX_LINKED}: its eight-month lag needs a price index"
_GIVEN = ("clean_price", "bid", "ask", "accrued", "dirty_price", "yield_pct")

Pricer = Callable[[pd.DataFrame], pd.DataFrame]


def price_linkers(
    quotes: pd.DataFrame, market: Market, index: PriceIndex | None, price: Pricer
) -> pd.DataFrame:
    """Complete a table of index-linked bonds. `price` completes one of nominal bonds."""
    table, fresh = QuoteTable(quotes), "published_accrued" not in quotes
    given = {name: table.numbers(name) for name in _GIVEN}
    clean = first_known(given["clean_price"], (given["bid"] + given["ask"]) / 2)
    dates, terms = _terms(table, market)
    terms, base = with_old_gilts(terms, table.numbers("base_index"))
    lag = lags(terms, table.numbers("lag_months"), named_as_old_gilts(table))
    old = lag == OLD_LAG
    table.leave_out(terms.coupon == 0, "strip")
    table.leave_out(~old & (lag != USUAL_LAG), f"{INDEX_LINKED}: its lag is not 3 or 8 months")
    _leave_out_old_gilts(table, old, first_known(clean, given["dirty_price"]), index, fresh)

    sound = table.live & (terms.settlement < terms.maturity) & np.isfinite(terms.coupon)
    real_accrued = scatter(terms.take(sound).accrued(), sound, np.nan)
    shown = shown_ratios(table, clean, real_accrued, sound & ~old)
    if not fresh:
        ratio = table.numbers("index_ratio")
        shown = Shown(ratio, shown.error, np.isfinite(ratio), np.isfinite(ratio))
    ratio = shown.ratio
    if index is not None:
        base = _bases(terms, sound, old, base, shown, index)
        table.leave_out(sound & old & np.isnan(base), f"{INDEX_LINKED}: its base RPI is not known")
        due = sound & np.isfinite(base) & np.isnan(ratio)
        # The index of a later issue date may not be out, so no bond is valued on it.
        issued = terms.take(due).with_first_period(NO_DATE, NO_DATE)
        ratio = scatter(Indexed(issued, old[due], base[due], index, dates[due]).ratio, due, ratio)
    _leave_out_unclear_prices(table, clean, old, shown._replace(ratio=ratio), market)

    real = _in_real_terms(table, given, terms, old, shown._replace(ratio=ratio))
    priced = price(real)
    priced = priced.assign(index_ratio=ratio, lag_months=lag, base_index=base)
    priced = priced.assign(**{side: quotes[side] for side in ("bid", "ask") if side in quotes})
    account = QuoteTable(priced)
    figures = _in_money(account, {**given, "clean_price": clean}, market, shown, index, table)
    if fresh:
        quoted = np.isfinite(first_known(clean, given["dirty_price"]))
        figures["published_accrued"] = given["accrued"]
        figures["published_yield_pct"] = np.where(quoted, given["yield_pct"], np.nan)
    priced = priced.assign(**figures, status=account.status, note=account.row_notes)
    priced.attrs["notes"] = account.notes
    return priced


def _terms(table: QuoteTable, market: Market) -> tuple[Days, CouponPosition]:
    dates, settlement = trade_and_settlement(table, market)
    days = map(table.dates, ("maturity", "issue_date", "first_coupon"))
    terms: list[Any] = [table.numbers("coupon"), *days, settlement]
    return dates, CouponPosition(market, *terms)


def _leave_out_old_gilts(
    table: QuoteTable, old: Mask, price: Floats, index: PriceIndex | None, fresh: bool
) -> None:
    if index is None and fresh and (waiting := old & table.live).any():
        table.leave_out(waiting, NEEDS_INDEX)
        table.note("Bonds with an eight-month lag are left out; `price_index=` adds them.")
    table.leave_out(old & np.isnan(price), f"{INDEX_LINKED}: its eight-month lag needs a price")


def _bases(
    terms: CouponPosition, sound: Mask, old: Mask, stated: Floats, shown: Shown, index: PriceIndex
) -> Floats:
    """Take a base as stated, from the issue date, or from the ratio that the table shows."""
    bonds = terms.take(sound)
    at_issue = scatter(base_at_issue(bonds, old[sound], index), sound, np.nan)
    rows = sound & ~old & np.isfinite(shown.ratio)
    level = scatter(index.reference(terms.settlement[rows]), rows, np.nan)
    # An issue date may be that of a reopening, which the table's own ratio gives away.
    refuted = np.abs(level / at_issue - shown.ratio) > shown.error + 1e-5
    return first_known(stated, np.where(refuted, np.nan, at_issue), level / shown.ratio)


def _leave_out_unclear_prices(
    table: QuoteTable, clean: Floats, old: Mask, shown: Shown, market: Market
) -> None:
    dirty = np.isfinite(table.numbers("dirty_price"))
    unknown = np.isnan(clean) & dirty & np.isnan(shown.ratio)
    table.leave_out(unknown, f"{INDEX_LINKED}: a dirty price alone needs its index ratio")
    if market.name == "gilt":
        # Brokers show a gilt's price with inflation. Only euro lists add money to a real price.
        uplifted = ~old & dirty & shown.accrued_in_money & ~shown.dirty_in_money
        reason = f"{INDEX_LINKED}: its clean price seems to include inflation; give the real one"
        table.leave_out(uplifted & (np.abs(shown.ratio - 1) > 0.01), reason)


def _in_real_terms(
    table: QuoteTable, given: dict[str, Floats], terms: CouponPosition, old: Mask, shown: Shown
) -> pd.DataFrame:
    """Return the table without inflation. What cannot be put so is no evidence, and is blank."""
    real = {
        name: np.where(old, given[name] / shown.ratio, given[name])
        for name in ("clean_price", "bid", "ask")
    }
    for name, in_money, otherwise in (
        ("accrued", shown.accrued_in_money, given["accrued"]),
        ("dirty_price", shown.dirty_in_money, np.nan),
    ):
        # Rounded as it was, a figure is held to the precision that it had.
        places = round(-np.log10(printed_step(given[name])))
        real[name] = np.where(in_money, (given[name] / shown.ratio).round(places), otherwise)
    alone = np.isnan(first_known(given["clean_price"], given["bid"]))
    real["dirty_price"] = np.where(old, np.nan, real["dirty_price"])
    real["dirty_price"] = np.where(alone, given["dirty_price"] / shown.ratio, real["dirty_price"])
    real["accrued"] = np.where(old, np.nan, real["accrued"])
    # Once a gilt's last index is out, some two months early, its published yield is in money.
    ending = (terms.maturity - terms.settlement < np.timedelta64(80, "D")) & ~alone
    real["yield_pct"] = np.where(old | ending, np.nan, given["yield_pct"])
    status = np.where(table.faulty, OK, table.status)
    faults = np.where(table.faulty, [text.partition(": ")[2] for text in table.status], "")
    frame = table.frame.assign(
        **{name: values for name, values in real.items() if name in table.frame},
        issue_date=terms.issue_date,
        first_coupon=terms.first_coupon,
        status=status,
        fault=faults,
    )
    frame.attrs["notes"] = table.notes
    return frame


def _in_money(
    priced: QuoteTable,
    given: dict[str, Floats],
    market: Market,
    shown: Shown,
    index: PriceIndex | None,
    before: QuoteTable,
) -> dict[str, Floats]:
    """Return the figures of rows that were priced in real terms."""
    figures = {name: priced.numbers(name) for name in (*FIGURES, "index_ratio")}
    done = np.isfinite(figures["modified_duration"])
    old, base = priced.numbers("lag_months") == OLD_LAG, priced.numbers("base_index")
    dates, terms = _terms(priced, market)
    if index is not None:
        rows = priced.live & np.isfinite(base)
        bonds = Indexed(terms.take(rows), old[rows], base[rows], index, dates[rows])
        figures["index_ratio"][rows] = bonds.ratio
        _compare_ratios(priced, ~old, figures["index_ratio"], shown)
    for name in ("accrued", "dirty_price"):
        figures[name] = figures[name] * np.nan_to_num(figures["index_ratio"], nan=1)
    given["modified_duration"] = before.numbers("modified_duration")
    for name in FIGURES:
        figures[name] = np.where(done & ~old, figures[name], given[name])
    if index is not None and (rows & old).any():
        price_old_gilts(priced, rows & old, bonds.take(old[rows]), figures)
    else:
        # Without the index, the price of a row that was priced with it can still be edited.
        dirty = given["clean_price"] + given["accrued"]
        edited = done & old & (np.abs(dirty - given["dirty_price"]) > 1e-9)
        figures["dirty_price"][edited] = dirty[edited]
        figures["yield_pct"][edited] = figures["modified_duration"][edited] = np.nan
    if (real := priced.live & np.isnan(figures["index_ratio"])).any():
        priced.row_notes[real & (priced.row_notes == "")] = "real accrued and dirty price"
        priced.note(Detail("Where index_ratio is blank, accrued and dirty_price are real."))
    return figures


def _compare_ratios(table: QuoteTable, usual: Mask, ratios: Floats, shown: Shown) -> None:
    wrong = table.live & usual & (np.abs(ratios - shown.ratio) > shown.error + 1.1e-5)
    if wrong.any():
        table.row_notes[wrong] = "the given index ratio disagrees"
        warn(
            f"The price index and the base do not give the table's index ratio on {wrong.sum()} "
            f"rows, first at {table.where(int(np.argmax(wrong)))}. Check both."
        )
