"""The payments of many instruments laid end to end, and the yield arithmetic on them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from termfit.arrays import Floats, Ints, Mask, ragged
from termfit.conventions.compounding import (
    ONCE_AT_HALF_YEAR,
    compounding_period,
    from_continuous,
    to_continuous,
)
from termfit.storable import Storable

_NEWTON_STEPS = 100


@dataclass(frozen=True, eq=False)
class Cashflows(Storable, tag="cashflows"):
    """Each instrument's payments in time order, on the clock that its yield is quoted on.

    Attributes:
        counts: How many payments each instrument has; at least one.
        amounts: The payments, per 100. A forward-starting instrument begins with a negative one.
        years: The time to each payment as the instrument's yield formula counts it.
        frequency: How often each yield compounds in a year: 0 if simple, infinite if continuous.
            `ONCE_AT_HALF_YEAR` is for a single payment over half a year away.
    """

    counts: Ints
    amounts: Floats
    years: Floats
    frequency: Floats

    @classmethod
    def redemptions(cls, years: Floats, frequency: float) -> Self:
        """Make instruments that each pay 100 once."""
        ones = np.ones(len(years))
        return cls(ones.astype(np.int64), 100 * ones, years, frequency * ones)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Put several sets of instruments one after another."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @cached_property
    def rows(self) -> Ints:
        """The instrument that each payment belongs to."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @cached_property
    def starts(self) -> Ints:
        """The place of each instrument's first payment."""
        return np.cumsum(self.counts) - self.counts

    @property
    def ends(self) -> Ints:
        """The place of each instrument's last payment."""
        return self.starts + self.counts - 1

    def places(self, rows: Any) -> Ints:
        """Return the places of these instruments' payments."""
        row, place = ragged(self.counts[rows])
        return np.asarray(self.starts[rows][row] + place)

    def take(self, rows: Any) -> Self:
        """Select instruments by position or mask."""
        places = self.places(rows)
        return type(self)(
            self.counts[rows], self.amounts[places], self.years[places], self.frequency[rows]
        )

    def total(self, values: Floats) -> Floats:
        """Sum a value per payment into a value per instrument."""
        return np.add.reduceat(values, self.starts)

    def discounted(self, rates: Floats) -> Floats:
        """Discount each payment at its instrument's continuous rate."""
        values = np.negative(rates, dtype=float).repeat(self.counts)
        values *= self.years
        return np.multiply(np.exp(values, out=values), self.amounts, out=values)

    def continuous_durations(self, rates: Floats) -> Floats:
        """Return the fall in dirty price per unit rise in these continuous rates."""
        return self.total(self.discounted(rates) * self.years)

    def continuous_yields(self, prices: Floats) -> Floats:
        """Find the continuous rate that gives each dirty price; NaN where none does."""
        receipts, timed_receipts, paid, timed_paid = self._sums
        with np.errstate(all="ignore"):
            # Exact if all receipts, and all outlays, fell at their mean times. By convexity,
            # Newton's method then closes in on a bond's yield from one side.
            outlays = prices + paid
            rates = np.log(receipts / outlays) / (timed_receipts / receipts - timed_paid / outlays)
            # A rate stops once it is found, so that its last bits do not depend on other rows.
            moving = np.ones(len(rates), dtype=bool)
            for _ in range(_NEWTON_STEPS):
                values = self.discounted(rates)
                step = (self.total(values) - prices) / self.total(values * self.years)
                np.add(rates, step, out=rates, where=moving)
                moving &= np.abs(step) > 1e-9
                if not moving.any():
                    break
            return np.where(moving | np.isinf(rates), np.nan, rates)

    def yields(self, prices: Floats) -> Floats:
        """Find the quoted yield, as a decimal, that gives each dirty price."""
        rates = self.continuous_yields(prices)
        with np.errstate(over="ignore", invalid="ignore"):
            yields = from_continuous(rates, self.frequency, self._terms)
            if (once := self._once).any():
                # The root of (1 + y / 2) (1 + y (t - 1/2)) = 1 + gain, in a form that is stable.
                terms = self._terms[once]
                gain = np.expm1(rates[once] * terms)
                yields[once] = 2 * gain / (terms + np.sqrt(terms**2 + (2 * terms - 1) * gain))
        return yields

    def prices(self, yields: Floats) -> Floats:
        """Return the dirty prices at these quoted yields."""
        return self.total(self._discounted_at(yields))

    def dollar_durations(self, yields: Floats) -> Floats:
        """Return the fall in dirty price per unit rise in quoted yield."""
        growth = 1 + yields * self._periods
        durations = self.total(self._discounted_at(yields) * self.years) / growth
        if (once := self._once).any():
            durations[once] = self.prices(yields)[once] * self._two_durations(yields).sum(axis=0)
        return durations

    def dollar_convexities(self, yields: Floats) -> Floats:
        """Return the second derivative of the dirty price by the quoted yield."""
        bend = self.years * (self.years + self._periods[self.rows])
        bends = self.total(self._discounted_at(yields) * bend) / (1 + yields * self._periods) ** 2
        if (once := self._once).any():
            parts = self._two_durations(yields)
            bends[once] = self.prices(yields)[once] * (parts.sum(0) ** 2 + (parts**2).sum(0))
        return bends

    @cached_property
    def _sums(self) -> Floats:
        """What each instrument receives, that weighted by time, and the same for what it pays."""
        received = np.maximum(self.amounts, 0)
        paid = received - self.amounts
        parts = received, received * self.years, paid, paid * self.years
        return np.array([self.total(part) for part in parts])

    @property
    def _once(self) -> Mask:
        return np.asarray(self.frequency == ONCE_AT_HALF_YEAR)

    @property
    def _two_periods(self) -> Floats:
        """The half year and the rest, for the yields that compound once."""
        rest = self._terms[self._once] - 0.5
        return np.array([np.full(len(rest), 0.5), rest])

    def _two_durations(self, yields: Floats) -> Floats:
        return self._two_periods / (1 + yields[self._once] * self._two_periods)

    @property
    def _terms(self) -> Floats:
        return self.years[self.ends]

    @property
    def _periods(self) -> Floats:
        return compounding_period(self.frequency, self._terms)

    def _discounted_at(self, yields: Floats) -> Floats:
        rates = to_continuous(yields, self.frequency, self._terms)
        if (once := self._once).any():
            rates[once] = np.log1p(yields[once] * self._two_periods).sum(0) / self._terms[once]
        return self.discounted(rates)
