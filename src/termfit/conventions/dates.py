"""Dates as ``datetime64[D]`` arrays, and month arithmetic on them."""

import datetime as dt
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from termfit.arrays import Days, Ints, Mask, is_absent
from termfit.errors import InputError

DateLike = str | dt.date | np.datetime64

ONE_DAY = np.timedelta64(1, "D")
NO_DATE = np.datetime64("NaT", "D")
# Fewer dates than this are quicker without `by_table`'s table.
_TABLED_FROM = 500
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?")


def as_days(dates: Any) -> Days:
    """Convert dates, timestamps or ISO text to whole days. A missing value becomes NaT."""
    values = np.asarray(dates)
    if values.dtype.kind == "M":
        return values.astype("datetime64[D]", copy=False)
    days = [_one_day(value) for value in values.ravel().tolist()]
    return np.array(days, dtype="datetime64[D]").reshape(values.shape)


def as_date(date: DateLike) -> dt.date:
    """Convert one date in any accepted form to a `datetime.date`."""
    if type(date) is dt.date:
        return date
    day = _one_day(date)
    if np.isnat(day):
        raise InputError("A date is missing. Give one such as '2016-06-30'.")
    return dt.date.fromisoformat(str(day))


def _one_day(value: Any) -> np.datetime64:
    if is_absent(value):
        return NO_DATE
    if isinstance(value, dt.datetime):
        value = value.date()
    if isinstance(value, dt.date):
        return np.datetime64(value, "D")
    if isinstance(value, np.datetime64):
        return np.datetime64(value.astype("datetime64[D]"))
    # numpy would read "20160630" as a year and a number as days since 1970.
    if isinstance(value, str) and _ISO.fullmatch(value.strip()):
        try:
            return np.datetime64(value.strip()[:10], "D")
        except ValueError:
            pass
    raise InputError(f"{value!r} is not a date. Write it year first, such as '2016-06-30'.")


def days_between(start: Any, end: Any) -> Ints:
    """Count the calendar days from `start` to `end`."""
    return np.asarray(as_days(end) - as_days(start)).astype(np.int64)


def by_table(rule: Callable[[Any], Any], values: Any) -> Any:
    """Apply a rule to each day or month: once across their span, if they outnumber it.

    numpy's calendar arithmetic is slow, and the payments of many dates repeat their days.
    """
    if values.size < _TABLED_FROM:
        return rule(values)
    numbers = values.view(np.int64)
    first, last = int(numbers.min()), int(numbers.max())
    if first == NO_DATE.view(np.int64) or 2 * (last - first) > values.size:
        return rule(values)
    return rule(np.arange(first, last + 1).view(values.dtype)).take(numbers - first)


def month_number(days: Days) -> Ints:
    """Count the months since January 1970."""
    months: Ints = by_table(lambda each: each.astype("datetime64[M]").astype(np.int64), days)
    return months


def day_of_month(days: Days) -> Ints:
    """Return the day of the month, from 1."""
    since: Ints = by_table(lambda each: days_between(each.astype("datetime64[M]"), each), days)
    return since + 1


def is_month_end(days: Days) -> Mask:
    """Tell which dates are the last of their month."""
    return np.asarray(day_of_month(days + ONE_DAY) == 1)


def day_in_month(months: Ints, day: Ints) -> Days:
    """Return that day of each numbered month, or the month's last day if it is shorter."""
    first = np.asarray(months).astype("datetime64[M]")
    last = by_table(as_days, first + 1) - ONE_DAY
    return np.asarray(np.minimum(by_table(as_days, first) + (day - 1), last))


def roll_day(days: Days, end_of_month: bool) -> Ints:
    """Return the day of the month that a schedule through each date falls on; 31 is month end."""
    return np.where(end_of_month & is_month_end(days), 31, day_of_month(days))


def add_months(dates: Any, months: Any) -> Days:
    """Move by whole months, to the same day or else to the last of a shorter month."""
    days = as_days(dates)
    return day_in_month(month_number(days) + months, day_of_month(days))
