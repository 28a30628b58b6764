"""A table of quotes, split into the rows of each day's cashflow matrix."""

import datetime as dt
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Columns, Days, Ints, text_columns
from termfit.cashflows.left_out import LeftOut, part_of, shared_strings
from termfit.cashflows.payment_lists import PaymentDays, is_payment_list
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike, as_date, as_days
from termfit.conventions.markets import Market
from termfit.errors import InputError, check_choice, listing, warn
from termfit.instruments.bond import bond_names
from termfit.instruments.coupons import CouponPosition
from termfit.instruments.flows import Cashflows
from termfit.instruments.instrument import Rows
from termfit.quotes.curve_kinds import NOMINAL, REAL, as_one_kind, check_nominal, curve_of
from termfit.quotes.figures import ROWS_AT_ONCE, quote_cashflows
from termfit.quotes.pricing import market_of, priced_once
from termfit.quotes.quote_table import OK, column_as_days

# Bookkeeping of the file, and figures that follow from the matrix's own prices.
_NOT_LABELS = [
    *("date", "settlement", "status", "note", "market", "source", "row", "first_coupon"),
    *("clean_price", "dirty_price", "yield_pct", "modified_duration", "discount_rate_pct"),
    *("published_accrued", "published_yield_pct", "penultimate_coupon"),
]
_TERMS = ("maturity", "issue_date", "first_coupon", "settlement")


def quotes_on(quotes: pd.DataFrame, date: DateLike | None, earlier: int = 0) -> pd.DataFrame:
    """Keep one date, by default the latest, and `earlier` ones. An undated table takes the date."""
    if not isinstance(quotes, pd.DataFrame):
        raise InputError("Quotes must be a DataFrame. For a file, call read_quotes first.")
    if "date" not in quotes and date is not None:
        return quotes.assign(date=np.datetime64(as_date(date)))
    column = "date" if "date" in quotes else "settlement"
    if column not in quotes:
        return quotes
    days = column_as_days(quotes[column])
    known = np.unique(days[~np.isnat(days)])
    if not len(known):
        return quotes
    day = known[-1] if date is None else np.datetime64(as_date(date))
    if day not in known:
        source = listing(quotes["source"].unique()) if "source" in quotes else "The table"
        span = f"from {known[0]} to {known[-1]}" if len(known) > 1 else "for one date"
        raise InputError(
            f"{source} has no prices on {day}. It has prices {span}; "
            f"the nearest date is {known[np.argmin(np.abs(known - day))]}."
        )
    if date is None and len(known) > 1:
        last, before = (int(np.sum(days == one)) for one in known[:-3:-1])
        if last < before / 2:
            warn(
                f"The latest date, {day}, is used, but it has {last} rows and {known[-2]} has "
                f"{before}. Correct the dates, or choose one with `date=`."
            )
    # A row with no readable date stays, so that it is reported rather than lost.
    return quotes[np.isin(days, known[known <= day][-1 - earlier :]) | np.isnat(days)]


def days_of(
    quotes: pd.DataFrame,
    market: str | Market | None,
    selection: Selection | None,
    curve: str | None = None,
) -> "QuoteDays | PaymentDays":
    """Prepare every date of a table of bonds, or of a list of their cashflows."""
    if not is_payment_list(quotes):
        return QuoteDays(quotes, market, selection, curve)
    check_nominal(curve)
    return PaymentDays(quotes, market, selection)


class QuoteDays:
    """Quotes priced and selected once, and put in order of date, so that each day is a slice.

    `curve` is ``nominal`` or ``real``: by default real only if the quotes were read for that.
    """

    def __init__(
        self,
        quotes: pd.DataFrame,
        market: str | Market | None = None,
        selection: Selection | None = None,
        curve: str | None = None,
    ) -> None:
        self._kind = curve or (REAL if curve_of(quotes) == REAL else NOMINAL)
        check_choice(self._kind, (NOMINAL, REAL), "kind of matrix")
        self._market = market_of(quotes, market)
        table = priced_once(quotes, self._market, self._kind).reset_index(drop=True)
        table = as_one_kind(table, self._kind)
        reasons = shared_strings(table["status"])
        sound = np.asarray(table["status"] == OK)
        selection = selection or Selection()
        reasons[sound] = selection.reasons(table[sound])
        chosen = reasons == ""
        self._bills = _bill_rates(table[sound & ~chosen & (table["kind"] == "bill")])
        self._bills_are_spare = selection.bills is None

        day, dates = pd.factorize(table["date"], sort=True)
        self.dates: list[dt.date] = as_days(dates).tolist()
        self._number = {date: number for number, date in enumerate(self.dates)}
        order = np.argsort(day, kind="stable")
        rows = order[chosen[order]]
        bonds = table.take(rows)
        labels = _labels(bonds)
        settlements = as_days(bonds["settlement"])
        usual = _commonest(settlements, day[rows])
        alike = settlements == usual
        reasons[rows[~alike]] = [f"does not settle on {on} like the rest" for on in usual[~alike]]
        if not alike.all():
            rows, bonds, labels = rows[alike], bonds[alike], labels[alike]

        self._labels = labels
        self._prices = bonds["dirty_price"].to_numpy(float)
        self._bill = (bonds["kind"] == "bill").to_numpy(bool)
        terms = (as_days(bonds[name]) for name in _TERMS)
        self._position = CouponPosition(self._market, bonds["coupon"].to_numpy(float), *terms)
        if "penultimate_coupon" in bonds:
            last = column_as_days(bonds["penultimate_coupon"])
            self._position = self._position.with_last_period(last)
        out = order[reasons[order] != ""]
        self._left_out = LeftOut(table, out, reasons[out], day[out])
        self._starts = np.searchsorted(day[rows], np.arange(len(dates) + 1)).tolist()
        self._block: tuple[int, Cashflows, Days] | None = None

    def on(self, date: dt.date) -> dict[str, Any]:
        """Return the arguments of `CashflowMatrix.from_rows` for one date."""
        number = self._number[date]
        start, stop = self._starts[number : number + 2]
        left_out = self._left_out.table(number)
        if start == stop:
            counts = left_out["reason"].value_counts()
            why = listing(f"{reason} ({count})" for reason, count in counts.items())
            raise InputError(f"No bond is left to fit on {date}. Left out: {why}.")
        bills = self._bills.get(date, ())
        prices, labels = self._prices[start:stop].copy(), part_of(self._labels, slice(start, stop))
        return {
            "rows": Rows(*self._payments(start, stop), prices, labels),
            "settlement": self._position.settlement[start].item(),
            "date": date,
            "kind": self._kind,
            "frequency": self._market.frequency,
            "currency": self._market.currency,
            "usual_error_bp": self._market.usual_error_bp,
            "bill_rate": bills[0][1] if bills else None,
            "spare_bills": bills if self._bills_are_spare else (),
            "exclusions": left_out,
        }

    def names_on(self, date: dt.date) -> tuple[Columns, Columns]:
        """Return the names of a date's bonds, and its exclusions, as arrays."""
        number = self._number[date]
        kept = slice(*self._starts[number : number + 2])
        return {k: text[kept] for k, text in self._names.items()}, self._left_out.columns(number)

    @cached_property
    def _names(self) -> Columns:
        return text_columns(self._labels, ["id", "name"])

    def _payments(self, start: int, stop: int) -> tuple[Cashflows, Days]:
        """Return these rows' payments and dates. Those of the next days are built with them."""
        block = self._block
        if not block or not block[0] <= start < stop <= block[0] + len(block[1].counts):
            rows = slice(start, max(stop, start + ROWS_AT_ONCE))
            payments = quote_cashflows(self._position.take(rows), self._bill[rows])
            block = self._block = start, *payments
        first, flows, dates = block
        rows = slice(start - first, stop - first)
        places = slice(place := flows.starts[rows.start], place + flows.counts[rows].sum())
        amounts, years = flows.amounts[places].copy(), flows.years[places].copy()
        return Cashflows(flows.counts[rows], amounts, years, flows.frequency[rows]), dates[places]


def _labels(bonds: pd.DataFrame) -> pd.DataFrame:
    labels = bonds.drop(columns=_NOT_LABELS, errors="ignore")
    labels.attrs = {}
    # Spreadsheets mangle some CUSIPs into one number; histories must still tell them apart.
    if (shared := bonds.duplicated(["date", "id"], keep=False)).any():
        terms = bond_names(bonds["coupon"][shared], as_days(bonds["maturity"][shared]))
        labels.loc[shared, "id"] += " " + terms.astype(object)
    return labels


def _commonest(dates: Days, groups: Ints) -> Days:
    """Give each row the commonest date of its group, or the earliest such. The groups rise."""
    usual = dates.copy()
    for group in np.unique(groups[1:][(dates[1:] != dates[:-1]) & (groups[1:] == groups[:-1])]):
        rows = slice(*np.searchsorted(groups, [group, group + 1]))
        distinct, counts = np.unique(dates[rows], return_counts=True)
        usual[rows] = distinct[np.argmax(counts)]
    return usual


def _bill_rates(bills: pd.DataFrame) -> dict[dt.date, tuple[tuple[float, float], ...]]:
    """Return the median years and continuous yield of each date's bills of 3 and of 6 months."""
    if bills.empty:
        return {}
    days = (bills["maturity"] - bills["settlement"]).dt.days
    points = pd.DataFrame(
        {"years": days / 365, "rate": np.log(100 / bills["dirty_price"]) * 365 / days}
    )
    three, six = (
        points[days.between(term - 30, term + 30)].groupby(bills["date"]).median().T.to_dict("list")
        for term in (90, 180)
    )
    return {
        as_date(day): tuple(tuple(term[day]) for term in (three, six) if day in term)
        for day in three
    }
