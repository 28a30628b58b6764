"""The UK Debt Management Office's gilt reference prices. Only the name gives coupon and kind."""

import re

import pandas as pd

from termfit.quotes.curve_kinds import linker_rows
from termfit.quotes.quote_table import OK, WHEN_ISSUED
from termfit.reading.cells.text import each_distinct
from termfit.reading.files.sheet import Sheet
from termfit.reading.layouts.bond_table import leave_out
from termfit.reading.layouts.layout import Layout


def _is_dmo(sheet: Sheet) -> bool:
    headers = ("ISIN Code", "Redemption Date", "Close of Business Date", "Clean Price")
    return sheet.has(*headers) and (sheet.has("Gilt Name") or sheet.has("Instrument Name"))


def _year_in(name: str) -> int:
    return max(map(int, re.findall(r"(?:19|20|21)\d\d", name)), default=0)


def _is_double_dated(name: str) -> bool:
    return bool(re.search(r"\d{4} ?[-/] ?\d\d(?:\d\d)?$", name))


def _refine(quotes: pd.DataFrame) -> pd.DataFrame:
    quotes = leave_out(quotes, each_distinct(quotes["name"], _is_double_dated, bool), "callable")
    # An undated gilt is shown with a redemption date, but its name has no year, or a past one.
    years = each_distinct(quotes["name"], _year_in, float)
    long_past = years < quotes["maturity"].dt.year - 5
    quotes = leave_out(quotes, long_past & (quotes["name"] != ""), "undated")
    if "yield_pct" in quotes:
        par = (quotes["clean_price"] == 100) & (quotes["yield_pct"] == 0)
        # An index-linked gilt's last price is its redemption payment.
        ending = quotes["maturity"] - quotes["date"] < pd.Timedelta(days=21)
        par |= linker_rows(quotes) & ending & (quotes["yield_pct"] == 0)
        quotes = leave_out(quotes, par, "placeholder price before redemption")
    quotes = leave_out(quotes, _unmarked_reopenings(quotes), WHEN_ISSUED)
    return quotes.assign(green=quotes.get("green", False))


def _unmarked_reopenings(quotes: pd.DataFrame) -> pd.Series:
    """Find a gilt's second line of a day: more of it, trading for the auction under another ISIN.

    That line has a shortened name, is listed for days only, and accrues to a later settlement.
    """
    terms = ["date", "coupon", "maturity"]
    listed = quotes.loc[quotes["status"].isin([OK, "index-linked"]), terms].dropna()
    lines = quotes.loc[listed.index[listed.duplicated(keep=False)]]
    lines = lines.assign(
        short=~lines["name"].str.contains("%"),
        days=-quotes["id"].value_counts()[lines["id"]].to_numpy(),
        later=lines.get("accrued", 0),
    )
    parent = lines.sort_values(["short", "days", "later"]).groupby(terms)["id"].transform("first")
    return (lines["id"] != parent.sort_index()).reindex(quotes.index, fill_value=False)


DMO = Layout(
    name="DMO gilt reference prices",
    signature=_is_dmo,
    market="gilt",
    date_order="dmy",
    refine=_refine,
)
