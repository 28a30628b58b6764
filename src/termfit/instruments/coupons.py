"""Where many bonds stand in their coupon schedules on given settlement dates.

The formulas are those of the UK Debt Management Office's "Formulae for calculating gilt prices
from yields", which are ICMA's with an ex-dividend period.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from termfit.arrays import Days, Floats, Ints, Mask, ragged
from termfit.conventions.compounding import SIMPLE
from termfit.conventions.day_counts import ICMA, year_fraction
from termfit.conventions.markets import Market
from termfit.conventions.schedules import CouponCycle
from termfit.instruments.cashflows import Cashflows


@dataclass(frozen=True, eq=False)
class CouponPosition:
    """Equal-length arrays of valid bond terms and settlement dates; unknown dates are NaT.

    A bond that is not yet issued is valued as of its issue date.
    """

    market: Market
    coupon: Floats
    maturity: Days
    issue_date: Days
    first_coupon: Days
    settlement: Days

    def take(self, rows: Any) -> Self:
        """Select bonds by position or mask."""
        terms = self.coupon, self.maturity, self.issue_date, self.first_coupon, self.settlement
        return type(self)(self.market, *(values[rows] for values in terms))

    def with_first_period(self, issue_date: Any, first_coupon: Any) -> Self:
        """Return the same bonds with other issue and first coupon dates."""
        issue, first, _ = np.broadcast_arrays(issue_date, first_coupon, self.maturity)
        return replace(self, issue_date=issue, first_coupon=first)

    @cached_property
    def cycle(self) -> CouponCycle:
        """The regular coupon dates."""
        return CouponCycle.through(self.maturity, self.market.frequency, self.market.end_of_month)

    @cached_property
    def first_period(self) -> tuple[Days, Ints]:
        """When interest starts, and the number of the first coupon date.

        Without an issue date, that is the regular period before the first coupon or settlement.
        """
        cycle, market = self.cycle, self.market
        dated, stated = ~np.isnat(self.issue_date), ~np.isnat(self.first_coupon)
        issue = np.where(dated, self.issue_date, self.settlement)
        number = cycle.next_after(issue)
        odd = dated & (stated | market.odd_first_coupons)
        stub = cycle.periods_left(issue) - number
        number = number - (odd & (stub < market.shortest_first_period) & (number > 0))
        given = cycle.next_after(np.where(stated, self.first_coupon, issue)) + 1
        number = np.where(stated, given, number)
        return np.where(odd, issue, cycle.date(number + 1)), number

    @cached_property
    def value_date(self) -> Days:
        """Settlement, or the start of interest if that is later."""
        return np.maximum(self.settlement, self.first_period[0])

    @cached_property
    def next_number(self) -> Ints:
        """The number of the next date on which a coupon is paid."""
        return np.minimum(self.cycle.next_after(self.value_date), self.first_period[1])

    @cached_property
    def period(self) -> tuple[Days, Days]:
        """The start and end of the current interest period."""
        start, first = self.first_period
        regular_start = self.cycle.date(self.next_number + 1)
        end = self.cycle.date(self.next_number)
        return np.where(self.next_number == first, start, regular_start), end

    @cached_property
    def ex_dividend(self) -> Mask:
        """Whether the seller keeps the next coupon."""
        left = self.market.calendar.count(self.value_date, self.period[1])
        return left < self.market.ex_dividend_days

    def interest(self, start: Days, end: Days) -> Floats:
        """Return the interest per 100 from `start` to `end`."""
        if self.market.day_count == ICMA:
            periods = self.cycle.periods_left(start) - self.cycle.periods_left(end)
            return self.coupon * periods / self.market.frequency
        return np.asarray(self.coupon * year_fraction(start, end, self.market.day_count))

    def accrued(self) -> Floats:
        """Return accrued interest per 100, which is negative in the ex-dividend period."""
        start, end = self.period
        return self.interest(np.where(self.ex_dividend, end, start), self.value_date) + 0.0

    def cashflows(self) -> tuple[Cashflows, Days]:
        """Return the payments that a buyer gets, and the business days they are made on."""
        frequency = self.market.frequency
        # The redemption is paid even when the last coupon is not.
        counts = np.maximum((self.next_number + 1 - self.ex_dividend) * (self.coupon != 0), 1)
        row, place = ragged(counts)
        number = counts[row] - 1 - place
        amounts = np.where(
            number == self.next_number[row], self._next_coupon()[row], self.coupon[row] / frequency
        )
        amounts[number == 0] += 100
        periods = self._periods_left()
        simple = self.market.simple_final_yield & (periods <= 1)
        years = (periods[row] - number) / frequency
        flows = Cashflows(counts, amounts, years, np.where(simple, SIMPLE, frequency))
        return flows, self._payment_dates(row, number)

    def _next_coupon(self) -> Floats:
        start, end = self.period
        regular = start == self.cycle.date(self.next_number + 1)
        odd = self.interest(start, end).round(self.market.odd_coupon_decimals)
        amount = np.where(regular, self.coupon / self.market.frequency, odd)
        return np.where(self.ex_dividend, 0.0, amount)

    def _periods_left(self) -> Floats:
        if not self.market.day_count.startswith("30"):
            return self.cycle.periods_left(self.value_date)
        number = self.cycle.next_after(self.value_date)
        run = year_fraction(self.cycle.date(number + 1), self.value_date, self.market.day_count)
        return np.asarray(number + 1 - run * self.market.frequency)

    def _payment_dates(self, row: Ints, number: Ints) -> Days:
        """Build one schedule per distinct maturity, however many dates the bond is priced on."""
        _, bond, bond_of_row = np.unique(self.maturity, return_index=True, return_inverse=True)
        numbers = np.arange(number.max(initial=0) + 1)[:, None]
        due = self.cycle.take(bond).date(numbers)
        return self.market.calendar.adjust(due, self.market.payment_roll)[number, bond_of_row[row]]


def term_faults(position: CouponPosition) -> dict[str, Mask]:
    """Find terms that no schedule can be built from, keyed by what to tell the user."""
    stated = ~np.isnat(position.first_coupon)
    first = np.where(stated, position.first_coupon, position.maturity)
    on_cycle = position.cycle.date(position.cycle.next_after(first) + 1) == first
    return {
        "the coupon is negative; give it in percent a year, such as 4.25": position.coupon < 0,
        "the bond has matured by settlement; remove it or correct its maturity": (
            position.maturity <= position.settlement
        ),
        "the issue date is not before maturity and the first coupon; correct the dates": (
            position.issue_date >= first
        ),
        "the first coupon is not a whole number of periods before maturity; correct the dates": (
            ~on_cycle | (first > position.maturity)
        ),
    }
