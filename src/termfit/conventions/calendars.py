"""Business days."""

import datetime as dt
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from termfit.arrays import Days, Ints, Mask
from termfit.conventions.closures import closures
from termfit.conventions.dates import as_date, as_days, by_table
from termfit.errors import check_choice, warn

ROLLS = ("unadjusted", "following", "modified-following", "preceding")

# Working out holidays takes time, so the far years wait until a date needs them.
_USUAL_YEARS, _ALL_YEARS = range(1970, 2101), range(1850, 2251)
_USUAL_DAYS = np.array([f"{_USUAL_YEARS.start}-02-01", f"{_USUAL_YEARS[-1]}-12-01"], "M8[D]")


@dataclass(frozen=True)
class Calendar:
    """Working days less holidays, from 1850 to 2250.

    `name` is ``weekends``, ``uk``, ``target``, ``us-bonds``, ``tokyo``, or a country or exchange
    code of the `holidays` package such as ``CA-ON`` or ``XSWX``. Join several with ``+``;
    ``good-friday`` adds that day in every year. A date before a calendar's record begins takes
    its later rules, with a warning.

    >>> str(Calendar("uk").advance("2016-12-23", 1))
    '2016-12-28'
    """

    name: str = "weekends"
    extra_holidays: tuple[dt.date, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "extra_holidays", tuple(map(as_date, self.extra_holidays)))

    def is_business_day(self, dates: Any) -> Mask:
        """Tell which dates are business days."""
        days = as_days(dates)
        return np.asarray(np.is_busday(days, busdaycal=self._over(days)))

    def adjust(self, dates: Any, roll: str = "following") -> Days:
        """Roll off holidays: ``following``, ``modified-following``, ``preceding`` or not at all."""
        check_choice(roll, ROLLS, "business-day roll")
        days = as_days(dates)
        if roll == "unadjusted":
            return days
        for_numpy: Any = roll.replace("-", "")
        rolled = partial(np.busday_offset, offsets=0, roll=for_numpy, busdaycal=self._over(days))
        return np.asarray(by_table(rolled, days))

    def advance(self, dates: Any, business_days: Any) -> Days:
        """Move by business days. From a holiday, the next business day is the first step."""
        days, steps = as_days(dates), np.asarray(business_days)
        open_days = self._over(days)
        before = np.busday_offset(days, 0, "preceding", busdaycal=open_days)
        after = np.busday_offset(days, 0, "following", busdaycal=open_days)
        start = np.where(steps > 0, before, after)
        return np.asarray(np.busday_offset(start, steps, "nat", busdaycal=open_days))

    def count(self, start: Any, end: Any) -> Ints:
        """Count the business days from `start` up to, and without, `end`."""
        first, last = as_days(start), as_days(end)
        return np.asarray(np.busday_count(first, last, busdaycal=self._over(first, last)))

    def _over(self, *dates: Days) -> np.busdaycalendar:
        """Return the business days of a span that covers these dates."""
        years = _USUAL_YEARS
        if any(((days < _USUAL_DAYS[0]) | (days >= _USUAL_DAYS[1])).any() for days in dates):
            years = _ALL_YEARS
        business_days, known_from = _business_days(self, years)
        if any((days < known_from).any() for days in dates):
            warn(
                f"The holidays of {self.name!r} are known from {known_from}. Earlier ones follow "
                "from later rules; name a calendar that goes back further if they matter."
            )
        return business_days


@cache
def _business_days(calendar: Calendar, years: range) -> tuple[np.busdaycalendar, np.datetime64]:
    parts = [closures(name.strip(), years) for name in calendar.name.split("+")]
    closed = [*(day for part in parts for day in part.days), *calendar.extra_holidays]
    week = "1111100" if any(part.usual_weekend for part in parts) else "1111111"
    first_year = np.datetime64(f"{max(part.first_year for part in parts):04d}", "Y")
    return np.busdaycalendar(week, np.array(closed, "M8[D]")), first_year
