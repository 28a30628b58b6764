"""Business days."""

import datetime as dt
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from termfit.arrays import Days, Ints, Mask
from termfit.conventions.dates import as_date, as_days
from termfit.errors import InputError, check_choice

_ROLLS: dict[str, Literal["following", "modifiedfollowing", "preceding"]] = {
    "following": "following",
    "modified-following": "modifiedfollowing",
    "preceding": "preceding",
}
ROLLS = ("unadjusted", *_ROLLS)

# Our names for calendars of the `holidays` package.
_ALIASES = {"uk": "GB-ENG", "target": "XECB", "us-bonds": "XSIF", "tokyo": "XJPX"}
_YEARS = range(1970, 2101)


@dataclass(frozen=True)
class Calendar:
    """Weekdays less holidays. Holidays are known from 1970 to 2100; beyond, only weekends count.

    `name` is ``weekends``, ``uk``, ``target``, ``us-bonds``, ``tokyo``, or a country or exchange
    code of the `holidays` package such as ``CA-ON`` or ``XSWX``. Join several with ``+``.

    >>> str(Calendar("uk").advance("2016-12-23", 1))
    '2016-12-28'
    """

    name: str = "weekends"
    extra_holidays: tuple[dt.date, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "extra_holidays", tuple(map(as_date, self.extra_holidays)))

    def is_business_day(self, dates: Any) -> Mask:
        """Tell which dates are business days."""
        return np.asarray(np.is_busday(as_days(dates), busdaycal=_business_days(self)))

    def adjust(self, dates: Any, roll: str = "following") -> Days:
        """Roll off holidays: ``following``, ``modified-following``, ``preceding`` or not at all."""
        check_choice(roll, ROLLS, "business-day roll")
        days = as_days(dates)
        if roll == "unadjusted":
            return days
        return np.asarray(np.busday_offset(days, 0, _ROLLS[roll], busdaycal=_business_days(self)))

    def advance(self, dates: Any, business_days: Any) -> Days:
        """Move by business days. From a holiday, the next business day is the first step."""
        days, steps = as_days(dates), np.asarray(business_days)
        start = np.where(steps > 0, self.adjust(days, "preceding"), self.adjust(days))
        return np.asarray(np.busday_offset(start, steps, "nat", busdaycal=_business_days(self)))

    def count(self, start: Any, end: Any) -> Ints:
        """Count the business days from `start` up to, and without, `end`."""
        return np.asarray(
            np.busday_count(as_days(start), as_days(end), busdaycal=_business_days(self))
        )


@cache
def _business_days(calendar: Calendar) -> np.busdaycalendar:
    closed = [day for name in calendar.name.split("+") for day in _holidays(name.strip())]
    return np.busdaycalendar(holidays=np.array([*closed, *calendar.extra_holidays], "M8[D]"))


def _holidays(name: str) -> list[dt.date]:
    if name == "weekends":
        return []
    import holidays

    code, _, region = _ALIASES.get(name.lower(), name.upper()).partition("-")
    try:
        return list(holidays.country_holidays(code, subdiv=region or None, years=_YEARS))
    except NotImplementedError:
        raise InputError(
            f"Unknown calendar {name!r}. Use weekends, {', '.join(_ALIASES)}, or a country or "
            "exchange code of the holidays package, such as 'CA-ON' or 'XSWX'."
        ) from None
