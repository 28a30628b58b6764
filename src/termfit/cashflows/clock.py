"""Curve time: years from the settlement date."""

import datetime as dt
from typing import Any

from termfit.conventions.day_counts import year_fraction
from termfit.errors import InputError


def years_from(settlement: dt.date | None, dates: Any, day_count: str) -> Any:
    """Convert dates to years, which needs a settlement date to count from."""
    if settlement is None:
        raise InputError("Dates need a settlement date to count from. Give years, or settlement=.")
    return year_fraction(settlement, dates, day_count)
