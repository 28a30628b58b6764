"""Priced quotes of one date as matrices, on the terms of the curve that is to price them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Ints
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import as_days
from termfit.conventions.old_linkers import OLD_LAG, USUAL_LAG
from termfit.curves.curve import Curve
from termfit.errors import InputError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.quotes.quote_table import OK
from termfit.screening.carry import payment_times

_EVERY_BOND = Selection(min_days=0, min_linker_days=0, bills=True)


def matrices_for(curve: Curve, quotes: pd.DataFrame) -> Iterator[tuple[CashflowMatrix, Ints]]:
    """Yield a matrix for each settlement date, with its rows' places among the sound ones."""
    sound = quotes["status"] == OK
    groups = quotes[sound].groupby(["market", "settlement"]).indices
    for places in groups.values():
        rows = quotes if len(groups) == 1 else quotes[sound].take(places)
        matrix = CashflowMatrix.from_quotes(rows, selection=_EVERY_BOND, curve=curve.kind)
        if len(matrix) != len(places):
            lost = matrix.exclusions.iloc[-1]
            raise InputError(f"{lost['id']} cannot be priced: {lost['reason']}. Remove it.")
        yield _with_lag_of(curve, _on_clock_of(curve, matrix)), places


def rows_in_fit(curve: Curve, bonds: pd.DataFrame, settlement: Any) -> Ints:
    """Return the row of each bond among the eight-month-lag gilts of the curve's fit, or -1."""
    if not isinstance(curve, FittedCurve) or (fit := curve.matrix).lag_factors is None:
        return np.full(len(bonds), -1)
    known = fit.instruments
    same = as_days(bonds["maturity"])[:, None] == as_days(known["maturity"])
    same &= (known["lag_months"] == OLD_LAG).to_numpy()
    found = same.any(axis=1) & (as_days(settlement) == as_days(fit.settlement))
    return np.where(found, same.argmax(axis=1), -1)


def _on_clock_of(curve: Curve, matrix: CashflowMatrix) -> CashflowMatrix:
    """Bills may settle a day before the curve starts. Its times then count from their day."""
    if curve.settlement and matrix.settlement and matrix.settlement < curve.settlement:
        return replace(matrix, settlement=curve.settlement, dates=None)
    return matrix


def _with_lag_of(curve: Curve, matrix: CashflowMatrix) -> CashflowMatrix:
    """Allow for the indexation lag as the curve's fit did.

    With the usual lag a payment's factor depends only on its date, so the fit's are interpolated.
    A gilt with an eight-month lag takes its own payments and factors from the fit.
    """
    if not isinstance(curve, FittedCurve) or (fit := curve.matrix).lag_factors is None:
        return matrix
    usual = fit.instruments["lag_months"].to_numpy()[fit.cashflows.rows] == USUAL_LAG
    columns, first = np.unique(fit.columns[usual], return_index=True)
    known = np.append(0, fit.times[columns]), np.append(1, fit.lag_factors[usual][first])
    start, times = payment_times(curve, matrix)
    factors = np.interp(times, *known) / np.interp(start, *known)
    factors, amounts = factors[matrix.columns], matrix.cashflows.amounts.copy()
    bonds = matrix.instruments
    old = (bonds["lag_months"] == OLD_LAG).to_numpy()
    for row, twin in zip(
        np.flatnonzero(old), rows_in_fit(curve, bonds[old], matrix.settlement), strict=True
    ):
        ours, theirs = matrix.cashflows.rows == row, fit.cashflows.rows == twin
        amounts[ours], factors[ours] = fit.cashflows.amounts[theirs], fit.lag_factors[theirs]
    flows = replace(matrix.cashflows, amounts=amounts)
    return replace(matrix, cashflows=flows, lag_factors=factors)
