"""Reference data: issue dates, first coupons, amounts and original terms, joined to prices."""

from typing import Any

import numpy as np
import pandas as pd

from termfit.cashflows.quote_table import OK, QuoteTable
from termfit.errors import InputError, listing, warn
from termfit.io.cells.dates import dates_in
from termfit.io.cells.names import ISIN, TREASURY_CUSIP, coupon_in
from termfit.io.cells.text import each_distinct
from termfit.io.files.opening import Readable, several
from termfit.io.files.sheet import Sheet
from termfit.io.hints import Hints
from termfit.io.layouts.layout import Layout
from termfit.io.layouts.plain import PLAIN
from termfit.io.recognition import recognise

_TERMS = ("issue_date", "first_coupon", "term_years", "green")
_CUMULATIVE = "Cumulative Total Amount in Issue"


def _is_gilts_in_issue(sheet: Sheet) -> bool:
    return sheet.has("ISIN Code", "First Issue Date", "Dividend Dates")


_LAYOUTS = (
    Layout(
        name="the DMO's issuance history",
        signature=("ISIN Code", "Issue Date", _CUMULATIVE),
        columns={_CUMULATIVE: "amount"},
        date_order="dmy",
        refine=lambda issues: issues.assign(date=issues["issue_date"]),
    ),
    Layout(
        name="the DMO's gilts in issue",
        signature=_is_gilts_in_issue,
        columns={"Conventional Gilts": "name"},
        date_order="dmy",
    ),
    Layout(name="reference data", signature=PLAIN.signature),
)


def with_reference(
    quotes: pd.DataFrame, sources: Any, hints: Hints, strict: bool | None
) -> tuple[pd.DataFrame, list[str]]:
    """Fill in what the quotes lack from reference files. Return them, and notes.

    An amount is the last one known on the price date, never a later one.
    """
    tables, notes = [], []
    for source in several(sources):
        name, facts = _read(source, hints, strict)
        tables.append(facts)
        notes.append(f"{facts['source'].iloc[0]}: read as {name}.")
    facts = pd.concat(tables, ignore_index=True)
    facts["key"] = each_distinct(facts["id"], _key)
    keys, sound = _keys(quotes, facts), (quotes["status"] == OK) & (quotes["kind"] == "bond")
    known = keys.isin(facts["key"])
    if not known[sound].any() and sound.any():
        warn(f"No bond is in {listing(facts['source'].unique())}. It is matched by ISIN or CUSIP.")
    elif len(absent := keys[sound & ~known].unique()):
        notes.append(f"Not in the reference data: {listing(absent)}.")

    # A reopening is listed with its own date and term; the bond's are those of its first issue.
    by_issue = facts.sort_values("issue_date", kind="stable") if "issue_date" in facts else facts
    terms = by_issue.groupby("key")[[name for name in _TERMS if name in facts]].first()
    found = terms.reindex(keys).set_axis(quotes.index)
    filled = {n: quotes[n].fillna(found[n]) if n in quotes else found[n] for n in found}
    if "green" in found:
        filled["green"] = found["green"].isin([True]) | quotes.get("green", False)
    # The file's own amounts may be in another unit, so the two are never mixed.
    if "amount" in facts and "amount" not in quotes:
        filled["amount"] = _amounts(quotes, keys, facts)
        if early := (filled["amount"].isna() & known & sound).sum():
            notes.append(f"{early} prices have no amount: none was known by their date.")
        newest = facts["date"].max() if "date" in facts else pd.NaT
        if "date" in quotes and quotes["date"].max() > newest + pd.Timedelta(days=31):
            notes.append(f"The amounts are those of {newest.date()} at the latest.")
    return quotes.assign(**filled), notes


def _read(source: Readable, hints: Hints, strict: bool | None) -> tuple[str, pd.DataFrame]:
    layout, table = recognise(source, _LAYOUTS, hints)
    if "id" not in table or not any(name in table for name in (*_TERMS, "amount")):
        raise InputError(
            f"{table.source} is not reference data. It needs an id, ISIN or CUSIP column, and one "
            f"of {', '.join(_TERMS)} or amount."
        )
    wanted = {"id", "name", "date", "coupon", "maturity", "amount", *_TERMS}
    table.cells = {name: cells for name, cells in table.cells.items() if name in wanted}
    # Terms serve only to match bonds, so a name that does not show them is no fault here.
    coupons = each_distinct(table.text("name"), coupon_in)
    table.cells = {"coupon": coupons, "maturity": table.text("maturity")} | table.cells
    _, _, listed_on = table.title.lower().partition("in issue on")
    if "date" not in table and (written := dates_in(listed_on)):
        table.cells["date"] = np.full(len(table), written[0], dtype=object)
    facts = layout.read(table)
    facts = layout.refine(facts) if layout.refine else facts
    account = QuoteTable(facts)
    account.report_faults(strict)
    return layout.name, facts[~account.faulty]


def _key(identifier: str) -> str:
    """A US ISIN is a CUSIP between a prefix and a check digit."""
    is_isin = ISIN.fullmatch(identifier) and TREASURY_CUSIP.fullmatch(identifier[2:11])
    return identifier[2:11] if is_isin else identifier


def _keys(quotes: pd.DataFrame, facts: pd.DataFrame) -> pd.Series:
    """Match by identifier, or if none matches, by a coupon and maturity that only one bond has."""
    given = quotes.get("id", quotes.get("name", pd.Series("", quotes.index)))
    keys, terms = pd.Series(each_distinct(given, _key), quotes.index), ["coupon", "maturity"]
    if keys.isin(facts["key"]).any() or not {*terms} <= {*quotes}:
        return keys
    bonds = facts[facts["status"] == OK].dropna(subset=terms).drop_duplicates("key")
    bonds = bonds.drop_duplicates(terms, keep=False)[[*terms, "key"]]
    return quotes[terms].merge(bonds, how="left")["key"].set_axis(quotes.index).fillna(keys)


def _amounts(quotes: pd.DataFrame, keys: pd.Series, facts: pd.DataFrame) -> pd.Series:
    always = pd.Timestamp("1900-01-01")

    def timed(frame: pd.DataFrame, key: pd.Series) -> pd.DataFrame:
        date = frame.get("date", frame.get("settlement", pd.Series(always, frame.index)))
        columns = {"key": key.astype(str), "date": date.fillna(always).astype("datetime64[s]")}
        return pd.DataFrame(columns).sort_values("date", kind="stable")

    facts = facts.dropna(subset="amount")
    prices, amounts = timed(quotes, keys), timed(facts, facts["key"]).assign(amount=facts["amount"])
    latest = pd.merge_asof(prices, amounts, on="date", by="key")["amount"]
    return latest.set_axis(prices.index).reindex(quotes.index)
