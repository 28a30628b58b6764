"""The conventions of a bond market, and the presets."""

import datetime as dt
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from termfit.arrays import Days
from termfit.conventions.calendars import ROLLS, Calendar
from termfit.conventions.dates import as_date, as_days
from termfit.conventions.day_counts import DAY_COUNTS, ICMA
from termfit.conventions.market_files import from_file
from termfit.conventions.schedules import check_frequency
from termfit.errors import InputError, check_choice


@dataclass(frozen=True, kw_only=True)
class Market:
    """How a market's bonds accrue, settle and are quoted.

    Pass one wherever a market's name is taken. The command line takes the same keys from a
    TOML file.

    Attributes:
        frequency: Coupons a year. Yields compound as often.
        day_count: For accrued interest and odd coupons. A regular coupon is coupon / frequency.
        calendar: For settlement, ex-dividend days and payments.
        settlement_days: Business days from trade to settlement.
        earlier_settlement_days: Pairs of a date and the lag of trades before that date.
        ex_dividend_days: A trade that settles fewer than this many business days before a coupon
            does not get it.
        end_of_month: A bond that matures on a month's last day pays on months' last days.
        payment_roll: Where a payment that is due on a holiday goes. Yields ignore the delay.
        simple_final_yield: The yield in the last coupon period is simple interest.
        odd_first_coupons: If false, interest runs from the coupon date on or before issue.
        shortest_first_period: When the first coupon date is not known, a first period under this
            share of a regular one is taken to run on to the next date, as a long coupon.
        odd_coupon_decimals: The places per 100 that a long or short coupon is rounded to.
        bill_day_count: For the yields of bills.
        discount_day_count: For the discount rates of bills.

    >>> oat = Market(name="oat", frequency=1, calendar=Calendar("target"), settlement_days=2)
    >>> str(oat.settlement("2025-04-17"))
    '2025-04-23'
    """

    name: str
    frequency: int = 2
    day_count: str = ICMA
    calendar: Calendar = field(default_factory=Calendar)
    settlement_days: int = 2
    earlier_settlement_days: tuple[tuple[dt.date, int], ...] = ()
    ex_dividend_days: int = 0
    end_of_month: bool = True
    payment_roll: str = "following"
    simple_final_yield: bool = False
    odd_first_coupons: bool = True
    shortest_first_period: float = 0.0
    odd_coupon_decimals: int = 12
    bill_day_count: str = "act/360"
    discount_day_count: str = "act/360"

    def __post_init__(self) -> None:
        check_frequency(self.frequency)
        check_choice(self.day_count, DAY_COUNTS, "day count")
        for day_count in (self.bill_day_count, self.discount_day_count):
            check_choice(day_count, ("act/360", "act/365f"), "day count for bills")
        check_choice(self.payment_roll, ROLLS, "business-day roll")
        for name in ("settlement_days", "ex_dividend_days"):
            if getattr(self, name) not in range(60):
                raise InputError(
                    f"{name} is a count of business days, not {getattr(self, name)!r}."
                )
        if isinstance(self.calendar, str):
            object.__setattr__(self, "calendar", Calendar(self.calendar))
        earlier = sorted((as_date(day), int(lag)) for day, lag in self.earlier_settlement_days)
        object.__setattr__(self, "earlier_settlement_days", tuple(earlier))

    def settlement(self, trade_dates: Any) -> Days:
        """Return the settlement date of each trade, by the lag that held on its date."""
        days = as_days(trade_dates)
        changes = as_days([day for day, _ in self.earlier_settlement_days])
        lags = np.array([*(lag for _, lag in self.earlier_settlement_days), self.settlement_days])
        return self.calendar.advance(days, lags[np.searchsorted(changes, days, side="right")])


MARKETS = {
    "gilt": Market(
        name="gilt",
        calendar=Calendar("uk"),
        settlement_days=1,
        ex_dividend_days=7,
        shortest_first_period=1 / 3,
        odd_coupon_decimals=6,
        bill_day_count="act/365f",
        discount_day_count="act/365f",
    ),
    "bund": Market(
        name="bund",
        frequency=1,
        calendar=Calendar("target"),
        # Europe's over-the-counter markets moved to T+2 together on this day.
        earlier_settlement_days=((dt.date(2014, 10, 6), 3),),
        end_of_month=False,
        shortest_first_period=1.0,
    ),
    "ust": Market(
        name="ust",
        calendar=Calendar("us-bonds"),
        settlement_days=1,
        simple_final_yield=True,
        odd_first_coupons=False,
        bill_day_count="act/365f",
    ),
}


def market(name: str | Path | Market) -> Market:
    """Return the preset ``gilt``, ``bund`` or ``ust``, or the market defined in a TOML file.

    >>> market("gilt").ex_dividend_days
    7
    """
    if isinstance(name, Market):
        return name
    if str(name).lower().endswith(".toml"):
        return from_file(Market, Path(name))
    check_choice(str(name).lower(), MARKETS, "market")
    return MARKETS[str(name).lower()]
