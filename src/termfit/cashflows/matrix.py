"""The cashflow matrix C and prices p of ``p = C d + e``."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from termfit import upward
from termfit.arrays import Columns, Days, Floats, Ints, Mask, as_floats, text_columns
from termfit.cashflows.clock import distinct_times
from termfit.cashflows.curve_points import curve_points
from termfit.cashflows.daily import days_of, quotes_on
from termfit.cashflows.rate_matrix import RateTable, is_rate_table
from termfit.cashflows.selection import Selection
from termfit.cashflows.zero_and_par import checked_rates, checked_times, par_cashflows
from termfit.conventions.compounding import CONTINUOUS, times_a_year
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.markets import Market
from termfit.conventions.money_markets import MoneyMarket
from termfit.errors import InputError, check_choice, listing
from termfit.instruments.flows import Cashflows
from termfit.instruments.instrument import Instrument, Rows
from termfit.quotes.curve_kinds import check_nominal
from termfit.storable import Storable, since

# Up to this many cells, a dense product beats the overhead of a sparse one.
_DENSE_CELLS = 60_000
_NO_EXCLUSIONS = pd.DataFrame({"id": [], "name": [], "reason": []}, dtype=str)


@dataclass(frozen=True, eq=False, repr=False)
class CashflowMatrix(Storable, tag="cashflow-matrix"):
    """Instruments as rows of payments at common times, with their dirty prices per 100.

    Build one with a ``from_`` method.

    Attributes:
        times: The distinct payment times, rising, in years from settlement.
        prices: Each row's dirty price.
        instruments: A table with a row per instrument: its ``id``, ``name`` and what else is known.
        exclusions: The ``id``, ``name`` and ``reason`` of each instrument that was left out.
        date: The trade date, if known.
        settlement: The date that prices are paid on and times count from, if known.
        day_count: The clock of `times`.
        frequency: Coupons a year in this market, for par rates.
        kind: ``nominal``, or ``real`` if payments and prices are in today's purchasing power.
        lag_factors: What each real payment is multiplied by, since its index is fixed some months
            before it is paid. Quoted yields ignore them.
        currency: Such as ``EUR``, if the market tells.

    >>> matrix = CashflowMatrix.from_arrays([1, 2], [[104, 0], [5, 105]], [100.0, 101.0])
    >>> matrix.shape, matrix.yields.round(4)
    ((2, 2), array([0.0392, 0.0437]))
    """

    times: Floats
    prices: Floats
    instruments: pd.DataFrame
    _: KW_ONLY
    cashflows: Cashflows
    columns: Ints
    dates: Days | None = None
    exclusions: pd.DataFrame = field(default_factory=_NO_EXCLUSIONS.copy)
    date: dt.date | None = None
    settlement: dt.date | None = None
    day_count: str = "act/365f"
    frequency: int = 2
    # The three-month rate of the bills that were left out: a check on a fit's short end.
    bill_rate: float | None = None
    # Their years and rate at about three and six months, if a fit may fall back on them.
    spare_bills: tuple[tuple[float, float], ...] = field(default=(), metadata=since(2, before=()))
    usual_error_bp: float | None = field(default=None, metadata=since(2, before=None))
    kind: str = field(default="nominal", metadata=since(2, before="nominal"))
    lag_factors: Floats | None = field(default=None, metadata=since(2, before=None))
    currency: str | None = field(default=None, metadata=since(2, before=None))

    @classmethod
    def from_quotes(
        cls,
        quotes: pd.DataFrame,
        market: str | Market | MoneyMarket | None = None,
        date: DateLike | None = None,
        *,
        selection: Selection | None = None,
        settlement: DateLike | None = None,
        day_count: str = "act/365f",
        curve: str | None = None,
    ) -> Self:
        """Build the matrix of one `date`, by default the latest, from a table of quotes.

        `quotes` comes from `read_quotes`, or has the columns of the plain bond or rate table.
        `market` may be left out after `read_quotes`, and for cashflows, zero and par rates.

        Money-market quotes settle at spot, or on the trade date if one starts before spot, as an
        overnight deposit does. `settlement` sets another day for them.

        `curve` takes the ``nominal`` bonds, or the index-linked ones for a ``real`` matrix. By
        default it is real only if the quotes were read for a real curve.
        """
        rates = RateTable(quotes, market, date) if is_rate_table(quotes) else None
        if rates:
            check_nominal(curve)
        if rates and not rates.holds_curve_points:
            return cls.from_rows(**rates.loans(selection, settlement), day_count=day_count)
        if settlement is not None:
            raise InputError("settlement is for money-market quotes. Bonds take it from a column.")
        if rates:
            return cls._undated(**curve_points(rates, selection, day_count))
        if isinstance(market, MoneyMarket):
            raise InputError(f"{market.name} is a money market. Bonds need a Market, such as bund.")
        days = days_of(quotes_on(quotes, date), market, selection, curve)
        return cls.from_rows(**days.on(days.dates[-1]), day_count=day_count)

    @classmethod
    def from_instruments(
        cls,
        instruments: Iterable[Instrument],
        settlement: DateLike,
        *,
        day_count: str = "act/365f",
        frequency: int | None = None,
    ) -> Self:
        """Build a matrix from bonds, bills and money-market instruments, in any mix."""
        day = as_date(settlement)
        parts = [instrument.rows(day) for instrument in instruments]
        if not parts:
            raise InputError("There are no instruments. Give at least one.")
        rows = Rows.join(parts)
        periodic = rows.cashflows.frequency[rows.cashflows.counts > 1]
        usual = int(max(periodic[np.isfinite(periodic)], default=0)) or 2
        return cls.from_rows(rows, day, day_count=day_count, frequency=frequency or usual)

    @classmethod
    def from_rows(
        cls, rows: Rows, settlement: dt.date, *, day_count: str = "act/365f", **context: Any
    ) -> Self:
        """Build a matrix from dated payments. The other dated builders all come through here."""
        return cls._unchecked(rows, settlement, day_count=day_count, **context)._checked()

    @classmethod
    def _unchecked(
        cls, rows: Rows, settlement: dt.date, *, day_count: str = "act/365f", **context: Any
    ) -> Self:
        dates, times, columns = distinct_times(settlement, rows.dates, day_count)
        return cls(
            times,
            rows.prices,
            rows.labels if isinstance(rows.labels, pd.DataFrame) else pd.DataFrame(rows.labels),
            cashflows=rows.cashflows,
            columns=columns,
            dates=dates,
            settlement=settlement,
            day_count=day_count,
            **context,
        )

    @classmethod
    def from_arrays(
        cls, times: Any, flows: Any, prices: Any, *, ids: Any = None, **context: Any
    ) -> Self:
        """Build a matrix from your own cashflows.

        `flows` has a row per price and a column per time in years, and may be sparse.
        `context` may give ``settlement``, ``date``, ``day_count``, ``frequency`` and ``kind``.
        """
        times, prices = checked_times(times), np.atleast_1d(as_floats(prices, "Prices"))
        flows = flows if sparse.issparse(flows) else np.atleast_2d(as_floats(flows, "Cashflows"))
        if flows.shape != (len(prices), len(times)) or prices.ndim != 1:
            raise InputError(
                f"flows is {flows.shape}, for {len(prices)} prices and {len(times)} times. "
                "Give a row per price and a column per time."
            )
        distinct, column = np.unique(times, return_inverse=True)
        entries = sparse.coo_array(flows)
        values = as_floats(entries.data, "Cashflows")
        table = sparse.csr_array((values, (entries.row, column[entries.col])), shape=flows.shape)
        table.eliminate_zeros()
        counts = np.diff(table.indptr).astype(np.int64)
        if not counts.all():
            raise InputError(f"Row {np.argmin(counts)} has no cashflows. Leave it out.")
        years = distinct[table.indices]
        cashflows = Cashflows(counts, table.data, years, np.full(len(counts), CONTINUOUS))
        return cls._undated(cashflows, prices, ids, "cashflows", context)

    @classmethod
    def from_zero_rates(
        cls, times: Any, rates: Any, *, compounding: str | int = "continuous", **context: Any
    ) -> Self:
        """Build a matrix of zero-coupon bonds from years and decimal rates."""
        times, rates = checked_rates(times, rates)
        cashflows = Cashflows.redemptions(times, times_a_year(compounding))
        ids = [f"{time:g}Y" for time in times]
        return cls._undated(cashflows, cashflows.prices(rates), ids, "zero", context)

    @classmethod
    def from_par_rates(cls, times: Any, rates: Any, *, frequency: int = 2, **context: Any) -> Self:
        """Build a matrix of bonds priced at 100 from years and decimal coupon rates."""
        times, rates = checked_rates(times, rates)
        cashflows = par_cashflows(times, rates, frequency)
        ids, context = [f"{time:g}Y" for time in times], {**context, "frequency": frequency}
        return cls._undated(cashflows, np.full(len(times), 100.0), ids, "par", context)

    @classmethod
    def _undated(
        cls, cashflows: Cashflows, prices: Floats, ids: Any, kind: Any, context: dict[str, Any]
    ) -> Self:
        names = [str(name) for name in (range(len(prices)) if ids is None else ids)]
        if len(names) != len(prices):
            raise InputError(f"There are {len(names)} ids for {len(prices)} rows. Give one each.")
        times, columns = np.unique(cashflows.years, return_inverse=True)
        labels = pd.DataFrame({"id": names, "name": names, "kind": kind})
        return cls(
            times, prices, labels, cashflows=cashflows, columns=columns, **context
        )._checked()

    def __post_init__(self) -> None:
        check_choice(self.kind, ("nominal", "real"), "kind of matrix")
        self._set(
            date=None if self.date is None else as_date(self.date),
            settlement=None if self.settlement is None else as_date(self.settlement),
        )

    def __len__(self) -> int:
        return len(self.prices)

    def __repr__(self) -> str:
        settles = f", settling {self.settlement}" if self.settlement else ""
        return f"<CashflowMatrix: {len(self)} instruments, {len(self.times)} times{settles}>"

    def _repr_html_(self) -> str:
        return upward.matrix_html(self)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of instruments and of payment times."""
        return len(self), len(self.times)

    @property
    def ids(self) -> list[str]:
        """Each row's identifier."""
        return [str(name) for name in self.instruments["id"].tolist()]

    @cached_property
    def _names(self) -> Columns:
        """The ``id`` and ``name`` of `instruments`, as arrays."""
        return text_columns(self.instruments, ["id", "name"])

    @cached_property
    def _left_out(self) -> Columns:
        """The columns of `exclusions`, as arrays."""
        return text_columns(self.exclusions, list(_NO_EXCLUSIONS))

    @cached_property
    def _amounts(self) -> Floats:
        amounts = self.cashflows.amounts
        return amounts if self.lag_factors is None else amounts * self.lag_factors

    @cached_property
    def flows(self) -> sparse.csr_array:
        """C: the payments per 100, a row per instrument and a column per time."""
        return sparse.csr_array(self.laid_out(self._amounts))

    @cached_property
    def maturities(self) -> Floats:
        """The years to each row's last payment."""
        return self.times[self.columns[self.cashflows.ends]]

    @cached_property
    def timed(self) -> Cashflows:
        """The payments on the curve's clock, where `cashflows` has them on each yield's."""
        rule = np.full(len(self), CONTINUOUS)
        return Cashflows(self.cashflows.counts, self._amounts, self.times[self.columns], rule)

    @cached_property
    def yields(self) -> Floats:
        """Each row's continuous yield on the curve's clock."""
        return self.timed.continuous_yields(self.prices)

    @cached_property
    def quoted_yields(self) -> Floats:
        """Each row's yield as its market quotes it."""
        return self.cashflows.yields(self.prices)

    @cached_property
    def dollar_durations(self) -> Floats:
        """Price times duration: the fall in price per unit rise in `yields`."""
        return self.timed.continuous_durations(self.yields)

    def laid_out(self, values: Floats) -> Any:
        """Lay a value per payment out like C: dense if that is small, else sparse."""
        rows, width = self.cashflows.rows, len(self.times)
        if len(self) * width <= _DENSE_CELLS:
            cells = np.bincount(rows * width + self.columns, values, len(self) * width)
            return cells.reshape(self.shape)
        bounds = np.append(self.cashflows.starts, len(values))
        return sparse.csr_array((values, self.columns, bounds), shape=self.shape)

    def present_values(self, discounts: Floats) -> Floats:
        """Return ``C d`` for a discount factor at each of `times`."""
        return self.cashflows.total(self._amounts * discounts[self.columns])

    def take(self, rows: Any) -> Self:
        """Keep the rows at these positions, or where a mask is true."""
        rows = np.arange(len(self))[rows]
        if not rows.size:
            raise InputError("That selects no rows of the matrix. Keep at least one.")
        places = self.cashflows.places(rows)
        used, columns = np.unique(self.columns[places], return_inverse=True)
        return replace(
            self,
            times=self.times[used],
            prices=self.prices[rows],
            instruments=self.instruments.take(rows).reset_index(drop=True),
            cashflows=self.cashflows.take(rows),
            columns=columns,
            dates=None if self.dates is None else self.dates[used],
            lag_factors=None if self.lag_factors is None else self.lag_factors[places],
        )

    def _without(self, rows: Mask, reason: str) -> Self:
        """Leave rows out, and record why."""
        if not rows.any():
            return self
        left_out = self.instruments[["id", "name"]].assign(reason=reason)[rows].astype(str)
        exclusions = pd.concat([self.exclusions, left_out], ignore_index=True)
        return replace(self.take(~rows), exclusions=exclusions)

    def with_prices(self, prices: Any) -> Self:
        """Return the same instruments at other dirty prices."""
        values = as_floats(prices, "Prices")
        if values.shape != self.prices.shape:
            raise InputError(f"There are {values.size} prices for {len(self)} rows.")
        return replace(self, prices=values, bill_rate=None, spare_bills=())._checked()

    def _checked(self) -> Self:
        unpriced = ~(np.isfinite(self.yields) & (self.dollar_durations != 0))
        if unpriced.any():
            raise InputError(
                f"No yield gives the price of {listing(np.array(self.ids)[unpriced])}. "
                "Prices must be above 0 and in the same units as the cashflows."
            )
        return self
