"""What a list of bonds holds of each, and the terms that it leaves to another file."""

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.conventions.old_linkers import OLD_LAG
from termfit.errors import InputError, listing
from termfit.quotes.quote_table import OK, QuoteTable
from termfit.reading.cells.headers import header_key
from termfit.reading.hints import option
from termfit.reading.table import Table

# In order of preference: a fund's "notional value" may be a market value, so it is not here.
_HOLDINGS = (
    *("nominal", "nominal amount", "nominal value", "nominal held", "face", "face value"),
    *("face amount", "par value", "par amount", "holding", "holdings", "position", "notional"),
    *("nennwert", "nominalwert", "nennbetrag", "bestand", "quantity", "qty", "amount held"),
)
_KINDS = ("index-linked", "strip", "floating rate", "rising coupon", "callable", "undated")
_TERMS = ("coupon", "maturity", "issue_date", "first_coupon", "penultimate_coupon")
_OTHER_FACTS = ("green", "amount", "base_index", "lag_months")


def holdings_in(table: Table, header: str | None) -> Floats | None:
    """Return the nominal held of each row, from the column with this or a usual header."""
    columns = {_key(label): name for name, label in table.headers.items()}
    wanted = _HOLDINGS if header is None else (header,)
    column = next((columns[key] for key in map(_key, wanted) if key in columns), None)
    if column is None:
        if header is not None:
            raise InputError(
                f"{table.source} has no column {header!r}. Its columns are: "
                f"{listing(table.headers.values(), 12)}."
            )
        if "amount" in columns:
            table.notes.append(f"If the amounts are held, give {option('holdings', 'amount')}.")
        return None
    table.notes.append(f"{table.headers[column]!r} is taken as the nominal held.")
    held = table.numbers(column, large=True)
    table.fault(np.isnan(held), "its holding is blank; give a nominal amount, or 0")
    return held


def _key(header: str) -> str:
    """Elsewhere "nominal" is a mere unit, but here it is the point."""
    return header_key(header.lower().replace("nominal", "face"))


def with_known_terms(
    rows: pd.DataFrame, known: pd.DataFrame | None, has_reference: bool
) -> pd.DataFrame:
    """Fill in what the rows lack from the `known` bonds, and give them those bonds' ids.

    A row is matched by id, by name, or by its terms if it has no id. ``known_id`` is the match,
    unless that is ``foreign``: such a bond lends its terms, but keeps its own market and currency.
    """
    found = pd.DataFrame(index=rows.index) if known is None else _matches(rows, known)
    match = found.reindex(columns=["id", "foreign"])
    rows, bare = (
        rows.assign(known_id=match["id"].mask(match["foreign"].eq(True))),
        "maturity" not in rows,
    )
    if match["id"].notna().any():
        facts = [name for name in (*_TERMS, *_OTHER_FACTS) if name in found]
        if "nominal" in rows and {"index_ratio", "lag_months", "settlement", "date"} <= {*found}:
            facts.append("index_ratio")
            found["index_ratio"] = _ratios_of_the_day(rows, found)
        # A first coupon belongs to its issue date, so the two are never mixed.
        if {"issue_date"} <= {*rows} and {"issue_date", "first_coupon"} <= {*found}:
            other = rows["issue_date"].notna() & (rows["issue_date"] != found["issue_date"])
            found["first_coupon"] = found["first_coupon"].mask(other)
        filled = {n: rows[n].fillna(found[n]) if n in rows else found[n] for n in facts}
        for label in ("id", "name"):
            given = rows.get(label, pd.Series("", rows.index))
            filled[label] = given.mask(given == "", found[label]).fillna("")
        kind = found["kind"].replace("linker", "index-linked")
        special = found["status"].where(found["status"].isin(_KINDS), kind.where(kind.isin(_KINDS)))
        rows = rows.assign(
            **filled,
            kind=rows["kind"].mask(kind == "bill", "bill"),
            status=rows["status"].mask((rows["status"] == OK) & special.notna(), special),
            fault=rows["fault"].mask(
                found["id"].notna() & rows["fault"].str.startswith("its name shows no"), ""
            ),
        )
    lacking = rows.reindex(columns=["maturity"])["maturity"].isna()
    if has_reference:
        return rows
    unknown = (
        "the source does not know this bond. Check the id, or add coupon and maturity columns, or "
        f"give a file of the bonds' terms as {option('reference')}"
    )
    if lacking.all():
        raise InputError(f"{QuoteTable(rows).where(0)}: {unknown}.")
    if bare:
        rows = rows.assign(fault=rows["fault"].mask(lacking & (rows["status"] == OK), unknown))
    return rows if "coupon" in rows else rows.assign(coupon=np.nan)


def _ratios_of_the_day(rows: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """A holding's value needs an index ratio, and the source's holds only for its settlement."""
    settlement = rows.get("settlement", found["settlement"]).fillna(found["settlement"])
    same_day = (found["date"] == rows["date"]) & (found["settlement"] == settlement)
    return found["index_ratio"].where(same_day & (found["lag_months"] != OLD_LAG))


def _matches(rows: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Return the known bond of each row; blank where there is none, or its terms are others."""
    known = known.reset_index(drop=True)
    place = pd.Series(np.nan, rows.index)
    for own, theirs in (("id", "id"), ("name", "id"), ("id", "name"), ("name", "name")):
        if own in rows:
            single = known.drop_duplicates(theirs, keep=False)
            labels = rows[own].where(rows[own] != "")
            if own == "name" and "id" in rows:
                labels = labels.where(rows["id"] == "")
            place = place.fillna(labels.map(pd.Series(single.index, single[theirs])))
    terms = [name for name in ("coupon", "maturity") if name in rows and name in known]
    if len(terms) == 2 and "id" not in rows:
        plain = known[known["status"].eq(OK) & known["kind"].eq("bond")]
        single = plain.drop_duplicates(terms, keep=False)[terms].reset_index(names="place")
        by_terms = rows[terms].merge(single, how="left")["place"].set_axis(rows.index)
        place = place.fillna(by_terms.where(rows["status"] == OK))
    found = known.reindex(place).set_axis(rows.index)
    same = pd.Series(True, rows.index)
    for name in terms:
        differs = rows[name].notna() & (rows[name] != found[name]) & (found["kind"] != "strip")
        same &= ~differs if name == "maturity" else ~(differs & (found["status"] != "strip"))
    return found[same].reindex(rows.index)
