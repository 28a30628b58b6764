"""The conventions of deposits, FRAs, futures and swaps, and the presets."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from termfit.arrays import Days
from termfit.conventions.calendars import ROLLS, Calendar
from termfit.conventions.day_counts import DAY_COUNTS, ICMA
from termfit.conventions.market_files import from_file
from termfit.conventions.schedules import check_frequency
from termfit.errors import InputError, check_choice


@dataclass(frozen=True, kw_only=True)
class MoneyMarket:
    """How a currency's deposits, FRAs, futures and swaps start, end and accrue.

    Pass one wherever ``eur``, ``usd``, ``gbp``, ``jpy`` or ``dem`` is taken. The command line
    takes the same keys from a TOML file.

    Attributes:
        calendar: For every date.
        spot_days: Business days from the trade to the start of a deposit or swap.
        roll: Where a date that is whole months away goes if it is a holiday.
        end_of_month: A period that starts at a month's end ends at a month's end.
        deposit_day_count: For deposits, FRAs and futures.
        swap_frequency: Fixed payments a year of a swap against a term rate.
        one_year_swap_frequency: The same for swaps of a year or less, if it differs.
        swap_day_count: For that fixed leg.
        floating_frequency: Its floating payments a year, where no index says otherwise.
        ois_frequency: Fixed payments a year of a swap against the overnight rate.
        ois_day_count: For that fixed leg.

    >>> chf = MoneyMarket(name="chf", calendar=Calendar("XSWX"), swap_day_count="30/360")
    >>> str(chf.spot("2024-07-30"))
    '2024-08-02'
    """

    name: str
    calendar: Calendar = field(default_factory=Calendar)
    spot_days: int = 2
    roll: str = "modified-following"
    end_of_month: bool = True
    deposit_day_count: str = "act/360"
    swap_frequency: int = 1
    one_year_swap_frequency: int | None = None
    swap_day_count: str = "30e/360"
    floating_frequency: int = 2
    ois_frequency: int = 1
    ois_day_count: str = "act/360"

    def __post_init__(self) -> None:
        check_choice(self.roll, ROLLS, "business-day roll")
        for frequency in (self.swap_frequency, self.ois_frequency, self.one_year_swap_frequency):
            check_frequency(1 if frequency is None else frequency)
        check_frequency(self.floating_frequency)
        for day_count in (self.deposit_day_count, self.swap_day_count, self.ois_day_count):
            check_choice(day_count, [name for name in DAY_COUNTS if name != ICMA], "day count")
        if self.spot_days not in range(10):
            raise InputError(f"spot_days is a count of business days, not {self.spot_days!r}.")
        if isinstance(self.calendar, str):
            object.__setattr__(self, "calendar", Calendar(self.calendar))

    def spot(self, trade_dates: Any) -> Days:
        """Return the day on which a deposit or swap that is dealt on each date starts."""
        return self.calendar.advance(trade_dates, self.spot_days)


MONEY_MARKETS = {
    "eur": MoneyMarket(name="eur", calendar=Calendar("target")),
    "usd": MoneyMarket(
        name="usd",
        calendar=Calendar("us-bonds"),
        swap_frequency=2,
        swap_day_count="30/360",
        floating_frequency=4,
    ),
    "gbp": MoneyMarket(
        name="gbp",
        calendar=Calendar("uk"),
        spot_days=0,
        deposit_day_count="act/365f",
        swap_frequency=2,
        one_year_swap_frequency=1,
        swap_day_count="act/365f",
        ois_day_count="act/365f",
    ),
    "jpy": MoneyMarket(
        name="jpy",
        calendar=Calendar("tokyo"),
        swap_frequency=2,
        swap_day_count="act/365f",
        ois_day_count="act/365f",
    ),
    # Frankfurt's holidays.
    "dem": MoneyMarket(name="dem", calendar=Calendar("DE-HE")),
}


def money_market(name: object) -> MoneyMarket:
    """Return a preset, in any case of letters, or the money market defined in a TOML file."""
    if isinstance(name, MoneyMarket):
        return name
    text = str(getattr(name, "name", name) if not isinstance(name, Path) else name)
    if text.lower().endswith(".toml"):
        return from_file(MoneyMarket, Path(text))
    check_choice(text.lower(), MONEY_MARKETS, "money market")
    return MONEY_MARKETS[text.lower()]
