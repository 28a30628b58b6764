"""A table of deposit, FRA, futures, swap, zero or par quotes, as one day's rows of a matrix."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, Mask
from termfit.cashflows.daily import quotes_on
from termfit.cashflows.quote_table import OK, QuoteTable
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike, as_date, as_days
from termfit.conventions.money_markets import MONEY_MARKETS, money_market
from termfit.conventions.periods import Origin, Periods, Term, as_text, parse_period, resolve
from termfit.errors import InputError, listing, warn
from termfit.instruments.fixed_legs import LOAN_KINDS, FixedLegs, quote_faults
from termfit.instruments.money_market import loan_name

CURVE_POINT_KINDS = ("zero", "par")
_KINDS = (*LOAN_KINDS, "basis", *CURVE_POINT_KINDS)
_OVERNIGHT_INDEX = re.compile(
    r"[e€]str|ester|eonia|sonia|sofr|tona|saron|fed.?funds|effr|ois", re.I
)
_UNREAD = (Term(Origin.SPOT), Term(Origin.NONE, months=1))


def is_rate_table(quotes: object) -> bool:
    """Tell a table of rates from one of bonds."""
    return isinstance(quotes, pd.DataFrame) and "instrument" in quotes and "coupon" not in quotes


class RateTable:
    """The rate quotes of one date, by default the latest, checked.

    A bad row stops the call: each quote shapes a part of the curve that no other does.
    """

    def __init__(self, quotes: pd.DataFrame, market: object, date: DateLike | None) -> None:
        if "end" not in quotes or not {"rate_pct", "price"} & set(quotes):
            raise InputError(
                "A table of rates needs the columns instrument, end, and rate_pct or price. "
                f"This one has {listing(quotes.columns, 10)}."
            )
        if quotes.empty:
            raise InputError("The table of rates has no rows. Give at least one quote.")
        self.table = table = QuoteTable(_on_one_date(quotes, date))
        days = table.dates("date")
        known = days[~np.isnat(days)]
        self.date = as_date(known[0]) if len(known) else None
        if len(known):
            table.fault(np.isnat(days), "the date is missing; fill it in")
        named = [name for name in dict.fromkeys(table.text("market", "")) if name]
        self.market = named[0] if market is None and len(named) == 1 else market

        self.kinds = np.array([kind.strip().lower() for kind in table.text("instrument", "")], str)
        self.starts, self.ends = (
            np.array([as_text(text) for text in table.text(name, "")], object)
            for name in ("start", "end")
        )
        names = map(loan_name, self.kinds, self.starts, self.ends)
        self.names = np.array(list(names), object)
        self.ids = np.where(table.text("id", "") == "", self.names, table.text("id", ""))
        table.frame = table.frame.assign(name=self.names)
        table.fault(~np.isin(self.kinds, _KINDS), f"the instrument is none of {', '.join(_KINDS)}")
        self.rates = self._rates()
        self._check_one_curve()

    @property
    def holds_curve_points(self) -> bool:
        """Whether the rows are zero or par rates, which need neither market nor date."""
        return bool(np.isin(self.kinds[self.table.live], CURVE_POINT_KINDS).any())

    def loans(self, selection: Selection | None, settlement: DateLike | None) -> dict[str, Any]:
        """Return the arguments of `CashflowMatrix.from_rows`."""
        table = self.table
        if self.market is None or self.date is None:
            needed = f"--market ({', '.join(MONEY_MARKETS)})" if self.date else "--date"
            raise InputError(
                f"{table.source()}: deposits, FRAs, futures and swaps need a trade date and a "
                f"market. Give {needed}, or the same argument in Python."
            )
        market, trade = money_market(self.market), as_days(self.date)
        spot = market.spot(trade)
        periods = resolve(self._terms(self.date), market, spot, trade)
        starts, ends = periods.starts, periods.ends
        table.fault(
            ends <= starts, "it does not end after it starts; for a length, write the end like +3M"
        )
        self.select((ends - spot).astype(float) / 365.25, selection)
        if settlement is None:
            early = table.live & (starts >= trade) & (starts < spot)
            day = trade if early.any() else spot
        else:
            day = as_days(as_date(settlement))
        table.leave_out(starts < day, f"starts before settlement on {day}")
        kept = self.kept()
        legs = FixedLegs.of(self.kinds[kept], Periods(starts[kept], ends[kept]), market)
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
        asked = np.array(
            [i in named or n in named for i, n in zip(self.ids, self.names, strict=True)]
        )
        self.table.leave_out(asked, "excluded by request")
        if (most := selection.max_years) is not None:
            # A week's grace keeps the 30-year swap whose end rolls off a weekend.
            self.table.leave_out(years > most + 0.02, f"over {most:g} years to maturity")
        for reason, rule in selection.rules.items():
            self.table.leave_out(np.asarray(rule(self.table.frame), dtype=bool), reason)

    def kept(self) -> Mask:
        """Stop on any fault; else return the rows to use."""
        table = self.table
        table.report_faults(strict=True)
        if not table.live.any():
            why = listing(dict.fromkeys(table.status))
            raise InputError(f"{table.source()}: no quote is left to use ({why}).")
        if 0 < np.abs(self.rates[table.live]).max() < 0.001:
            warn(
                f"{table.source()}: every rate is under 0.1%. If they are decimals, multiply by "
                "100: rate_pct is in percent."
            )
        return table.live

    def exclusions(self) -> pd.DataFrame:
        """Return the rows that are left out, with the reasons."""
        out = ~self.table.live
        columns = {"id": self.ids[out], "name": self.names[out], "reason": self.table.status[out]}
        return pd.DataFrame(columns, dtype=str)

    def _rates(self) -> Floats:
        """Return decimal rates, those of futures less their convexity."""
        table, future = self.table, self.kinds == "future"
        percent, prices = table.numbers("rate_pct"), table.numbers("price")
        prices = np.where(future, prices, np.nan)
        for problem, found in quote_faults(percent, prices).items():
            table.fault(found, problem)
        table.fault(np.abs(100 - prices - percent) > 0.01, "its price and rate differ; give one")
        percent = np.where(np.isnan(prices), percent, 100 - prices)
        table.fault(np.isnan(percent), "it has no rate_pct, or for a future no price; fill it in")
        convexity = np.nan_to_num(table.numbers("convexity_bp"))
        table.fault(~future & (convexity != 0), "only a future has a convexity_bp; clear it")
        return percent / 100 - convexity * BP

    def _check_one_curve(self) -> None:
        table = self.table
        indices = np.array([index.strip().upper() for index in table.text("index", "")], object)
        named = [index for index in dict.fromkeys(indices[table.live]) if index]
        if len(named) > 1 or "basis" in self.kinds[table.live]:
            what = f"the indices {listing(named)}" if len(named) > 1 else "basis swaps"
            raise InputError(
                f"{table.source()} holds {what}, which make more than one curve. "
                "Keep the rows of one index, as --index does."
            )
        if named and _OVERNIGHT_INDEX.search(named[0]):
            self.kinds = np.where(self.kinds == "swap", "ois", self.kinds)
        if {"swap", "ois"} <= set(self.kinds[table.live]):
            warn(
                f"{table.source()}: swaps and OIS are put on one curve, as if there were no basis "
                "between them. Keep one kind."
            )

    def _terms(self, date: dt.date) -> list[tuple[Term, Term]]:
        table, future = self.table, self.kinds == "future"
        ends = np.where(future & (self.ends == ""), "+3M", self.ends)
        starts = self.starts
        for kind in LOAN_KINDS:
            # 1M to 6M, 2M to 6M and so on cannot all end together: 6M is their length.
            bare = (self.kinds == kind) & [
                bool(re.fullmatch(r"[\d.]+|(\d+ ?[MYmy])+", s)) for s in starts
            ]
            if len(set(starts[bare])) > 1 and len(set(ends[bare])) == 1:
                ends[bare] = "+" + ends[bare][0].removeprefix("+")
        terms, problems = [], np.full(len(starts), "", object)
        for row, pair in enumerate(zip(starts, ends, strict=True)):
            try:
                terms.append(parse_period(*pair, date.year))
            except InputError as error:
                terms.append(_UNREAD)
                problems[row] = str(error).rstrip(".")
        table.fault(problems != "", problems)
        unstarted = (starts == "") & [first == Term(Origin.SPOT) for first, _ in terms]
        table.fault(
            unstarted & np.isin(self.kinds, ("fra", "future")),
            "its start is missing; give a date, a tenor or a contract such as DEC98",
        )
        return terms


def _on_one_date(quotes: pd.DataFrame, date: DateLike | None) -> pd.DataFrame:
    if "date" in quotes and quotes["date"].isna().all():
        quotes = quotes.drop(columns="date")
    if date is None and "date" in quotes and "status" in quotes:
        # Some publishers list holidays, with no rates.
        sound = quotes_on(quotes[quotes["status"] == OK], None)["date"].dropna()
        date = sound.iloc[0] if len(sound) else None
    return quotes_on(quotes, date)
