"""One series of a short rate, such as FRED's federal funds rate."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from termfit.errors import InputError
from termfit.quotes.quote_table import QuoteTable
from termfit.reading.cells.months import month_as_day
from termfit.reading.cells.written_dates import looks_like_date
from termfit.reading.files.opening import Readable, open_sheets
from termfit.reading.files.sheet import column_letter
from termfit.reading.hints import Hints
from termfit.reading.layouts.rate_lines import date_the_months
from termfit.reading.table import Table

_MONTH = "(?:0?[1-9]|1[0-2])[/.-]"
_FIRST_OF_MONTH = {"dmy": f"0?1[/.-]{_MONTH}", "mdy": f"{_MONTH}0?1[/.-]"}


def read_short_rate(source: Readable) -> "pd.Series[float]":
    """Read a first column of dates or months and one of rates, as the file writes them."""
    sheet = open_sheets(source, None, None)[0]
    sheet = replace(sheet, cells=sheet.cells[:, sheet.margin :])
    dated = (row for row, cells in enumerate(sheet.top) if looks_like_date(month_as_day(cells[0])))
    if (first := next(dated, None)) is None:
        raise InputError(f"{sheet.source} has no dates in its first column. Put them there.")
    headers = ["date", *map(column_letter, range(1, sheet.cells.shape[1]))]
    data = sheet.under(headers, titles=0, start=first)
    order = _monthly_order([str(cells[0]) for cells in sheet.top[first:] if cells[0]])
    table = Table([data], {"date": "date"}, Hints(date_order=order))
    columns = [name for name in table.headers if name != "date"]
    date_the_months(table)
    rates = [c for c in columns if np.isfinite(table.numbers(c, required=False)).any()]
    if len(rates) != 1:
        raise InputError(
            f"{sheet.source} must have one column of rates beside its dates, and has "
            f"{len(rates)}. Keep the short rate alone."
        )
    dates, values = table.dates("date"), table.numbers(rates[0])
    table.fault(np.isnat(dates), "the date is missing; fill it in")
    account = QuoteTable(table.frame({}))
    account.report_faults(None)
    return pd.Series(values, pd.DatetimeIndex(dates))[account.live].dropna().sort_index()


def _monthly_order(dates: list[str]) -> str | None:
    """Months dated by their first day have no day over 12 to show the order, but the 1 does."""
    fits = [k for k, form in _FIRST_OF_MONTH.items() if all(re.match(form, day) for day in dates)]
    return fits[0] if len(fits) == 1 and len(dates) > 12 else None
