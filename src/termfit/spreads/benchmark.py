"""The curve that spreads are measured from, on each date."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions import markets
from termfit.curves.curve import REACH, Curve
from termfit.errors import InputError, TermfitError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.curve_sources import CurveSource
from termfit.quotes.curve_kinds import NOMINAL
from termfit.quotes.pricing import market_of
from termfit.screening.carry import z_spreads
from termfit.spreads.reach import held

# A curve saved without its prices is dated by its settlement, at most this many days on.
_SETTLEMENT_DAYS = 5
# A formula has rates at any maturity, but the bonds behind an official one seldom run longer.
_USUAL_YEARS = 30.0


@dataclass(frozen=True, eq=False)
class Base:
    """The benchmark on one date, with the `maturities` of its bonds if they are known."""

    curve: Curve
    maturities: Floats | None = None
    doubts: tuple[str, ...] = ()

    def holds(self, times: Floats) -> Mask:
        """Tell where it rests on prices."""
        if self.maturities is None:
            end = self.curve.horizon
            return np.asarray(times <= REACH * (end if np.isfinite(end) else _USUAL_YEARS))
        return held(times, self.maturities)

    def z_spreads_bp(self, matrix: CashflowMatrix) -> Floats:
        """As in the table of spreads, time counts from the bonds' settlement on both curves."""
        return z_spreads(replace(self.curve, settlement=None), matrix) / BP

    def bonds(self, matrix: CashflowMatrix, issuer: str) -> pd.DataFrame:
        """Tabulate each row's z-spread over the curve, where that holds."""
        years = matrix.maturities
        spreads = np.where(self.holds(years), self.z_spreads_bp(matrix), np.nan)
        terms = matrix.instruments[["id", "name", "coupon", "maturity"]]
        named = pd.DataFrame({"date": pd.Timestamp(matrix.date), "issuer": issuer, **terms})
        return named.assign(maturity_years=years, spread_bp=spreads)


@dataclass(frozen=True, eq=False)
class Benchmark:
    """A named source of curves."""

    name: str
    source: CurveSource

    @cached_property
    def currency(self) -> str:
        """Its currency, or ``""`` if that is not known."""
        source = self.source
        if source.quotes is not None:
            with suppress(TermfitError):
                return market_of(source.quotes, source.market).currency or ""
            return ""
        curve = source.on()
        stated = curve.matrix.currency if isinstance(curve, FittedCurve) else curve.currency
        preset = markets.preset(source.market) if isinstance(source.market, str) else source.market
        return stated or (preset.currency if preset else None) or ""

    def on(self, date: dt.date, *, alone: bool) -> Base:
        """Return the base for a date's prices. One curve serves one date `alone` of another day."""
        dates, doubts = self.source.dates, []
        if not dates or date in dates:
            curve = self.source.on(date)
        elif alone and len(dates) == 1:
            curve = self.source.on()
            settles = curve.settlement == dates[0] and not isinstance(curve, FittedCurve)
            if not (settles and 0 < (dates[0] - date).days <= _SETTLEMENT_DAYS):
                doubts.append(
                    f"It is of {dates[0]}, and the prices are of {date}: every spread includes "
                    "the move between. Give a benchmark of the same day."
                )
        else:
            nearest = min(dates, key=lambda day: abs(day - date))
            raise InputError(f"It has no curve for that date; its nearest is of {nearest}.")
        if curve.kind != NOMINAL:
            raise InputError(f"It holds {curve.kind} rates. Give a nominal curve.")
        if isinstance(curve, FittedCurve):
            maturities = curve.matrix.maturities[curve.used]
            return Base(curve.alone()._unbounded(), maturities, (*doubts, *curve.warnings))
        return Base(curve._unbounded(), self._stored_maturities(date), tuple(doubts))

    def _stored_maturities(self, date: dt.date) -> Floats | None:
        if self.source.history is None:
            return None
        rows = self.source.history.residuals
        day = np.datetime64(date if date in self.source.dates else self.source.dates[0])
        years = rows["maturity_years"][(rows["date"] == day) & (rows["status"] == "ok")]
        return years.to_numpy(float) if len(years) else None
