"""The one-month yield, which anchors expected rates and which a curve often only extrapolates."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats, rms
from termfit.conventions.dates import DateLike, as_date
from termfit.errors import InputError
from termfit.history.panel import YieldPanel
from termfit.reading.official.short_rates import read_short_rate

# Data that start later than this many years leave the one-month yield to extrapolation.
_NEAR = 1.5 / 12
# Adrian, Crump and Moench trust the Federal Reserve's one-month yield from 1982 on.
_PARAMETERS_UNTIL = dt.date(1981, 12, 31)
_FEWEST_TRUSTED = 24
# A series that is usually this far from the one-month yield is no rate of the same market.
_UNRELATED = 0.10


def one_month_yields(
    months: YieldPanel, short_rate: Any, until: DateLike | None
) -> tuple[Floats, list[str], list[str]]:
    """Return each month-end's one-month yield, with notes and warnings.

    Where it is in doubt, it is its fitted value from a regression on `short_rate` over the other
    months. With too few of those, or none in doubt, it is the short rate itself.
    """
    own, dates = months.at(1 / 12).to_numpy()[:, 0], pd.DatetimeIndex(months.reach.index)
    shortest = months.reach["shortest"].to_numpy()
    unknown, doubtful = np.isnan(shortest), shortest > _NEAR
    if short_rate is None:
        if until is not None:
            raise InputError("`short_rate_until=` needs a short rate. Give `short_rate=`.")
        if not (doubtful | unknown).any():
            return own, [], []
        how = "is extrapolated" if doubtful.any() else "may be extrapolated"
        where = _span(dates[doubtful if doubtful.any() else unknown])
        remedy = "Give a policy or bill rate as `short_rate=`."
        return own, [], [f"The one-month yield {how} on {where}. {remedy}"]
    if until is None:
        doubtful |= unknown & (dates <= pd.Timestamp(_PARAMETERS_UNTIL))
    else:
        doubtful = dates <= pd.Timestamp(as_date(until))
    given = _by_month(short_rate, dates)
    known = np.isfinite(given)
    if not known.any():
        raise InputError(f"The short rate has no value for {_span(dates)}. Give one that has.")
    if rms((100 * given - own)[known]) < rms((given - own)[known]) / 2:
        raise InputError("The short rate looks like decimals. Give it in percent: 4.25 for 4.25%.")
    if (gap := np.median(np.abs(given - own)[known])) > _UNRELATED:
        raise InputError(
            f"The short rate is usually {100 * gap:.0f} points from the one-month yield. Give the "
            "same market's policy or bill rate, in percent."
        )
    trusted, how = known & ~doubtful, "the short rate"
    if not doubtful.any():
        doubtful = ~doubtful
    elif trusted.sum() >= _FEWEST_TRUSTED and np.ptp(given[trusted]) > 0:
        slope, intercept = np.polyfit(given[trusted], own[trusted], 1)
        given, how = intercept + slope * given, "its regression on the short rate"
    replaced, missing = doubtful & known, doubtful & ~known
    notes = [f"The one-month yield is {how} on {_span(dates[replaced])}."] if replaced.any() else []
    lacks = "The short rate lacks {}, so the curve's own one-month yield is used there."
    doubts = [lacks.format(_span(dates[missing]))] if missing.any() else []
    return np.where(replaced, given, own), notes, doubts


def _by_month(short_rate: Any, dates: pd.DatetimeIndex) -> Floats:
    """Return the rate's latest value in each date's month, up to that date, as a decimal."""
    if isinstance(short_rate, pd.Series):
        short_rate = pd.DataFrame({"date": short_rate.index.astype(str), "rate": short_rate.array})
    rates = read_short_rate(short_rate)
    months = pd.DatetimeIndex(rates.index).to_period("M")
    if months.has_duplicates:
        ends = pd.Series(dates, dates.to_period("M")).reindex(months)
        rates = rates.where(rates.index <= pd.DatetimeIndex(ends))
    return np.asarray(rates.groupby(months).last().reindex(dates.to_period("M")) / 100, float)


def _span(dates: pd.DatetimeIndex) -> str:
    if len(dates) == 1:
        return f"the month-end of {dates[0]:%Y-%m}"
    return f"{len(dates)} month-ends from {dates[0]:%Y-%m} to {dates[-1]:%Y-%m}"
