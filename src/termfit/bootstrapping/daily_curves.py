"""One curve, bootstrapped on every date of a table of rates."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from termfit.bootstrapping.curve_stack import CurveStack
from termfit.bootstrapping.nodes import check_same_day_rule
from termfit.bootstrapping.single_curve import exact_curve, warn_of_shape
from termfit.cashflows.daily_loans import DailyLoans
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.money_markets import MoneyMarket
from termfit.curves.interpolated import InterpolatedCurve
from termfit.curves.interpolation.schemes import Scheme, as_scheme, takes_own_knots
from termfit.errors import InputError, TermfitError, listing, overheard, warn


@dataclass(frozen=True, eq=False, repr=False)
class BootstrappedHistory(Mapping[dt.date, InterpolatedCurve]):
    """What `bootstrap_history` returns: each date's curve, in order, as a mapping.

    Attributes:
        failures: The ``date`` and ``reason`` of each date that has quotes but no curve.
        exclusions: The ``date``, ``id``, ``name`` and ``reason`` of each row that was left out.
    """

    failures: pd.DataFrame
    exclusions: pd.DataFrame
    _stacks: list[CurveStack]
    _singles: dict[dt.date, InterpolatedCurve]

    def __repr__(self) -> str:
        return f"<BootstrappedHistory: {len(self)} dates, {len(self.failures)} failed>"

    def __len__(self) -> int:
        return len(self._places) + len(self._singles)

    def __iter__(self) -> Iterator[dt.date]:
        return iter(sorted([*self._places, *self._singles]))

    def __getitem__(self, date: DateLike) -> InterpolatedCurve:
        if (day := as_date(date)) in self._singles:
            return self._singles[day]
        stack, column = self._places[day]
        return stack.curve(column)

    def table(self, tenors: Any = None) -> pd.DataFrame:
        """Tabulate every curve as `Curve.table` does, under a ``date`` column."""
        if tenors is not None:
            # A date is a different time on each curve, and one without a settlement refuses it.
            tenors = InterpolatedCurve(np.ones(1), np.ones(1)).years(tenors).ravel()
        tables = [stack.table(tenors) for stack in self._stacks]
        for day, curve in self._singles.items():
            tables.append(curve.table(tenors))
            tables[-1].insert(0, "date", np.datetime64(day, "s"))
        return pd.concat(tables).sort_values("date", kind="stable", ignore_index=True)

    @cached_property
    def _places(self) -> dict[dt.date, tuple[CurveStack, int]]:
        return {
            day: (stack, column)
            for stack in self._stacks
            for column, day in enumerate(stack.dates.tolist())
        }


def bootstrap_history(
    quotes: pd.DataFrame,
    market: str | MoneyMarket | None = None,
    method: str | Scheme = "log-linear",
    *,
    same_day: str = "raise",
) -> BootstrappedHistory:
    """Return the curve that `bootstrap` would give on each date of a table of rates.

    The dates are solved together, which is far quicker than a loop. One that fails is listed in
    ``failures`` and does not stop the others.

    Args:
        quotes: A table of rates on one index, such as `read_quotes` returns.
        market: By default the one that the table or its index names.
        method: As for `bootstrap`.
        same_day: As for `bootstrap`.

    >>> import termfit as tf
    >>> quotes = tf.read_quotes(tf.datasets.path("synthetic_swaps.csv.gz"), index="ESTR")
    >>> curves = bootstrap_history(quotes, method="monotone-convex")
    >>> len(curves.table([2, 5])) == 2 * len(curves), curves["2024-08-15"].settlement
    (True, datetime.date(2024, 8, 19))
    """
    scheme, loans = as_scheme(method), DailyLoans(quotes, market)
    check_same_day_rule(same_day)
    stacks = []
    for laid_out in loans.stacks() if takes_own_knots(scheme) else ():
        # What a scheme refuses, it refuses again below, for each date that is at fault.
        with suppress(InputError):
            stacks.append(CurveStack.solved(laid_out, scheme))
    stacks = [stack for stack in stacks if len(stack.dates)]

    waiting = loans.table.live | loans.table.faulty
    doubts: dict[dt.date, list[str]] = {}
    for stack in stacks:
        waiting &= ~np.isin(loans.days, stack.dates)
        doubts |= {day: [] for day in stack.dates[stack.doubtful].tolist()}
    singles: dict[dt.date, InterpolatedCurve] = {}
    errors = {}
    for day in np.unique(loans.days[waiting]).tolist():
        own = quotes[loans.days == np.datetime64(day)]
        try:
            with overheard(aloud=False) as heard:
                curve = exact_curve(CashflowMatrix.from_quotes(own, market), scheme, same_day)
                warn_of_shape(curve)
            singles[day] = curve
            doubts |= {day: heard} if heard else {}
        except TermfitError as error:
            errors[day] = error

    reasons = pd.array(list(map(str, errors.values())), dtype="str")
    failures = pd.DataFrame({"date": np.array(list(errors), "datetime64[s]"), "reason": reasons})
    history = BootstrappedHistory(failures, _exclusions(loans, singles), stacks, singles)
    if not history:
        first, cause = next(iter(errors.items()))
        raise type(cause)(f"No date has a curve. On {first}: {cause}")
    scheme.warn_if_unstable()
    total = len(history) + len(errors)
    if errors:
        _warn_of_dates("failed", list(errors), total, str(errors[min(errors)]))
    if doubts:
        if not (said := doubts[min(doubts)]):
            stack, column = history._places[min(doubts)]
            with overheard(aloud=False) as said:
                stack.warn_of_shape(column)
        _warn_of_dates("is doubtful", sorted(doubts), total, " ".join(said))
    return history


def _exclusions(loans: DailyLoans, singles: dict[dt.date, Any]) -> pd.DataFrame:
    """List the rows left out: by the table, or for a date that was solved alone, by its matrix."""
    tabled = loans.exclusions()
    tabled.insert(0, "date", days := loans.days[~loans.table.live])
    parts = [tabled[~np.isin(days, np.array(list(singles), days.dtype))]]
    for day, curve in singles.items():
        if len(curve.matrix.exclusions):
            parts.append(curve.matrix.exclusions.assign(date=np.datetime64(day, "s")))
    return pd.concat(parts).sort_values("date", kind="stable", ignore_index=True)


def _warn_of_dates(trouble: str, days: list[dt.date], total: int, first: str) -> None:
    warn(
        f"The bootstrap {trouble} on {len(days)} of {total} dates ({listing(days, 3)}). "
        f"On the first: {first}"
    )
