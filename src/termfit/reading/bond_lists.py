"""A list of bonds to be priced. It may lack prices, a date, and all but the bonds' ids."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from termfit.cashflows.payment_lists import is_payment_list
from termfit.cashflows.rate_matrix import is_rate_table
from termfit.conventions import markets
from termfit.conventions.dates import as_date, as_days
from termfit.conventions.markets import US_CORPORATE, Market
from termfit.conventions.old_linkers import old_gilt_terms
from termfit.conventions.price_index import PriceIndex
from termfit.errors import InputError, listing, overheard, warn
from termfit.quotes.checks import QUOTE_COLUMNS
from termfit.quotes.contradictions import CONTRADICTS
from termfit.quotes.curve_kinds import LINKER, NOMINAL
from termfit.quotes.linker_pricing import INDEX_LINKED
from termfit.quotes.pricing import price_quotes
from termfit.quotes.quote_table import OK, WHEN_ISSUED, QuoteTable, first_known
from termfit.quotes.several_markets import has_several_presets
from termfit.reading.cells.headers import COMMON_HEADERS, header_key
from termfit.reading.cells.text import as_text, each_distinct
from termfit.reading.companies import COMPANY_NOTE
from termfit.reading.contents import is_identifier
from termfit.reading.discount_quotes import with_discount_prices, with_discount_rates_apart
from termfit.reading.files.opening import Readable
from termfit.reading.files.sheet import Sheet
from termfit.reading.hints import Hints, option
from termfit.reading.issuers import choose_issuer
from termfit.reading.layouts import LAYOUTS
from termfit.reading.layouts.layout import Layout
from termfit.reading.layouts.wsj import WSJ
from termfit.reading.linker_rows import with_linkers_admitted
from termfit.reading.list_columns import holdings_in, with_known_terms
from termfit.reading.list_markets import by_market, check_currency
from termfit.reading.name_checks import with_names_checked
from termfit.reading.notation import best_reading
from termfit.reading.recognition import parse
from termfit.reading.reference import with_base_indices, with_reference, with_terms
from termfit.reading.strip_rows import with_strips_admitted
from termfit.reading.table import Table

# A row with no price is carried through pricing at this yield. No result depends on it.
_STAND_IN_PCT = 3.0
# If this share of the rows repeat a bond on another date, the list is a file of daily prices.
_REPEATED_SHARE = 0.4
_FIGURES = (*QUOTE_COLUMNS, "accrued", "bid_yield_pct", "ask_yield_pct")


def _names_bonds(label: str) -> bool:
    return COMMON_HEADERS.get(header_key(label)) in ("id", "name")


def _rejoined(sheet: Sheet) -> Sheet:
    """A file of names alone has no separator, so it has been cut at the spaces within them."""
    if sheet.cells[0, -1] is not None or any(" " in str(cell) for cell in sheet.cells.flat):
        return sheet
    lines = [[" ".join(filter(None, map(as_text, row)))] for row in sheet.cells]
    return replace(sheet, cells=np.array(lines, object)) if _names_bonds(lines[0][0]) else sheet


def _one_column(sheet: Sheet) -> Sheet | None:
    """A line with one word would pass for a heading, so each is given a number beside it."""
    sheet = _rejoined(sheet)
    first = as_text(sheet.cells[0, 0])
    if sheet.cells.shape[1] > 1 or not (_names_bonds(first) or is_identifier(first)):
        return None
    lines = np.where(each_distinct(sheet.cells[:, 0], as_text) == "", "", "1").astype(object)
    wider = replace(sheet, cells=np.column_stack([sheet.cells, lines]))
    headed = _names_bonds(first)
    return wider.under([first if headed else "id", "listed"], titles=0, start=int(headed))


_IDS = Layout(
    name="a list of bonds",
    signature=lambda sheet: any(map(_names_bonds, sheet.labels)),
    name_columns=_one_column,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """What a list is priced on. `strict` and `price_index` are as for `read_quotes`.

    Attributes:
        date: The trade date. A price of another date is not used.
        settlement: For a list that has no prices of that date; by default the market's.
        kind: The curve's.
        currency: The curve's, if it is known.
        market: The curve's, for the bonds that show none.
        known: The terms of the bonds that the curve's source knows.
        facts: Reference data.
    """

    date: dt.date
    settlement: dt.date | None
    kind: str
    currency: str | None
    market: Market | None
    known: pd.DataFrame | None
    facts: pd.DataFrame | None
    strict: bool | None
    price_index: PriceIndex | None


@dataclass(frozen=True, eq=False)
class BondList:
    """A list as it was written: read first for its date, and priced once the curve is known."""

    table: Table
    layout: Layout
    rows: pd.DataFrame

    @classmethod
    def read(cls, source: Readable, hints: Hints, holdings: str | None) -> Self:
        """Read any table of bonds. What is held goes in a column ``nominal``."""
        parsed = parse(source, [*LAYOUTS, _IDS], hints, None, alone=True)
        layout, table, rows = parsed.layout, parsed.table, parsed.quotes
        if is_rate_table(rows) or is_payment_list(rows):
            raise InputError(
                f"{table.source} is read as {layout.name}. To be priced, bonds need a row each, "
                "with an id or with a coupon and a maturity."
            )
        rows = rows.drop(columns=["nominal", "quoted", "known_id"], errors="ignore")
        if (held := holdings_in(table, holdings)) is not None:
            rows = rows.assign(nominal=held, fault=table.faults)
        return cls(table, layout, rows)

    @property
    def date(self) -> dt.date | None:
        """The list's latest date, if it has any."""
        dated = "date" in self.rows and self.rows["date"].notna().any()
        return as_date(self.rows["date"].max()) if dated else None

    def priced(self, basis: Basis, market: str | Market | None, issuer: str | None) -> pd.DataFrame:
        """Return the list as priced quotes of one date. Rows with a price are ``quoted``.

        In a user's own list, a bond of another kind or currency than the curve's is an error. A
        publisher's file has them all, and there the curve's kind and the `issuer` are chosen.
        """
        kind, facts, published = basis.kind, basis.facts, bool(self.layout.market)
        rows = self._on(basis.date, basis.settlement).reset_index(drop=True)
        rows = with_known_terms(rows, basis.known, facts is not None)
        rows = with_terms(rows, facts) if facts is not None else rows
        if kind != NOMINAL:
            rows = with_linkers_admitted(self.table, rows)
        rows = self.layout.refine(rows) if self.layout.refine else rows
        rows, asked = _admitted(rows, kind, published), markets.market(market) if market else None
        notes = [*self.table.notes]
        if published:
            rows, asked, choice = choose_issuer(rows, self.layout, asked, issuer)
            asked = None if market is None and has_several_presets(rows) else asked
            notes += [choice] * bool(choice)
        else:
            _refuse_other_kind(rows, kind)
            if kind != NOMINAL:
                # Left as a nominal bond, a faulty row would be set aside and its fault not told.
                rows = rows.assign(kind=rows["kind"].mask(rows["fault"] != "", LINKER))
        if facts is not None:
            rows, of_facts = with_reference(rows, facts)
            rows = rows if kind == NOMINAL else with_base_indices(rows, facts)
            notes += of_facts
        groups = by_market(rows, asked, basis.market)
        for conventions, own in groups:
            check_currency(rows[own], conventions, basis.currency)
        parts = [self._in_market(rows[own], conventions, basis) for conventions, own in groups]
        names = [conventions.name for conventions, _ in groups]
        notes += [note for part in parts for note in part.attrs["notes"]]
        if rows["known_id"][rows["status"] == OK].notna().all():
            # The source has settled their first coupons, and has said what it assumed.
            notes = [note for note in notes if "first coupon" not in note]
        notes += [COMPANY_NOTE] * (US_CORPORATE in names)
        priced = parts[0] if len(parts) == 1 else pd.concat(parts).sort_index()
        count = f"{len(rows):,} row{'s' * (len(rows) > 1)}"
        summary = f"{self.table.source}: {count} to price, market {listing(names)}."
        priced.attrs["notes"] = [summary, *notes]
        return priced

    def _in_market(self, rows: pd.DataFrame, market: Market, basis: Basis) -> pd.DataFrame:
        rows = with_discount_rates_apart(rows, market, self.table.hints.rate_unit)
        rows, notes = best_reading(self.table, rows, market, usually_32nds=self.layout is WSJ)
        rows, of_bills = with_discount_prices(rows, market)
        rows = with_names_checked(_with_stand_ins(rows))
        if basis.kind != NOMINAL and basis.price_index is not None:
            rows = _with_old_gilts_at_par(rows, basis.price_index, basis.date)
        rows.attrs = {"notes": [*notes, *of_bills]}
        with overheard(aloud=False) as doubts:
            priced = price_quotes(
                rows, market, strict=basis.strict, curve=basis.kind, price_index=basis.price_index
            )
        # Unlike a fit, a valuation keeps a row that contradicts itself, and has its own warning.
        for doubt in doubts:
            if f" {CONTRADICTS}" not in doubt:
                warn(doubt)
        return priced

    def _on(self, date: dt.date, settlement: dt.date | None) -> pd.DataFrame:
        """Date every row, and blank the figures of any other day."""
        rows, day = self.rows, pd.Timestamp(date)
        dates = rows.get("date", pd.Series(day, rows.index)).fillna(day)
        bond = [name for name in ("id", "name", "coupon", "maturity") if name in rows]
        sightings = rows[bond].assign(date=dates).drop_duplicates()
        if sightings.duplicated(bond).mean() >= _REPEATED_SHARE:
            taken = dates[dates <= day].max() if (dates <= day).any() else dates.min()
            self.table.notes.append(f"Of its dates, the rows of {taken.date()} are taken.")
            rows, dates = rows[dates == taken], dates[dates == taken]
        stale, figures = dates != day, [name for name in _FIGURES if name in rows]
        if count := (stale & rows[figures].notna().any(axis=1)).sum():
            warn(f"{self.table.source}: the prices on {count} rows are not of {date}, so not used.")
        blanked = {n: rows[n].mask(stale) for n in (*figures, "settlement") if n in rows}
        rows = rows.assign(date=day, **blanked)
        if settlement and (stale.all() or "date" not in self.rows):
            stated = rows.get("settlement", pd.Series(pd.NaT, rows.index, "datetime64[s]"))
            rows = rows.assign(settlement=stated.fillna(pd.Timestamp(settlement)))
        return rows


def _refuse_other_kind(rows: pd.DataFrame, kind: str) -> None:
    linker = (rows["status"] == INDEX_LINKED) | (rows["kind"] == LINKER)
    wrong = linker if kind == NOMINAL else ~linker & (rows["status"] == OK) & (rows["fault"] == "")
    if wrong.any():
        account, other = QuoteTable(rows), "real" if kind == NOMINAL else NOMINAL
        named = listing(map(account.where, np.flatnonzero(wrong).tolist()), 3)
        raise InputError(
            f"{named}: the curve is {kind}, and "
            f"cannot price {INDEX_LINKED if kind == NOMINAL else NOMINAL} bonds. Price them "
            f"apart, with {option('curve', other)}."
        )


def _admitted(rows: pd.DataFrame, kind: str, published: bool) -> pd.DataFrame:
    """Let in what no fit takes but a curve can price: strips, unpriced bonds and new issues."""
    rows = with_strips_admitted(rows, "screen") if kind == NOMINAL else rows
    wanted: Any = rows["status"] == "no price published"
    if "issue_date" in rows and not published:
        wanted |= (rows["status"] == WHEN_ISSUED) & rows["issue_date"].notna()
    return rows.assign(status=rows["status"].mask(wanted, OK))


def _with_stand_ins(rows: pd.DataFrame) -> pd.DataFrame:
    given = rows.reindex(columns=QUOTE_COLUMNS).astype(float)
    middle = (given.pop("bid") + given.pop("ask")).to_numpy()
    quoted = np.isfinite(first_known(middle, *given.to_numpy().T))
    return rows.assign(quoted=quoted, yield_pct=given["yield_pct"].where(quoted, _STAND_IN_PCT))


def _with_old_gilts_at_par(rows: pd.DataFrame, index: PriceIndex, date: dt.date) -> pd.DataFrame:
    """A gilt with an eight-month lag is priced in money, so no yield can stand in for it."""
    table = QuoteTable(rows)
    base = old_gilt_terms(table.numbers("coupon"), table.dates("maturity"))[0]
    if not (old := np.isfinite(base) & ~rows["quoted"].to_numpy()).any():
        return rows
    par = 100 * index.value(index.latest(as_days(date))[0]) / base
    clean = np.where(old, par, table.numbers("clean_price"))
    return rows.assign(clean_price=clean, yield_pct=rows["yield_pct"].mask(old))
