"""The deposits, FRAs, futures and swaps of one curve on many dates, laid out together."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from termfit.arrays import Days, Floats, Ints, ragged
from termfit.cashflows.rate_matrix import check_one_curve, is_rate_table
from termfit.conventions.money_markets import MoneyMarket
from termfit.conventions.periods import Periods
from termfit.errors import InputError
from termfit.instruments.fixed_legs import FixedLegs
from termfit.quotes.rate_rows import CURVE_POINT_KINDS, SUSPECT_RATE, RateRows

# The arrays of this many quotes stay in the processor's cache.
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class LoanStack:
    """Dates with equally many quotes: a column per date, and a row per quote by rising maturity.

    Attributes:
        frequency: The payments a year of par rates.
        nodes: The years from settlement to each quote's end.
        times: The years to each date's distinct payments, padded with 0.
        shares: The payments, as shares of their quote's largest. Its rows are those of the
            flattened `nodes`, and its columns those of the flattened `times`.
        prices: In the same unit.
    """

    dates: Days
    settlements: Days
    frequency: int
    ids: Any
    kinds: Any
    rates: Floats
    nodes: Floats
    times: Floats
    shares: sparse.csr_array
    prices: Floats


class DailyLoans(RateRows):
    """A table of rates whose dates are each read as `CashflowMatrix.from_quotes` would."""

    dates_apart = True

    def __init__(self, quotes: pd.DataFrame, market: object) -> None:
        if not is_rate_table(quotes):
            raise InputError(
                "A history of bootstraps takes a table of rates, such as read_quotes returns. "
                "Fit a history of bonds instead."
            )
        super().__init__(quotes, market)
        if (undated := np.isnat(self.days)).all():
            raise InputError(f"{self.table.source()}: a history needs a date column. Add one.")
        if (undated & self.table.faulty).any():
            self.table.faulty &= undated
            self.table.report_faults(strict=True)
        if not self.table.live.any():
            self.kept()  # Says why none is.
        check_one_curve(self, "Read the rows of one index with `index=`.")

    def stacks(self) -> Iterator[LoanStack]:
        """Lay out the plain dates. One that needs a word or a choice is for its own matrix."""
        table, points = self.table, np.isin(self.kinds, CURVE_POINT_KINDS)
        if points[table.live].all():
            return
        market, periods = self.periods()
        rows = np.flatnonzero(table.live)
        rows = rows[np.lexsort((periods.ends[rows], self.days[rows]))]
        days, ends = self.days[rows], periods.ends[rows]
        together = (days[1:] == days[:-1]) & (ends[1:] == ends[:-1])
        special = table.faulty | (table.live & (points | (periods.starts < self.days)))
        plain = np.isin(days, days[np.abs(self.rates[rows]) >= SUSPECT_RATE])
        rows = rows[plain & ~np.isin(days, np.append(self.days[special], days[1:][together]))]

        _, firsts, counts = np.unique(self.days[rows], return_index=True, return_counts=True)
        ois, swaps = (
            np.logical_or.reduceat(self.kinds[rows] == k, firsts) for k in ("ois", "swap")
        )
        frequencies = np.where(ois & ~swaps, market.ois_frequency, market.swap_frequency)
        for count, frequency in sorted({*zip(counts.tolist(), frequencies.tolist(), strict=True)}):
            alike = firsts[(counts == count) & (frequencies == frequency)]
            for block in np.array_split(alike, 1 + (len(alike) - 1) * count // (_BLOCK + count)):
                grid = rows[np.arange(count)[:, None] + block]
                yield self._stack(grid, periods, market, frequency)

    def _stack(
        self, grid: Ints, periods: Periods, market: MoneyMarket, frequency: int
    ) -> LoanStack:
        rows, dates, width = grid.ravel(), self.days[grid[0]], grid.shape[1]
        spots = market.spot(dates)
        settlements = np.where((periods.starts[grid] < spots).any(axis=0), dates, spots)
        own = Periods(periods.starts[rows], periods.ends[rows])
        legs = FixedLegs.of(self.kinds[rows], self.indices[rows], own, market)
        loans = legs.rows(self.rates[rows], np.tile(settlements, len(grid)), {})
        flows = loans.cashflows

        column = flows.rows % width
        offsets = (loans.dates - settlements[column]).astype(np.int64)
        span = offsets.max() + 1
        distinct, which = np.unique(column * span + offsets, return_inverse=True)
        owner, place = ragged(np.bincount(distinct // span))
        times = np.zeros((place.max() + 1, width))
        times[place, owner] = distinct % span / 365
        principals = np.maximum.reduceat(np.abs(flows.amounts), flows.starts)
        cells = (place * width + owner)[which], np.append(flows.starts, len(which))
        return LoanStack(
            dates,
            settlements,
            frequency,
            self.ids[grid],
            self.kinds[grid],
            self.rates[grid],
            offsets[flows.ends].reshape(grid.shape) / 365,
            times,
            sparse.csr_array(
                (flows.amounts / principals[flows.rows], *cells), (grid.size, times.size)
            ),
            (loans.prices / principals).reshape(grid.shape),
        )
