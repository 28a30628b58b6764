"""Curve time: years from the settlement date."""

import datetime as dt
from typing import Any

import numpy as np

from termfit.arrays import Days, Floats, Ints
from termfit.conventions.day_counts import year_fraction
from termfit.errors import InputError


def years_from(settlement: dt.date | None, dates: Any, day_count: str) -> Any:
    """Convert dates to years, which needs a settlement date to count from."""
    if settlement is None:
        raise InputError("Dates need a settlement date to count from. Give years, or settlement=.")
    return year_fraction(settlement, dates, day_count)


def distinct_times(settlement: dt.date, dates: Days, day_count: str) -> tuple[Days, Floats, Ints]:
    """Return the distinct payment dates, their rising years, and each payment's place in them."""
    dates, places = _distinct(dates)
    times = years_from(settlement, dates, day_count)
    # A 30/360 clock can give two dates one time.
    if not (times[1:] > times[:-1]).all():
        times, first, merged = np.unique(times, return_index=True, return_inverse=True)
        dates, places = dates[first], merged[places]
    return dates, times, places


def _distinct(dates: Days) -> tuple[Days, Ints]:
    """Do as `np.unique` with its inverse. Marking days on a calendar is quicker than sorting."""
    numbers = dates.astype("datetime64[D]", copy=False).view(np.int64)
    offsets = numbers - (first := numbers.min())
    marked = np.zeros(offsets.max() + 1, dtype=bool)
    marked[offsets] = True
    days, places = np.flatnonzero(marked), np.empty(len(marked), dtype=np.int64)
    places[days] = np.arange(len(days))
    return (first + days).view("datetime64[D]"), places[offsets]
