"""Any publisher's sheet of curve parameters or rates, as a row per date and series."""

import re
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from termfit.conventions.tenors import Tenor
from termfit.errors import warn
from termfit.quotes.curve_kinds import CURVES
from termfit.quotes.quote_table import QuoteTable
from termfit.reading.cells.headers import COMMON_HEADERS, header_key, vocabulary
from termfit.reading.cells.months import month_as_day
from termfit.reading.cells.names import term_in
from termfit.reading.cells.text import each_distinct
from termfit.reading.cells.written_dates import looks_like_date
from termfit.reading.files.sheet import Sheet
from termfit.reading.hints import Hints
from termfit.reading.layouts.bundesbank_rates import bundesbank_series
from termfit.reading.layouts.rate_lines import curve_shown, date_the_months, described_as
from termfit.reading.layouts.wide_rates import DATE_HEADERS, series_in, unit_of_tenors
from termfit.reading.table import Table

PARAMETERS = ("beta0", "beta1", "beta2", "beta3", "tau1", "tau2")

_DATES = {key: name for key, name in COMMON_HEADERS.items() if name == "date"} | DATE_HEADERS
_LONG = vocabulary(
    {
        "series": "data type fm, key, series key, parameter, mnemonic, reihe, bbk id",
        "value": "obs value, wert",
        "maturity_years": "",
        "zero_pct": "",
        "compounding": "",
        "curve": "",
    }
)
_PARAMETER = re.compile(r"(?<![a-z])(beta|tau)[ _]?([0-3])(?![0-9])|(?:^|zst\.)([bt])([0-3])\b")
_SPOT = re.compile(r"(?:^y|sveny|tipsy|^bkeven(?=[0-9]{2}$))([0-9]{2})$|\bsr_((?:[0-9]+[ym])+)\b")
_MOST_YEARS = 150
# What shows how a file's rates compound, the surest first.
_COMPOUNDING = (
    {"continuous": r"continuous|stetig", "annual": r"(?<!semi-)\bannual(?:ly)?[ -]compound"},
    {"continuous": r"sveny|tipsy|bkeven|\bsr_[0-9]|sv_c_ym", "annual": r"\bzst\.|\by[0-9]{2}\b"},
    {"continuous": r"(?<![a-z])(?:ecb|fed|gsw|boe)|bank of england", "annual": "bundesbank"},
)


def read_series(
    sheet: Sheet, hints: Hints, rate: str | None, curve: str | None, likely_unit: str
) -> pd.DataFrame | None:
    """Return ``date``, ``series``, ``years``, ``value``, ``compounding`` and ``kind``, or None.

    A series is a parameter's name, or ``zero`` or ``forward`` at so many ``years``. The kind is
    that of curve which the sheet shows, if any. `curve` chooses, in a sheet of two kinds.
    Bare tenors that could be ``years`` or ``months`` are in the `likely_unit`.
    """
    sheet = sheet.under_best_header(_score)
    keys = [header_key(label) for label in sheet.labels]
    at = next((place for place, key in enumerate(keys) if key in _DATES), sheet.margin)
    # Lines of metadata may lie between the header and the first date.
    days = (month_as_day(cells[at]) for cells in sheet.top)
    first = next((row for row, day in enumerate(days) if looks_like_date(day)), None)
    if first is None:
        return None
    kind = rate or described_as(sheet.name, sheet.title, PurePath(sheet.source).name)
    of_kind, shown = _one_kind(sheet, curve)
    wide = _wide_series(of_kind, kind)
    if wide and _are_months(sheet, list(wide), likely_unit):
        wide = {label: (series, months / 12) for label, (series, months) in wide.items()}
    words = f"{sheet.title} {PurePath(sheet.source).name} {' '.join(sheet.labels)}"
    headers = [("date" if place == at else header) for place, header in enumerate(sheet.headers)]
    table = Table([sheet.under(headers, titles=0, start=first)], {"date": "date"} | _LONG, hints)
    date_the_months(table)
    if "series" not in table and keys[0] == "dataflow":
        # Without its attributes, SDMX gives a series' key only as the columns before the date.
        parts = zip(*map(table.text, sheet.labels[1:at]), strict=True)
        table.cells["series"] = np.array([".".join(key) for key in parts], dtype=object)
    if "series" in table and "value" in table:
        labels = table.text("series")
        words += " " + " ".join({*labels, *sheet.top[first]})
        found = each_distinct(labels, lambda label: _meaning(label) or ("", np.nan))
        frame = _rows(table, {"value": (found[:, 0], found[:, 1].astype(float))})
    elif "maturity_years" in table and "zero_pct" in table:
        frame = _rows(table, {"zero_pct": ("zero", table.numbers("maturity_years"))})
        if "curve" in table and {*table.text("curve")} <= {*CURVES}:
            shown = pd.Series(table.text("curve"))
        if "compounding" in table:
            return frame.assign(compounding=pd.Series(table.text("compounding")), kind=shown)
    elif wide:
        frame = _rows(table, wide)
    else:
        return None
    return frame.assign(compounding=_compounding(words.lower()), kind=shown)


def _one_kind(sheet: Sheet, curve: str | None) -> tuple[list[str], Any]:
    """Return the headers of one kind of curve, and that kind; ``""`` if the sheet does not say."""
    # The Federal Reserve's TIPS file has breakevens beside the real curve and its parameters.
    breakevens = [label for label in sheet.labels if label.lower().startswith("bkeven")]
    has_tips = any(label.lower().startswith("tipsy") for label in sheet.labels)
    if breakevens and (curve == "inflation" or not has_tips):
        return breakevens, "inflation"
    if has_tips:
        return [label for label in sheet.labels if label not in breakevens], "real"
    if any(label.lower().startswith("sveny") for label in sheet.labels):
        return sheet.labels, "nominal"
    return sheet.labels, curve_shown(sheet)


def _score(row: list[str]) -> int:
    keys = {header_key(cell) for cell in row if cell}
    series = {found for cell in row if (found := _meaning(cell))}
    return len(keys & {*_DATES, *_LONG}) + len(series) + len(series_in(row))


def _meaning(label: str) -> tuple[str, float] | None:
    text = label.lower()
    if text.endswith("flags"):
        return None
    if (keyed := bundesbank_series(text)) and keyed[0] == "zero":
        return keyed
    if spot := _SPOT.search(text):
        return "zero", float(spot[1]) if spot[1] else Tenor.parse(spot[2]).years
    if found := _PARAMETER.search(text):
        name = (found[1] or {"b": "beta", "t": "tau"}[found[3]]) + (found[2] or found[4])
        return (name, 0.0) if name in PARAMETERS else None
    return None


def _wide_series(labels: list[str], kind: str | None) -> dict[str, tuple[str, float]]:
    tenors = {
        label: (str(instrument or kind), _whole_months(term_in(tenor)))
        for label, (instrument, tenor) in series_in(labels).items()
        if (instrument or kind) in ("zero", "forward")
    }
    return tenors | {label: found for label in labels if (found := _meaning(label))}


def _are_months(sheet: Sheet, labels: list[str], likely_unit: str) -> bool:
    """Tell bare tenors such as 3, 6, 12, 24 and 120, which no curve has in years."""
    # pandas writes a whole number as 12.0.
    labels = [label.removesuffix(".0") for label in labels]
    if unit_of_tenors(sheet.labels) or not all(map(str.isdigit, labels)):
        return False
    tenors = np.array(labels, dtype=int)
    longest = tenors.max()
    by_quarters = not (tenors[tenors > 12] % 3).any() and (12 in tenors or 10 not in tenors)
    if by_quarters and ({24, 36} <= {*tenors} or longest > 60):
        return True
    if longest <= 60 or longest % 12:
        return False
    if longest > _MOST_YEARS:
        return True
    # Insurers discount at each of 120 years, and studies of bonds use each of 120 months.
    warn(
        f"{sheet.source}: tenors up to {longest} are taken as {likely_unit}. "
        "If they are not, write the unit, as in 6M or 10Y."
    )
    return likely_unit == "months"


def _whole_months(years: float) -> float:
    """The Bank of England prints a month as 0.08 or 0.08333333."""
    months = round(12 * years)
    return months / 12 if abs(years - months / 12) < 0.004 else years


def _rows(table: Table, columns: dict[str, tuple[Any, Any]]) -> pd.DataFrame:
    dates = table.dates("date")
    table.fault(np.isnat(dates), "the date is missing; fill it in")
    values = {column: table.numbers(column) for column in columns}
    account = QuoteTable(table.frame({}))
    account.report_faults(None)
    parts = (
        pd.DataFrame({"date": dates, "series": series, "years": years, "value": values[column]})
        for column, (series, years) in columns.items()
    )
    return pd.concat(part[account.live] for part in parts).dropna()


def _compounding(words: str) -> str:
    for signs in _COMPOUNDING:
        found = [name for name, pattern in signs.items() if re.search(pattern, words)]
        if len(found) == 1:
            return found[0]
    return ""
