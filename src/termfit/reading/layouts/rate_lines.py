"""A row per rate: what the long and the wide layouts share."""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.errors import Detail, InputError
from termfit.quotes.quote_table import OK
from termfit.reading.cells.months import month_as_day
from termfit.reading.cells.text import each_distinct
from termfit.reading.files.sheet import Sheet
from termfit.reading.hints import option
from termfit.reading.table import Table

RATES_COLUMNS = ["instrument", "start", "end", "rate_pct", "price", "index", "status"]

TENOR_UNITS = {
    "months": ("months", "mths", "monate", "monaten"),
    "years": ("years", "yrs", "jahre", "jahren"),
}
_WORDS = {
    "forward": r"forwards?|fwds?",
    "zero": r"zeros?|spot|nullkupon",
    "par": r"par|cmt|constant maturity",
    "ois": "ois",
    "swap": r"swaps?|irs",
    "discount": r"discount factors?|diskontfaktor(?:en)?|abzinsungsfaktor(?:en)?",
}
# "Inflation-indexed" bonds give real rates, and a nominal curve may say that it leaves them out.
_CURVE_WORDS = {
    "nominal": r"\bnominal\b",
    "real": r"\breal (?:spot|zero|forward|fwd|curve|yield|rate|daily|month|csv|xls)|\btips\b"
    r"|inflation (?:indexed|linked|protected)",
    "inflation": r"\binflation\b(?! (?:indexed|linked|protected))|\bbreak ?even",
}
# Rates in percent have seldom all been under this, and rates as decimals have seldom been above.
_DOUBTFUL_RATE = 0.25
# Thirty years at -1% come to 1.35.
LARGEST_FACTOR = 1.5


def described_as(*texts: str) -> str | None:
    """Return the kind of rate that the first of these titles to name one names."""
    for text in texts:
        words = re.sub(r"[\W_0-9]+", " ", text.lower())
        found = [kind for kind, signs in _WORDS.items() if re.search(rf"\b(?:{signs})\b", words)]
        if found and len(set(found) - {"ois", "swap", "discount"}) <= 1:
            return found[0]
    return None


def curve_shown(sheet: Sheet) -> str:
    """Return the kind of curve that a sheet's title or names show; ``""`` if they do not."""
    for text in (sheet.title, sheet.name, PurePath(sheet.source).name):
        words = re.sub(r"[\W_0-9]+", " ", text.lower())
        if found := [kind for kind, signs in _CURVE_WORDS.items() if re.search(signs, words)]:
            return found[0] if len(found) == 1 else ""
    return ""


def instrument_of(table: Table, columns: Iterable[str] = ()) -> str:
    """Return what a table of bare rates holds: by the option, its title or its name.

    "Zero-coupon discount factors" names two things, and the values in `columns` tell which.
    """
    if table.hints.instrument:
        return table.hints.instrument
    titles = table.sheets[0].name, table.title, PurePath(table.source).name
    kind = described_as(*titles)
    if re.search(_WORDS["discount"], " ".join(titles).lower().replace("_", " ")):
        values = np.ravel([table.numbers(column, required=False) for column in columns])
        values = values[np.isfinite(values)]
        if len(values) and values.min() > 0 and 0.9 < values[0] < 1.05:
            kind = "discount"
    if kind == "forward":
        raise InputError(
            f"{table.source} holds instantaneous forward rates, which are a curve and not quotes. "
            "Read it with termfit.read_curves, or use the publisher's spot rates."
        )
    if not kind:
        raise InputError(
            f"{table.source} does not say what its rates are. Give "
            f"{option('instrument', 'zero, par, swap, ois or discount')}. If they are the yields "
            "of bonds, add a coupon column."
        )
    table.notes.append(
        f"Its title or name shows {kind} rates; if not, give {option('instrument')}."
    )
    return kind


def rates_in_percent(table: Table, columns: list[str], rows: Any = True) -> Floats:
    """Return the rates in `rows` of each of `columns`, or stop if their unit is in doubt."""
    rates = np.column_stack([table.numbers(column) for column in columns])
    stated = [bool(re.search("%|pct|percent|prozent", table.headers[c].lower())) for c in columns]
    bare = ~np.column_stack([table.has_percent_sign(c) for c in columns]) & ~np.array(stated)
    bare &= np.reshape(rows, (-1, 1))
    sizes = np.abs(rates[bare & np.isfinite(rates) & (rates != 0)])
    unit = table.hints.rate_unit or ("percent" if "percent" in table.title.lower() else None)
    if unit is None and len(sizes) and sizes.max() < _DOUBTFUL_RATE:
        raise InputError(
            f"{table.source}: every rate is under {_DOUBTFUL_RATE}, so they may be decimals or in "
            f"percent. Give {option('rate_unit', 'decimal or percent')}."
        )
    if unit == "decimal" and len(sizes) and np.mean(sizes < 1) >= 0.9:
        table.notes.append("The rates are taken as decimals: 0.0125 is 1.25%.")
        return np.where(bare, (100 * rates).round(12), rates)
    return rates


def check_years(table: Table, years: Floats) -> None:
    """Stop on bare tenors such as 3, 6, 12 and 120, which no curve has in years."""
    years = years[np.isfinite(years)]
    if years.max(initial=0) > 60 and not (years % 1).any() and not (years[years > 24] % 6).any():
        raise InputError(
            f"{table.source}: tenors up to {years.max():g} look like months or days, not years. "
            "Write their unit, as in 90D, 6M or 30Y."
        )


def date_the_months(table: Table) -> None:
    """Give each row of a monthly series the last day of its month."""
    if "date" in table and any(month_as_day(cell) is not cell for cell in table.cells["date"][:9]):
        table.cells["date"] = each_distinct(table.cells["date"], month_as_day)
        table.notes.append(Detail("Each month is dated by its last day."))


def as_zero_prices(rates: pd.DataFrame) -> pd.DataFrame:
    """Restate the rows of discount factors as zeros with a price per 100."""
    given = (rates["instrument"] == "discount").to_numpy()
    if not given.any():
        return rates
    factors = rates["rate_pct"].to_numpy()
    per_100 = np.sum(given & (factors > 20)) > given.sum() / 2
    prices = factors if per_100 else (100 * factors).round(12)
    odd = given & ((prices <= 0) | (prices >= 100 * LARGEST_FACTOR)) & (rates["fault"] == "")
    return rates.assign(
        instrument=np.where(given, "zero", rates["instrument"]),
        price=np.where(given, prices, rates["price"]),
        rate_pct=np.where(given, np.nan, factors),
        fault=np.where(odd, "it is no discount factor; write one like 0.965", rates["fault"]),
    )


def rate_frame(table: Table, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Return the table's rows under the columns that every rate table has."""
    date_the_months(table)
    dated = {"date": table.dates("date")} if "date" in table else {}
    if dated:
        table.fault(np.isnat(dated["date"]), "the date is missing; fill it in")
    blank = {**dict.fromkeys(RATES_COLUMNS, ""), "rate_pct": np.nan, "price": np.nan, "status": OK}
    return table.frame({**dated, **blank, **columns})


def unstack_rates(
    table: Table, series: Mapping[str, tuple[str, str]], beside: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """Make a row of each rate in a table with a column per instrument and tenor.

    `beside` gives further columns, each as an array that broadcasts against the rates.
    """
    if len(table) > 1 and ("date" not in table.headers and len(table.sheets) == 1):
        raise InputError(
            f"{table.source} has {len(table)} rows of rates and no date column. Add one, or give "
            f"{option('columns', 'date=HEADER')}."
        )
    if taken := [label for label in series if label not in table]:
        raise InputError(
            f"{table.source}: {taken[0]!r} is a column of rates. Choose another in "
            f"{option('columns')}."
        )
    dated = rate_frame(table, {})
    before = table.faults.copy()
    rates = rates_in_percent(table, list(series))
    # One bad cell costs its own rate only, not its whole day.
    bad = (table.faults != before)[:, None] & np.isnan(rates)
    bad &= np.column_stack([table.text(c) != "" for c in series]) if bad.any() else False
    row, column = np.nonzero(np.isfinite(rates) | bad)
    if not len(row):
        raise InputError(f"{table.source} has tenors but no rates. Download it again.")
    if empty := len(table) - len(np.unique(row)):
        table.notes.append(f"{empty} of its {len(table)} rows have no rates.")
    instruments, ends = np.array(list(series.values()), dtype=object).T
    more = {key: np.broadcast_to(x, rates.shape)[row, column] for key, x in (beside or {}).items()}
    return as_zero_prices(
        dated.take(row)
        .reset_index(drop=True)
        .assign(
            instrument=instruments[column],
            end=ends[column],
            rate_pct=rates[row, column],
            fault=np.where(bad[row, column], table.faults[row], before[row]),
            **more,
        )
    )
