"""A monthly price index, and what was known of it on each day."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from termfit.arrays import Days, Floats, Ints, Mask, plain
from termfit.conventions.dates import NO_DATE, as_days, day_in_month, day_of_month, month_number
from termfit.conventions.markets import Market
from termfit.conventions.price_index_rules import (
    HICP,
    MARKET_INDEX,
    PRICE_INDEX_RULES,
    STAND_IN_DAY,
)
from termfit.errors import InputError, listing, warn

_SEASONAL_YEARS, _FEWEST_SEASONAL_YEARS = 10, 3


@dataclass(frozen=True, eq=False, repr=False)
class PriceIndex:
    """The monthly figures that index-linked bonds follow. `read_price_index` makes one of a file.

    No month is ever interpolated. A figure without a release date counts as known from the 26th
    of the next month.

    Attributes:
        months: Such as ``"2016-03"``, or any day of each month.
        values: The level of the index in each.
        released: The day each figure came out; NaT where that is not known.
        name: ``RPI``, ``CPI-U``, ``HICP ex tobacco``, or another series' own name.
        source: What messages call it.
        notes: What was assumed in reading it.

    >>> rpi = PriceIndex(["2016-03", "2016-04"], [261.1, 261.4], name="RPI")
    >>> rpi.reference("2016-06-16")
    261.25
    """

    months: Any
    values: Any
    released: Any = None
    name: str = field(default="", kw_only=True)
    source: str = field(default="The price index", kw_only=True)
    notes: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        months = as_months(self.months)
        values = np.asarray(self.values, dtype=float)
        released = np.full(values.shape, NO_DATE) if self.released is None else self.released
        released = as_days(released)
        if not (
            values.ndim == 1 and values.size and months.shape == values.shape == released.shape
        ):
            raise InputError(
                f"{self.source} needs one value, and one release date if any, a month."
            )
        order = np.argsort(months)
        months, values, released = months[order], values[order], released[order]
        for wrong, fault in (
            (np.isnat(months), "has a figure with no month"),
            (np.r_[False, months[1:] == months[:-1]], "has more than one figure"),
            (~(np.isfinite(values) & (values > 0)), "has a figure that is not a level above 0"),
            (released < months + 1, "has a release date before the month's end"),
        ):
            if wrong.any():
                raise InputError(
                    f"{self.source} {fault}: {listing(np.unique(months[wrong]))}. Correct it."
                )
        for name, array in (("months", months), ("values", values), ("released", released)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __repr__(self) -> str:
        return f"<PriceIndex {self.name or 'of no name'}, {self.months[0]} to {self.months[-1]}>"

    def release_date(self, months: Any) -> Days:
        """Return the day from which each month counts as known, given or by the stand-in rule."""
        months = as_months(months)
        at, present = self._find(months)
        usual = day_in_month(months.astype(np.int64) + 1, np.asarray(STAND_IN_DAY))
        if rules := PRICE_INDEX_RULES.get(self.name):
            for month, day in rules.late_releases.items():
                usual = np.where(months == np.datetime64(month), np.datetime64(day), usual)
        return np.where(present & ~np.isnat(self.released[at]), self.released[at], usual)

    def value(self, months: Any, known_on: Any = None, *, required: bool = True) -> Any:
        """Return each month's figure, as known at the close of `known_on`.

        A month that is missing or not yet released is an error, or NaN if it is not `required`.
        """
        return plain(self._values(as_months(months), known_on, required))

    def reference(
        self, days: Any, lag_months: int = 3, known_on: Any = None, *, required: bool = True
    ) -> Any:
        """Return each day's reference index, rounded to five places.

        That of the first of a month is the figure of `lag_months` earlier. Other days lie on the
        line to the next first. See the DMO's "Formulae for calculating gilt prices from yields".
        `known_on` and `required` are as in `value`.
        """
        days = as_days(days)
        month, elapsed = days.astype("datetime64[M]"), day_of_month(days) - 1
        length = (as_days(month + 1) - as_days(month)).astype(float)
        start = self._values(month - lag_months, known_on, required)
        end = self._values(month - lag_months + (elapsed > 0), known_on, required)
        return plain(round_half_up(start + elapsed / length * (end - start), 5))

    def latest(self, known_on: Any) -> tuple[Any, Any]:
        """Return the last month released by the close of each day, and its figure.

        If a later month was due and the series lacks it, that is an error: an old file does not
        pass for a current one.
        """
        days = as_days(known_on)
        month = days.astype("datetime64[M]") - 1
        for _ in range(3):
            month = month - (self.release_date(month) > days)
        return month[()], self.value(month, days)

    def seasonal_factors(self, known_on: Any) -> Floats:
        """Return the level of each month, January first, relative to the trend.

        Each is the median ratio to a centred twelve-month average, over the ten years released by
        `known_on`. Their product is 1. Several days give a row each.
        """
        last = np.asarray(self.latest(known_on)[0])
        distinct, which = np.unique(last, return_inverse=True)
        factors = np.array([self._seasonal_factors(month) for month in distinct])
        return np.asarray(factors[which.reshape(last.shape)])

    def check_for(self, market: Market) -> None:
        """Refuse an index that the market's bonds do not follow, and warn if it is in doubt."""
        name = HICP if market.currency == "EUR" else MARKET_INDEX.get(market.name)
        if name is None or name == self.name:
            return
        wanted = f"The {market.name} market's bonds follow {PRICE_INDEX_RULES[name].wanted}."
        if_right = f"If it is that series, head its column {name!r}."
        if fault := f"holds {self.name}" if self.name else self.unlike(name):
            raise InputError(f"{self.source} {fault}. {wanted} Give that one. {if_right}")
        warn(f"{self.source} does not name its series. {wanted} {if_right}")

    def unlike(self, name: str) -> str:
        """Say where the figures differ from those published for the index `name`, if they do."""
        for month, figure in PRICE_INDEX_RULES[name].landmarks.items():
            if abs((found := self.value(month, required=False)) - figure) > 1e-6:
                return f"has {found:g} for {month}, where the {name} is {figure:g}"
        return ""

    def _find(self, months: Days) -> tuple[Ints, Mask]:
        at = np.minimum(np.searchsorted(self.months, months), len(self.months) - 1)
        return at, self.months[at] == months

    @cached_property
    def _known_from(self) -> Days:
        return self.release_date(self.months)

    def _values(self, months: Days, known_on: Any, required: bool) -> Floats:
        days = as_days(NO_DATE if known_on is None else known_on)
        months, days = np.broadcast_arrays(months, days)
        at, present = self._find(months)
        early = present & (self._known_from[at] > days)
        if required and not present.all():
            raise InputError(
                f"{self.source} has no figure for {listing(np.unique(months[~present]))}; it runs "
                f"from {self.months[0]} to {self.months[-1]}. Download the whole series again."
            )
        if required and early.any():
            first = at[early][0]
            by_rule = ", for want of a release date" if np.isnat(self.released[first]) else ""
            raise InputError(
                f"The figure for {self.months[first]} was not known on {days[early][0]}: it counts "
                f"as released on {self._known_from[first]}{by_rule}. Use a later date"
                f"{', or add a file of release dates' if by_rule else ''}."
            )
        return np.where(present & ~early, self.values[at], np.nan)

    def _seasonal_factors(self, last: np.datetime64) -> Floats:
        years = min(_SEASONAL_YEARS, int((last - self.months[0]).astype(int) + 1) // 12 - 1)
        if years < _FEWEST_SEASONAL_YEARS:
            raise InputError(
                f"Seasonal factors need {_FEWEST_SEASONAL_YEARS + 1} years of figures to {last}, "
                f"and {self.source} starts in {self.months[0]}. Give a longer series."
            )
        months = last - np.arange(12 * (years + 1))[::-1]
        levels = np.log(self.value(months))
        trend = np.convolve(levels, np.r_[0.5, np.ones(11), 0.5] / 12, "valid")
        medians = np.median((levels[6:-6] - trend).reshape(years, 12), axis=0)
        from_january = np.roll(medians - medians.mean(), month_number(months[6]) % 12)
        return np.asarray(np.exp(from_january))


def as_months(months: Any) -> Days:
    """Convert dates, or text such as ``2016-03``, to whole months."""
    values = np.asarray(months)
    if values.dtype.kind != "M":
        days = [f"{m}-01" if re.fullmatch(r"\d{4}-\d\d", str(m)) else m for m in values.flat]
        values = as_days(np.array(days, dtype=object)).reshape(values.shape)
    return values.astype("datetime64[M]")


def round_half_up(values: Any, places: int) -> Floats:
    """Round as issuers do: a half goes up, even where its float lies a hair below."""
    return np.asarray(np.floor(np.asarray(values) * 10**places + 0.5 + 1e-6) / 10**places)
