"""Conversions between continuous rates and rates as they are quoted."""

from typing import Any

import numpy as np

from termfit.arrays import Floats
from termfit.errors import check_choice

SIMPLE, CONTINUOUS = 0.0, np.inf
# Simple interest that is compounded once, after half a year: the US Treasury's rule for a bill.
ONCE_AT_HALF_YEAR = -2.0

_TIMES_A_YEAR = {
    "continuous": CONTINUOUS,
    "simple": SIMPLE,
    "annual": 1.0,
    "semiannual": 2.0,
    "quarterly": 4.0,
    "monthly": 12.0,
}


def times_a_year(compounding: str | int) -> float:
    """Return how often a named or numbered rule compounds: 0 if simple, infinite if continuous."""
    if isinstance(compounding, int) and compounding > 0:
        return float(compounding)
    name = str(compounding).lower().replace("-", "")
    check_choice(name, _TIMES_A_YEAR, "compounding")
    return _TIMES_A_YEAR[name]


def compounding_period(frequency: Any, years: Any) -> Floats:
    """Return the years between compoundings: the whole term if simple, 0 if continuous."""
    simple = np.asarray(frequency) == SIMPLE
    return np.where(simple, years, 1 / np.where(simple, 1.0, np.abs(frequency)))


def from_continuous(rates: Any, frequency: Any, years: Any) -> Floats:
    """Restate continuous rates over `years` as rates compounded `frequency` times a year."""
    if frequency is CONTINUOUS and np.shape(years) in ((), np.shape(rates)):
        return np.array(rates, dtype=float)
    period = compounding_period(frequency, years)
    return _per_period(np.expm1(rates * period), period, rates)


def to_continuous(rates: Any, frequency: Any, years: Any) -> Floats:
    """Restate rates over `years`, compounded `frequency` times a year, as continuous rates."""
    period = compounding_period(frequency, years)
    return _per_period(np.log1p(rates * period), period, rates)


def _per_period(growth: Floats, period: Floats, limit: Floats) -> Floats:
    return np.where(period > 0, growth / np.where(period > 0, period, 1), limit)
