"""Zero and par rates as cashflows, with a check on their units."""

from functools import lru_cache
from typing import Any

import numpy as np

from termfit.arrays import Floats, Ints, as_floats, ragged
from termfit.conventions.compounding import SIMPLE
from termfit.conventions.schedules import LONGEST_MATURITY_YEARS, check_frequency
from termfit.errors import InputError, warn
from termfit.instruments.flows import Cashflows

_FEW_TENORS = 200


def par_schedule(maturities: Floats, frequency: int) -> tuple[Ints, Floats, Floats]:
    """Return the row, time and accrual in years of each coupon, counted back from maturity."""
    check_frequency(frequency)
    counts = np.maximum(np.ceil(maturities * frequency - 1e-9), 1).astype(np.int64)
    rows, place = ragged(counts)
    times = maturities[rows] - (counts[rows] - 1 - place) / frequency
    return rows, times, np.minimum(times, 1 / frequency)


def par_payments(maturities: Floats, frequency: int) -> tuple[Ints, Floats, Ints, Floats]:
    """Do as `par_schedule`, but give the distinct times and each coupon's place among them."""
    check_frequency(frequency)
    # Each day of a history asks for the same few tenors.
    find = _par_payments if len(maturities) <= _FEW_TENORS else _par_payments.__wrapped__
    return find(np.asarray(maturities, dtype=float).tobytes(), frequency)


@lru_cache(maxsize=8)
def _par_payments(maturities: bytes, frequency: int) -> tuple[Ints, Floats, Ints, Floats]:
    rows, times, accruals = par_schedule(np.frombuffer(maturities), frequency)
    distinct, place = np.unique(times, return_inverse=True)
    return rows, distinct, place, accruals


def par_cashflows(maturities: Floats, rates: Floats, frequency: int) -> Cashflows:
    """Return the payments of bonds with these coupons; one with a single payment yields simply."""
    rows, times, accruals = par_schedule(maturities, frequency)
    counts = np.bincount(rows)
    amounts = 100 * rates[rows] * accruals
    amounts[np.cumsum(counts) - 1] += 100
    return Cashflows(counts, amounts, times, np.where(counts == 1, SIMPLE, frequency))


def checked_times(times: Any) -> Floats:
    """Return a flat array of years after settlement, or name the suspected slip."""
    years = np.atleast_1d(as_floats(times, "Times"))
    if years.ndim != 1 or not len(years):
        raise InputError("Times must be a flat list of at least one number of years.")
    if years.min() <= 0:
        raise InputError(f"A time of {years.min():g} is not after settlement. Leave it out.")
    if years.max() > LONGEST_MATURITY_YEARS:
        raise InputError(f"A time of {years.max():g} looks like days or months. Give years.")
    return years


def checked_rates(times: Any, rates: Any) -> tuple[Floats, Floats]:
    """Return years and decimal rates of one length, or name the suspected slip."""
    years, values = np.atleast_1d(as_floats(times, "Times"), as_floats(rates, "Rates"))
    if years.shape != values.shape:
        raise InputError(f"There are {years.size} times and {values.size} rates. Give one each.")
    looks_like_tenors = _are_tenors(values) or _are_tenors(100 * values)
    if looks_like_tenors and not _are_whole_months(years):
        swapped = "The rates look like maturities and the maturities like rates"
        if values.max() >= 0.2 or years.max() < 0.25:
            raise InputError(f"{swapped}. Are the two swapped? Give times first, then rates.")
        warn(f"{swapped}. Check that the two are not swapped.")
    largest = np.abs(values).max(initial=0)
    if largest >= 1:
        raise InputError(f"A rate of {largest:g} looks like percent. Give 1.25% as 0.0125.")
    if largest > 0.3:
        warn(f"A rate of {largest:g} is read as {largest:.0%}. If it is in percent, divide by 100.")
    return checked_times(years), values


def _are_tenors(values: Floats) -> bool:
    """Tell whether values rise in whole months over a range that rates seldom span."""
    if values.ndim != 1 or len(values) < 3 or values[0] <= 0:
        return False
    rising = (np.diff(values) > 0).all() and values[-1] >= 5 * values[0]
    return bool(rising and _are_whole_months(values))


def _are_whole_months(years: Floats) -> bool:
    return bool(np.abs(12 * years - np.round(12 * years)).max() < 0.05 and years.min() > 0.08)
