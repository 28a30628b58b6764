"""The rows of a table of bonds as arrays, each with its terms and its quote."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats, Mask
from termfit.conventions.markets import Market
from termfit.errors import InputError
from termfit.instruments.bond import bond_names
from termfit.instruments.coupons import CouponPosition, term_faults
from termfit.quotes.checks import QUOTE_COLUMNS, check_quotes, check_rows, check_units
from termfit.quotes.quote_table import QuoteTable, first_known, scatter


class BondRows(NamedTuple):
    """A table's rows as arrays. `price` is the clean price, or else the dirty one."""

    given: dict[str, Floats]
    clean: Floats
    price: Floats
    bill: Mask
    dates: Days
    terms: CouponPosition
    ids: Any
    names: Any


def parse_bonds(table: QuoteTable, market: Market) -> BondRows:
    """Read the columns as arrays. A cell that cannot be read is a fault of its row."""
    given = {column: table.numbers(column) for column in (*QUOTE_COLUMNS, "accrued")}
    clean = first_known(given["clean_price"], (given["bid"] + given["ask"]) / 2)
    price = first_known(clean, given["dirty_price"])
    rate_only = np.isnan(price) & np.isnan(given["yield_pct"])
    bill = (table.text("kind", "") == "bill") | (rate_only & ~np.isnan(given["discount_rate_pct"]))
    dates, terms = _terms(table, market, bill)
    return BondRows(given, clean, price, bill, dates, terms, *_ids_and_names(table, terms))


def check_bonds(table: QuoteTable, rows: BondRows) -> None:
    """Leave out the rows that cannot be priced. Stop if the whole table is at fault."""
    given, terms = rows.given, rows.terms
    check_units(table, terms.coupon, rows.price, given["yield_pct"])
    check_rows(table, rows.dates, terms.coupon, terms.maturity, rows.price, rows.bill)
    quote = first_known(rows.price, given["yield_pct"], given["discount_rate_pct"])
    table.fault(np.isnan(quote), "it has no price; fill it in")
    check_quotes(table, given, terms)
    table.leave_out(terms.maturity <= terms.settlement, "redeemed by settlement")
    checked = table.live
    for problem, found in term_faults(terms.take(checked)).items():
        table.fault(scatter(found, checked, False), problem)
    if np.isnat(rows.dates).all():
        table.report_faults(strict=True)
        raise InputError(f"{table.source()}: no row has a date. Fill them in.")


def trade_and_settlement(table: QuoteTable, market: Market) -> tuple[Days, Days]:
    """Return both dates of each row, which may state either."""
    dates, stated = table.dates("date"), table.dates("settlement")
    dates = np.where(np.isnat(dates), stated, dates)
    return dates, np.where(np.isnat(stated), market.settlement(dates), stated)


def _terms(table: QuoteTable, market: Market, bill: Mask) -> tuple[Days, CouponPosition]:
    coupon = table.numbers("coupon")
    dates, settlement = trade_and_settlement(table, market)
    table.fault(settlement < dates, "it settles before its price date; correct the dates")
    terms = CouponPosition(
        market,
        np.where(bill & np.isnan(coupon), 0.0, coupon),
        table.dates("maturity"),
        table.dates("issue_date"),
        table.dates("first_coupon"),
        settlement,
    )
    return dates, terms.with_last_period(table.dates("penultimate_coupon"))


def _ids_and_names(table: QuoteTable, terms: CouponPosition) -> tuple[Any, Any]:
    ids, names = table.text("id", ""), table.text("name", "")
    unnamed = names == ""
    coupon, maturity = terms.coupon[unnamed], terms.maturity[unnamed]
    # A history lists each bond many times, so each is named once.
    pairs = len(coupon) * pd.factorize(coupon)[0] + pd.factorize(maturity.view(np.int64))[0]
    _, first, bond = np.unique(pairs, return_index=True, return_inverse=True)
    names[unnamed] = bond_names(coupon[first], maturity[first]).astype(object)[bond]
    return np.where(ids == "", names, ids), names
