"""Each date's matrix from a table of quotes."""

import datetime as dt
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from termfit.cashflows.both_kinds import LinkerDays
from termfit.cashflows.daily import days_of
from termfit.cashflows.many_days import find_yields, unchecked_matrix
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.rate_matrix import is_rate_table
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import as_date, as_days
from termfit.conventions.markets import Market
from termfit.conventions.price_index import PriceIndex
from termfit.errors import InputError, TermfitError
from termfit.fitters.fitter import RULES_VERSION, Fitter
from termfit.quotes.curve_kinds import INFLATION, NOMINAL, check_nominal
from termfit.quotes.quote_table import column_as_days


@dataclass(frozen=True)
class Day:
    """One date's matrix, or why it has none, and a digest that changes when its fit would."""

    date: dt.date
    matrix: CashflowMatrix | str
    digest: str
    nominal: CashflowMatrix | None = None


class DailyMatrices:
    """Each date's matrix from a table of bond or rate quotes."""

    def __init__(
        self,
        quotes: pd.DataFrame,
        market: str | Market | None,
        selection: Selection | None,
        curve: str = NOMINAL,
        index: PriceIndex | None = None,
    ) -> None:
        self._build: Callable[[dt.date], CashflowMatrix]
        self._nominal: Callable[[dt.date], CashflowMatrix | None] = lambda date: None
        self._index = index
        if is_rate_table(quotes):
            check_nominal(curve)
        elif curve != NOMINAL:
            both = LinkerDays(quotes, market, selection, curve == INFLATION or index is not None)
            self.dates, self._build, self._nominal = both.dates, both.real, both.nominal
            return
        else:
            days = days_of(quotes, market, selection, NOMINAL)
            self.dates = days.dates
            self._build = partial(unchecked_matrix, days)
            return
        if "date" not in quotes:
            raise InputError("A history needs a date column in the quotes.")
        groups = quotes.groupby(column_as_days(quotes["date"])).indices
        rows = {as_date(date): positions for date, positions in groups.items()}
        self.dates = sorted(rows)
        self._build = lambda date: CashflowMatrix.from_quotes(quotes.take(rows[date]), market)

    def days(self, dates: list[dt.date], fitter: Fitter) -> list[Day]:
        """Build some dates, for this fitter."""
        method = repr(replace(fitter, rules_version=RULES_VERSION))
        built = [self._built(date) for date in dates]
        find_yields([matrix for matrix in built if not isinstance(matrix, str)])
        return [self._day(*day, fitter, method) for day in zip(dates, built, strict=True)]

    def _built(self, date: dt.date) -> CashflowMatrix | str:
        try:
            return self._build(date)
        except TermfitError as error:
            return str(error)

    def _day(self, date: dt.date, built: CashflowMatrix | str, fitter: Fitter, method: str) -> Day:
        if isinstance(built, str):
            return _failed(date, built)
        try:
            matrix, nominal = built._checked(), self._nominal(date)
        except TermfitError as error:
            return _failed(date, str(error))
        digest = _digest(matrix, fitter, method)
        if nominal is not None:
            both = hashlib.sha256((digest + _digest(nominal, fitter, method)).encode())
            if index := self._index:
                both.update(index.values[index._known_from <= as_days(date)].tobytes())
            digest = both.hexdigest()
        return Day(date, matrix, digest, nominal)


def _failed(date: dt.date, reason: str) -> Day:
    return Day(date, reason, hashlib.sha256(reason.encode()).hexdigest())


def _digest(matrix: CashflowMatrix, fitter: Fitter, method: str) -> str:
    facts = f"{method} {matrix.settlement}"
    if fitter.rules_version > 1:
        facts += f" rules {fitter.rules_version} {matrix.spare_bills}"
    digest = hashlib.sha256(facts.encode())
    for values in (matrix.prices, matrix.timed.amounts, matrix.timed.years):
        digest.update(values.tobytes())
    read = matrix.instruments if fitter.effects or fitter.weights else matrix._names
    for column in (*(read[name] for name in read), matrix._left_out["reason"]):
        digest.update(str(column.tolist()).encode())
    return digest.hexdigest()
