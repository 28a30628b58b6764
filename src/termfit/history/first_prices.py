"""Telling a new price from a better reading of an old one, in a history that 1.0 began."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from termfit.cashflows.selection import Selection
from termfit.conventions.dates import as_days
from termfit.conventions.markets import Market, as_first_released
from termfit.fitters.fitter import Fitter
from termfit.fitters.methods.nelson_siegel import NelsonSiegel
from termfit.history.daily_matrices import DailyMatrices
from termfit.history.record import History
from termfit.quotes.contradictions import CONTRADICTS, with_contradictions
from termfit.quotes.pricing import BONDS_COLUMNS, market_of

_BY_CONVENTION = ["accrued", "dirty_price", "yield_pct"]


def merely_corrected(
    quotes: pd.DataFrame,
    market: str | Market | None,
    selection: Selection | None,
    stored: History,
    fitter: Fitter,
    stay_in_basin: bool,
) -> set[dt.date]:
    """Return the stored dates that `quotes` would leave as they are, if read as 1.0 did.

    It fitted rows that contradict themselves. And a table may have been priced before its history
    was known, and so by today's conventions.
    """
    if not {*BONDS_COLUMNS} <= {*quotes}:
        return set()
    first = as_first_released(today := market_of(quotes, market))
    rows = quotes[np.isin(as_days(quotes["date"]), as_days(list(stored.models)))]
    days = as_days(rows["date"])
    now, then = today.settlement(days), first.settlement(days)
    corrected = (now != then) | np.isin(days, days[rows["status"].str.startswith(CONTRADICTS)])
    for until, _ in {*today.earlier_day_counts} - {*first.earlier_day_counts}:
        corrected |= days < as_days(until)
    if not corrected.any():
        return set()
    settlements = rows["settlement"].mask(rows["settlement"] == now, then)
    rows = with_contradictions(rows).assign(settlement=settlements)
    matrices = DailyMatrices(rows[corrected].drop(columns=_BY_CONVENTION), first, selection)
    digests, same = set(stored.days["digest"]), set()
    for date in matrices.dates:
        before = max((day for day in stored.models if day < date), default=None)
        if before and stay_in_basin and isinstance(fitter, NelsonSiegel):
            fitter = replace(fitter, start=getattr(stored.models[before], "taus", None))
        [day] = matrices.days([date], fitter)
        if day.digest in digests:
            same.add(date)
    return same
