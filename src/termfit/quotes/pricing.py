"""From a table of bond quotes to settlement dates, accrued interest, prices and yields."""

from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats, Mask
from termfit.conventions import markets
from termfit.conventions.markets import Market
from termfit.conventions.price_index import PriceIndex
from termfit.errors import InputError, warn
from termfit.instruments.coupons import IMPLIED_LAST_COUPON, CouponPosition
from termfit.quotes.bond_rows import BondRows, check_bonds, parse_bonds
from termfit.quotes.checks import (
    check_columns,
    check_notation,
)
from termfit.quotes.contradictions import OTHER_TERMS_NOTE, leave_out_contradictions
from termfit.quotes.curve_kinds import (
    INFLATION,
    NOMINAL,
    curve_of,
    linker_rows,
    price_both_kinds,
    wanted_curve,
)
from termfit.quotes.figures import figures_of
from termfit.quotes.first_coupons import reconcile
from termfit.quotes.own_markets import carry_market, named_market
from termfit.quotes.published import Published, report_disagreements
from termfit.quotes.quote_table import WHEN_ISSUED, QuoteTable, scatter
from termfit.quotes.several_markets import has_several_presets, price_each_market, shared_preset
from termfit.quotes.unedited import remember, unedited_rows

BONDS_COLUMNS = [
    *("date", "id", "name", "coupon", "maturity", "settlement", "clean_price", "accrued"),
    *("dirty_price", "yield_pct", "modified_duration", "status", "note"),
]


def price_quotes(
    quotes: pd.DataFrame,
    market: str | Market | None = None,
    *,
    strict: bool | None = None,
    curve: str | None = None,
    price_index: PriceIndex | None = None,
) -> pd.DataFrame:
    """Complete a table of quotes, for any number of dates. No row is dropped.

    The table has ``coupon``, ``maturity``, ``date`` or ``settlement``, and a quote. A row's quote
    is the first that it has of ``clean_price``, the middle of ``bid`` and ``ask``,
    ``dirty_price``, ``yield_pct`` and ``discount_rate_pct``. Other figures on the row are the
    publisher's: they are checked, and kept as ``published_accrued`` and ``published_yield_pct``.
    A row that they contradict, where most rows agree with theirs, is left out.

    A reader may add ``kind`` (``bond`` or ``bill``), ``status`` (why a sound row is left out),
    ``fault`` (why a row is bad input, with the remedy), ``source`` and ``row``. Bad rows stop the
    call if `strict`, or by default if they are over 5% of the table; else they are warned of.
    What was assumed is in the ``note`` column and in ``attrs["notes"]``.

    Rows of the kind ``linker`` are priced for a ``real`` or ``inflation`` `curve`, as in
    `read_quotes`. By default a table is priced for the curve that it was priced for before.

    Without a `market`, each row is priced by the preset that its ``market`` column names.
    """
    check_columns(quotes)
    if market is None and has_several_presets(quotes):

        def price(rows: pd.DataFrame, own: Market, kind: str) -> pd.DataFrame:
            index = None if kind == NOMINAL != wanted else price_index
            return price_quotes(rows, own, strict=strict, curve=kind, price_index=index)

        return price_each_market(quotes, wanted := wanted_curve(quotes, curve), price)
    conventions = market_of(quotes, market)
    result = _price_anew(quotes, conventions, strict, wanted_curve(quotes, curve), price_index)
    remember(result, conventions)
    return result


def priced_once(quotes: pd.DataFrame, market: Market, curve: str = NOMINAL) -> pd.DataFrame:
    """Do as `price_quotes`, but keep its figures on the rows that nobody has edited since."""
    check_columns(quotes)
    if has_several_presets(quotes) and {"clean_price", "yield_pct"} <= {*quotes}:
        # Each yield is by its own market's formula, so it is no check on this market's.
        quotes = quotes.assign(yield_pct=quotes["yield_pct"].where(quotes["clean_price"].isna()))
    unedited, whole = unedited_rows(quotes, market)
    before, curve = curve_of(quotes), wanted_curve(quotes, curve)
    if whole and before in (curve, INFLATION):
        summed = _held_figures(quotes)["dirty_price"]
        indexed = linker_rows(quotes) & (before != NOMINAL)
        return quotes.assign(dirty_price=np.where(indexed, quotes["dirty_price"], summed))
    if curve == before == NOMINAL:
        return _through_stages(quotes, market, None, unedited)
    return _price_anew(quotes, market, None, curve, None)


def market_of(quotes: pd.DataFrame, market: str | Market | None) -> Market:
    """Return the market that was asked for, or else the one that the table names."""
    if market is not None:
        return markets.market(market)
    if has_several_presets(quotes):
        return shared_preset(quotes)
    named = [named_market(quotes, name) for name in pd.unique(quotes.get("market", np.empty(0)))]
    if len(named) != 1 or not (isinstance(named[0], Market) or named[0] in markets.MARKETS):
        raise InputError("The market is not known. Give `market=`: a preset or your own.")
    return markets.market(named[0])


def _price_anew(
    quotes: pd.DataFrame, market: Market, strict: bool | None, curve: str, index: PriceIndex | None
) -> pd.DataFrame:
    def price(rows: pd.DataFrame) -> pd.DataFrame:
        return _through_stages(rows, market, strict, np.zeros(len(rows), dtype=bool))

    if curve == NOMINAL and index is not None:
        raise InputError('A price index is for index-linked bonds. Give `curve="real"` as well.')
    if curve == curve_of(quotes) == NOMINAL:
        return price(quotes)
    return price_both_kinds(quotes, market, curve, index, price)


def _through_stages(
    quotes: pd.DataFrame, market: Market, strict: bool | None, unedited: Mask
) -> pd.DataFrame:
    """Parse, check, price, and compare. Some checks weigh the whole table, so all rows get them."""
    table = QuoteTable(quotes)
    rows = parse_bonds(table, market)
    check_bonds(table, rows)

    live, position = table.live, rows.terms.take(table.live)
    given = {name: values[live] for name, values in rows.given.items()}
    published = Published.of(given, rows.clean[live])
    # A table that was priced before holds our own figures, which are no evidence.
    fresh = "published_accrued" not in quotes
    misnamed = table.row_notes == OTHER_TERMS_NOTE
    if fresh:
        check_notation(table, rows.given)
        position = reconcile(table, position, rows.dates[live], rows.ids[live], published)
    table.leave_out(scatter(position.value_date > position.settlement, live, False), WHEN_ISSUED)

    figures = _price(quotes, rows, live, position, unedited)
    unpriced = scatter(~np.isfinite(figures["modified_duration"]), live, False)
    table.fault(unpriced, "no yield gives its price; correct the price")
    table.report_faults(strict)

    if fresh:
        leave_out_contradictions(table, live, position, figures, published, misnamed)
    report_disagreements(table, live, position, figures, published, fresh)
    rest = {**rows.given, **vars(rows.terms), "modified_duration": np.nan}
    columns = {name: scatter(values, live, rest[name]) for name, values in figures.items()}
    if fresh:
        columns["published_accrued"] = scatter(published.accrued, live, rest["accrued"])
        columns["published_yield_pct"] = np.where(np.isnan(rows.price), np.nan, rest["yield_pct"])
    return _completed(table, rows, columns)


def _price(
    quotes: pd.DataFrame, rows: BondRows, live: Mask, position: CouponPosition, unedited: Mask
) -> dict[str, Any]:
    """Return the figures of the `live` rows, whose terms are `position`."""
    due = live & ~unedited
    quoted = {name: values[due] for name, values in rows.given.items()}
    quoted["clean_price"] = rows.clean[due]
    figures = figures_of(position.take(due[live]), rows.bill[due], quoted)
    if unedited.any():
        held = _held_figures(quotes[live])
        figures = {name: scatter(new, due[live], held[name]) for name, new in figures.items()}
    dates = {"issue_date": position.issue_date, "first_coupon": position.first_coupon}
    return {"settlement": position.value_date, **dates, **figures}


def _held_figures(quotes: pd.DataFrame) -> dict[str, Floats]:
    names = ("clean_price", "accrued", "yield_pct", "modified_duration")
    held = {name: quotes[name].to_numpy(float) for name in names}
    # The sum is what pricing the row again would give, to the last bit.
    return {**held, "dirty_price": held["clean_price"] + held["accrued"]}


def _completed(table: QuoteTable, rows: BondRows, figures: dict[str, Any]) -> pd.DataFrame:
    terms = rows.terms
    columns = {"date": rows.dates, "id": rows.ids, "name": rows.names, "coupon": terms.coupon}
    kinds = np.where(rows.bill, "bill", table.text("kind", "bond"))
    columns |= {"maturity": terms.maturity, "kind": kinds}
    columns |= {"status": table.status, "note": table.row_notes, "market": terms.market.name}
    if terms.penultimate_coupon is not None:
        _warn_of_implied_last_coupons(table, terms.penultimate_coupon)
        columns["penultimate_coupon"] = terms.penultimate_coupon
    result = table.frame.drop(columns="fault", errors="ignore").assign(**columns, **figures)
    result = result[[*BONDS_COLUMNS, *(name for name in result if name not in BONDS_COLUMNS)]]
    result.attrs["notes"] = table.notes
    carry_market(result, terms.market)
    return result


def _warn_of_implied_last_coupons(table: QuoteTable, penultimate: Days) -> None:
    implied = table.live & ~np.isnat(penultimate) & np.isnat(table.dates("penultimate_coupon"))
    if implied.any():
        first = table.where(int(np.argmax(implied)))
        more = f" and {implied.sum() - 1} more" * bool(implied.sum() > 1)
        warn(f"{first}{more}: {IMPLIED_LAST_COUPON}.")
