"""Rates with a row per date and a column per tenor, as central banks publish them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.errors import Detail, listing
from termfit.quotes.curve_kinds import INFLATION, REAL
from termfit.reading.cells.headers import COMMON_HEADERS, header_key, tenor_in
from termfit.reading.cells.numbers import parse_number
from termfit.reading.cells.text import is_missing
from termfit.reading.cells.written_dates import looks_like_date
from termfit.reading.layouts.layout import Layout
from termfit.reading.layouts.rate_lines import (
    TENOR_UNITS,
    check_years,
    curve_shown,
    described_as,
    instrument_of,
    unstack_rates,
)
from termfit.reading.table import Table

# The Bank of England heads its column of dates with the unit of the tenors beside it.
DATE_HEADERS = {"months": "date", "years": "date", "month": "date"}
_BESIDE_UNIT = "(?:date|datum|maturity|maturities|tenors?|term|time|to|(?:rest)?laufzeit)*"
_STATED = ("frequency", "compounding")
_CODES = {
    r"sveny([0-9]{2})": "zero",
    r"svenpy([0-9]{2})": "par",
    r"sr_([0-9ym]+)": "zero",
    r"py_([0-9ym]+)": "par",
    r"df[ _]?([0-9]+[dwmy])": "discount",
}


def unit_of_tenors(labels: Sequence[str]) -> str:
    """Return ``months`` or ``years``, if a header such as "Maturity (months)" says so."""
    keys = [header_key(label) for label in labels if label]
    for unit, words in TENOR_UNITS.items():
        if unit in keys or (keys and re.fullmatch(f"{_BESIDE_UNIT}(?:{'|'.join(words)})", keys[0])):
            return unit
    return ""


def series_in(labels: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Find the headers that name a tenor. Give each its instrument, or ``""``, and its tenor."""
    keys = [header_key(label) for label in labels if label]
    unit = unit_of_tenors(labels)
    dated = any(key in DATE_HEADERS or COMMON_HEADERS.get(key) == "date" for key in keys)
    numbers = {label: parse_number(label.replace(",", ".")) for label in labels}
    numbers = {label: number for label, number in numbers.items() if number > 0}
    years = np.array(list(numbers.values()))
    ordered = len(years) > 1 and abs(np.sign(np.diff(years)).sum()) == len(years) - 1
    if ordered and (dated or unit or _is_grid(years, labels)):
        return {label: ("", _tenor(number, unit)) for label, number in numbers.items()}
    found = {label: series for label in labels if (series := _series(label))}
    return found if len(found) >= 3 - dated else {}


def _tenor(number: float, unit: str) -> str:
    if unit != "months":
        return f"{number:.10g}"
    return f"{round(number)}M" if abs(number - round(number)) < 0.05 else f"{number / 12:.10g}"


def _is_grid(years: Floats, labels: Sequence[str]) -> bool:
    """Without a date header, a row of numbers is one of tenors if they are all whole quarters.

    Under a year they may be any days or months. Beside pandas' blank corner, three are enough.
    """
    corner = labels[0] in ("", "Unnamed: 0", "index")
    alone = len(years) >= max(3 if corner else 5, sum(map(bool, labels)) - 1)
    months = np.abs(12 * years - np.round(12 * years)) < 0.05
    whole = (4 * years % 1 == 0) | (corner & (years.max() >= 1) & (months | (years < 1)))
    return bool(alone and not looks_like_date(labels[0]) and years.max() <= 150 and whole.all())


def _series(label: str) -> tuple[str, str] | None:
    for code, instrument in _CODES.items():
        if found := re.fullmatch(code, label.lower()):
            tenor = tenor_in(found[1] + "y" * found[1].isdigit())
            return (instrument, tenor) if tenor else None
    if tenor := tenor_in(label):
        return "", tenor
    words = re.split(r"[ _]", label)
    for kind, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        if rest and (tenor := tenor_in(" ".join(rest))) and (named := described_as(kind)):
            return None if named == "forward" else (named, tenor)
    return None


def _drop_undated_top(table: Table) -> None:
    """The Bank of England leaves a line of figures with no date between its tenors and its days."""
    if "date" in table and len(table) > 1 and is_missing(table.cells["date"][0]):
        table.take(np.arange(1, len(table)))
        table.notes.append(Detail("The line under the tenors has no date, and is passed over."))


def _read(table: Table) -> pd.DataFrame:
    series = series_in(table.sheets[0].labels)
    if unit_of_tenors(table.sheets[0].labels):
        _drop_undated_top(table)
    else:
        check_years(table, np.array([parse_number(end) for _, end in series.values()]))
    if (curve := curve_shown(table.sheets[0])) in (REAL, INFLATION):
        table.notes.append(
            f"Its title or name shows {curve} rates, but a curve made of them is marked as "
            "nominal. termfit.read_curves keeps the kind."
        )
    if others := [name for name in table.headers if name not in (*series, "date", *_STATED)]:
        table.notes.append(Detail(f"Columns that name no tenor are not read: {listing(others)}."))
    kinds = {instrument for instrument, _ in series.values()}
    if {"zero", "par"} <= kinds:
        kept = table.hints.instrument or "zero"
        table.notes.append(f"It has both zero and par rates; the {kept} rates are read.")
        series = {label: found for label, found in series.items() if found[0] == kept} or series
    default = instrument_of(table, series) if "" in kinds else ""
    series = {label: (kind or default, end) for label, (kind, end) in series.items()}
    stated = [name for name in _STATED if name in table]
    return unstack_rates(table, series, {name: table.text(name)[:, None] for name in stated})


WIDE_RATES = Layout(
    name="a table of rates by date and tenor",
    signature=lambda sheet: bool(series_in(sheet.labels)),
    columns=DATE_HEADERS | {"compounding": "compounding"},
    read=_read,
)
