"""Rates with a row each: deposits, FRAs, futures and swaps, or zero or par yields by tenor."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from termfit.conventions.indices import currencies_of, index_name
from termfit.conventions.periods import is_contract
from termfit.reading.cells.headers import (
    COMMON_HEADERS,
    RATE_HEADERS,
    header_key,
    tenor_in,
    vocabulary,
)
from termfit.reading.cells.numbers import parse_number
from termfit.reading.cells.text import each_distinct
from termfit.reading.files.sheet import Sheet
from termfit.reading.hints import INSTRUMENTS
from termfit.reading.layouts.layout import Layout
from termfit.reading.layouts.rate_lines import (
    TENOR_UNITS,
    as_zero_prices,
    check_years,
    instrument_of,
    rate_frame,
    rates_in_percent,
)
from termfit.reading.table import Table

_RATES = ("rate_pct", "zero", "par", "swap")
# Headers of zero rates that say how they compound, such as "Spot rate (semi-annual)".
_COMPOUNDING = {
    header_key(wording.format(zero, rule + ending)): rule
    for zero in (key for key, column in RATE_HEADERS.items() if column == "zero")
    for rule in ("continuous", "annual", "semiannual", "quarterly")
    for ending in ("", "ly", " compounding", "ly compounded")
    for wording in ("{0} {1}", "{1} {0}")
}
_HEADERS = (
    RATE_HEADERS
    | dict.fromkeys(_COMPOUNDING, "zero")
    | vocabulary({"start": "contract, contract month, delivery, delivery month"})
)
_BOND_QUOTES = {"price", "bid", "clean_price", "dirty_price"}
_SYNONYMS = {"depo": "deposit", "cash": "deposit", "fut": "future", "irs": "swap", "spot": "zero"}


def _instrument(text: str) -> str:
    word = re.split(r"[\W_]", text.lower())[0]
    word = word if word in INSTRUMENTS else word.removesuffix("s")
    return word if word in INSTRUMENTS else _SYNONYMS.get(word, "")


def _are_contracts(starts: Any) -> bool:
    return bool(2 * sum(map(is_contract, starts)) > len(starts))


def _is_long(sheet: Sheet) -> bool:
    keys = [header_key(label) for label in sheet.labels]
    columns = [_HEADERS.get(key) for key in keys]
    others = {COMMON_HEADERS.get(key) for key, own in zip(keys, columns, strict=True) if not own}
    if "coupon" in others or not {"start", "end"} & {*columns}:
        return False
    if "instrument" not in columns and "start" in columns:
        starts = [row[columns.index("start")] for row in sheet.top]
        if _are_contracts(starts) and others & _BOND_QUOTES:
            return True
    if "instrument" in columns:
        kinds = {_instrument(row[columns.index("instrument")]) for row in sheet.top}
        if "end" not in columns:
            return "future" in kinds
        if kinds - {"", "zero", "discount"} or (kinds - {""} and "rate_pct" in columns):
            return True
    if "end" not in columns or others & _BOND_QUOTES:
        return False
    # Two columns such as Rate and Yield, or a rate beside a name, describe a bond.
    bare = columns.count("rate_pct") == 1 and not others & {"id", "name", "discount_rate_pct"}
    return bare or bool({"zero", "par", "swap"} & {*columns})


def _read(table: Table) -> pd.DataFrame:
    present = [column for column in _RATES if column in table]
    rate = (
        table.hints.instrument if table.hints.instrument in present else next(iter(present), None)
    )
    columns: dict[str, Any] = {"index": table.text("index")}
    if "instrument" in table:
        columns["instrument"] = each_distinct(table.text("instrument"), _instrument)
        choices = ", ".join(INSTRUMENTS)
        table.refuse_unread("instrument", columns["instrument"] == "", f"one of {choices}")
        table.fault(columns["instrument"] == "", "the instrument is missing; fill it in")
    elif _are_contracts(table.text("start")) and rate is None:
        columns["instrument"] = "future"
    else:
        columns["instrument"] = rate
        if rate in ("rate_pct", None):
            columns["instrument"] = instrument_of(table, present[:1])
    columns |= _quotes(table, rate, columns["instrument"])
    stated = _COMPOUNDING.get(header_key(table.headers[rate])) if rate else None
    if stated and "compounding" not in table:
        columns["compounding"] = stated
    unquoted = np.isnan(columns.get("rate_pct", np.nan)) & np.isnan(columns.get("price", np.nan))
    table.fault(np.broadcast_to(unquoted, len(table)), "it has no rate or price; fill one in")
    columns |= {name: times_in(table, name) for name in ("start", "end")}
    cash = np.isin(columns["instrument"], ("deposit", "fra"))
    bare = each_distinct(columns["end"], parse_number, float) > 2
    table.fault(cash & bare, "a bare number is years, too long for this; write it like 3M or 90D")
    untimed = (columns["end"] == "") & (table.text("start") == "")
    table.fault(untimed, "the end is missing; give a date or a tenor such as 3M")
    markets = list(currencies_of(map(index_name, set(columns["index"]))))
    if "market" in table:
        columns["market"] = each_distinct(table.text("market"), str.lower)
    elif len(markets) == 1:
        columns["market"] = markets[0]
    if "status" in table and "ok" in table.text("status"):
        columns["status"] = table.text("status")
    extras = table.cells.keys() - {*columns, *_RATES, "date", "status"}
    columns |= {name: table.as_found(name) for name in table.cells if name in extras}
    return as_zero_prices(rate_frame(table, columns))


def _quotes(table: Table, rate: str | None, instruments: Any) -> dict[str, Any]:
    """A screen's Mid, or its Bid and Ask, is a future's price and any other instrument's rate."""
    sides = ["price"] if "price" in table else ["bid", "ask"]
    quoted = all(side in table for side in sides)
    quotes = {"price": np.mean([table.numbers(side) for side in sides], axis=0)} if quoted else {}
    future = np.broadcast_to(instruments == "future", len(table))
    if rate:
        quotes["rate_pct"] = rates_in_percent(table, [rate])[:, 0]
    elif quoted and header_key(table.headers[sides[0]]) != "price" and not future.all():
        # A zero's quote may well be a price, and a futures price would hide rates in decimals.
        rows = ~future & (instruments != "zero")
        rates = rates_in_percent(table, sides, rows).mean(axis=1)
        quotes["rate_pct"] = np.where(rows, rates, np.nan)
        quotes["price"] = np.where(rows, np.nan, quotes["price"])
    return quotes


def times_in(table: Table, column: str) -> Any:
    """Write dates as ISO, tenors as 3M and years with a point. Other text, such as T+2, stays."""
    if column not in table:
        return table.text(column)
    days, years = table.dates(column, required=False), table.numbers(column, required=False)
    text = each_distinct(table.text(column), lambda word: tenor_in(word) or word)
    # M4 is a future's June contract, not four months.
    future = each_distinct(table.text("instrument"), _instrument) == "future"
    future |= "instrument" not in table and _are_contracts(table.text(column))
    text = np.where(future, table.text(column), text)
    header = header_key(table.headers[column])
    unit = (
        "M" if header.endswith(TENOR_UNITS["months"]) else "D" * header.endswith(("days", "tage"))
    )
    if not unit and not header.endswith(TENOR_UNITS["years"]):
        check_years(table, np.where(np.isnat(days), years, np.nan))
    written = np.char.mod(f"%.10g{unit}", years).astype(object)
    text = np.where(np.isnan(years), text, written)
    return np.where(np.isnat(days), text, days.astype(str).astype(object))


LONG_RATES = Layout(name="a table of rates", signature=_is_long, columns=_HEADERS, read=_read)
TWO_CURVE_QUOTES = replace(
    LONG_RATES,
    name="money-market quotes by curve",
    signature=("curve", "instrument", "start", "tenor_or_end", "rate"),
    rate_unit="decimal",
)
