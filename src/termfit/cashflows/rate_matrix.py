"""A table of deposit, FRA, futures, swap, zero or par quotes, as one day's rows of a matrix."""

from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.cashflows.daily import quotes_on
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike, as_date, as_days
from termfit.conventions.periods import Periods
from termfit.errors import InputError, listing, warn
from termfit.instruments.fixed_legs import FixedLegs
from termfit.quotes.quote_table import OK
from termfit.quotes.rate_rows import CURVE_POINT_KINDS, RateRows


def is_rate_table(quotes: object) -> bool:
    """Tell a table of rates from one of bonds."""
    return isinstance(quotes, pd.DataFrame) and "instrument" in quotes and "coupon" not in quotes


class RateTable(RateRows):
    """The rate quotes of one curve on one date, by default the latest."""

    def __init__(self, quotes: pd.DataFrame, market: object, date: DateLike | None) -> None:
        super().__init__(on_one_date(quotes, date), market)
        known = self.days[~np.isnat(self.days)]
        self.date = as_date(known[0]) if len(known) else None
        check_one_curve(
            self,
            "Read the rows of one index with `index=`, or build them all with termfit bootstrap "
            "or bootstrap_curves.",
        )

    @property
    def holds_curve_points(self) -> bool:
        """Whether the rows are zero or par rates, which need neither market nor date."""
        return bool(np.isin(self.kinds[self.table.live], CURVE_POINT_KINDS).any())

    def loans(self, selection: Selection | None, settlement: DateLike | None) -> dict[str, Any]:
        """Return the arguments of `CashflowMatrix.from_rows`."""
        table = self.table
        market, periods = self.periods()
        starts, ends, trade = periods.starts, periods.ends, as_days(self.date)
        spot = market.spot(trade)
        self.select((ends - spot).astype(float) / 365.25, selection)
        if settlement is None:
            early = table.live & (starts >= trade) & (starts < spot)
            day = trade if early.any() else spot
        else:
            day = as_days(as_date(settlement))
        table.leave_out(starts < day, f"starts before settlement on {day}")
        kept = self.kept()
        used = Periods(starts[kept], ends[kept])
        legs = FixedLegs.of(self.kinds[kept], self.indices[kept], used, market)
        labels = {"id": self.ids[kept], "name": self.names[kept], "kind": self.kinds[kept]}
        overnight = "ois" in self.kinds[kept] and "swap" not in self.kinds[kept]
        return {
            "rows": legs.rows(self.rates[kept], day, labels),
            "settlement": day.item(),
            "date": self.date,
            "frequency": market.ois_frequency if overnight else market.swap_frequency,
            "exclusions": self.exclusions(),
        }

    def select(self, years: Floats, selection: Selection | None) -> None:
        """Apply those of a selection's rules that are not about bonds."""
        if selection is None:
            return
        named = [selection.exclude] if isinstance(selection.exclude, str) else [*selection.exclude]
        asked = np.isin(self.ids, named) | np.isin(self.names, named)
        self.table.leave_out(asked, "excluded by request")
        if (most := selection.max_years) is not None:
            # A week's grace keeps the 30-year swap whose end rolls off a weekend.
            self.table.leave_out(years > most + 0.02, f"over {most:g} years to maturity")
        for reason, rule in selection.rules.items():
            self.table.leave_out(np.asarray(rule(self.table.frame), dtype=bool), reason)


def check_one_curve(rows: RateRows, remedy: str) -> None:
    """Refuse quotes that make several curves."""
    table, named = rows.table, rows.index_names
    kinds = set(rows.kinds[table.live].tolist())
    if len(named) > 1 or "basis" in kinds:
        what = f"the indices {listing(named)}" if len(named) > 1 else "basis swaps"
        raise InputError(f"{table.source()} holds {what}, which make more than one curve. {remedy}")
    if {"swap", "ois"} <= kinds:
        warn(
            f"{table.source()}: swaps and OIS are put on one curve, as if there were no basis "
            "between them. Keep one kind."
        )


def on_one_date(quotes: pd.DataFrame, date: DateLike | None) -> pd.DataFrame:
    """Keep the rows of one date, by default the latest that has a rate."""
    if isinstance(quotes, pd.DataFrame) and quotes.empty:
        return quotes
    if "date" in quotes and quotes["date"].isna().all():
        quotes = quotes.drop(columns="date")
    if date is None and "date" in quotes and "status" in quotes:
        # Some publishers list holidays, with no rates.
        sound = quotes_on(quotes[quotes["status"] == OK], None)["date"].dropna()
        date = sound.iloc[0] if len(sound) else None
    return quotes_on(quotes, date)
