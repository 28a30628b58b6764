"""Dates on a regular grid of months, weeks or weekdays, for a model that moves in equal steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from termfit.arrays import Floats, Ints
from termfit.conventions.tenors import Tenor
from termfit.errors import InputError

_A_YEAR = {"month": 12.0, "week": 365 / 7, "weekday": 365 * 5 / 7}
# A longer period suffers less from noise in the factors, and is preferred once there are this many.
_PLENTY = 60
_MONDAY = np.datetime64("1900-01-01")


def horizon_years(horizon: Any) -> list[float]:
    """Read a tenor or years, or a list of them, as rising years."""
    try:
        given = np.ravel(np.asarray(horizon, dtype=object))
        years = {Tenor.parse(h).years if str(h)[-1:].isalpha() else float(h) for h in given}
    except (AttributeError, TypeError, ValueError):
        years = set()
    if not years or not all(0 < span < np.inf for span in years):
        raise InputError(f'A horizon is a time ahead, as in `horizon="12M"`, not {horizon!r}.')
    return sorted(years)


def horizon_label(years: float) -> str:
    """Write a horizon in whole months, or else in days."""
    return f"{12 * years:g}M" if round(12 * years, 9) % 1 == 0 else f"{365 * years:.0f}D"


@dataclass(frozen=True, eq=False)
class PeriodGrid:
    """Each period stands for its last date.

    Attributes:
        period: ``month``, ``week`` or ``weekday``.
        kept: For each date, whether it is its period's last.
        rows: The period of each date that is kept, counted from 0.
    """

    period: str
    kept: Any
    rows: Ints

    @classmethod
    def of(cls, dates: pd.Index, horizons: Sequence[float]) -> Self:
        """Take the longest period that divides the horizons, or else the dates' own."""
        days = dates.to_numpy("datetime64[D]")
        gap = np.median(np.diff(days).astype(int)) if len(days) > 1 else 1
        own = "month" if gap > 20 else "week" if gap > 4 else "weekday"
        numbers = {
            "month": days.astype("datetime64[M]").astype(int),
            "week": (days - _MONDAY).astype(int) // 7,
            "weekday": np.busday_count(_MONDAY, days),
        }
        for period, number in numbers.items():
            steps = np.multiply(horizons, _A_YEAR[period])
            if period == own or (np.allclose(steps, steps.round()) and np.ptp(number) >= _PLENTY):
                break
        if (np.abs(steps.round() / steps - 1) > 0.1).any():
            raise InputError(
                f"The dates are a {own} apart. Give a `horizon=` of one {own} or a few whole ones."
            )
        kept = np.append(np.diff(number) > 0, True)
        return cls(period, kept, number[kept] - number[0])

    def steps(self, years: float) -> int:
        """Return the nearest whole number of periods."""
        return round(years * _A_YEAR[self.period])

    def spread(self, table: pd.DataFrame) -> Floats:
        """Give a table of the kept dates a row for every period, NaN where there is no date."""
        values = np.full((self.rows[-1] + 1, table.shape[1]), np.nan)
        values[self.rows] = table
        return values
