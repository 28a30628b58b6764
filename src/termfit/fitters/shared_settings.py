"""The settings that every method shares: which rows are fitted, and at what weight."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from termfit.arrays import Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.errors import InputError, TermfitError, listing
from termfit.fitters.features import are_built_in
from termfit.fitters.outliers import outlier_reasons
from termfit.fitters.populations import SecondPopulation, second_population
from termfit.fitters.problem import Estimate
from termfit.fitters.short_end import BONDS_A_BILL_RATE, BillHold, bill_hold, short_level
from termfit.fitters.solution import Refitting, Solution, over_base
from termfit.fitters.weights import error_scales, row_weights
from termfit.threads import one_thread

if TYPE_CHECKING:
    from termfit.fitters.fitter import Fitter


@dataclass(frozen=True, eq=False)
class Begun:
    """A fit whose rows and weights are chosen, and perhaps its first answer."""

    weight: Floats
    exact: Mask
    apart: SecondPopulation | None
    refitting: Refitting
    answer: Estimate | None = None


def solve(fitter: "Fitter", matrix: CashflowMatrix, begun: Begun | None = None) -> Solution:
    """Fit the matrix under all of the fitter's settings."""
    with one_thread():
        begun = begun or _begin(fitter, matrix)
        solution = replace(begun.refitting.run(begun.answer), apart=begun.apart)
        if fitter.rules_version == 1:
            return solution
        hold = bill_hold(matrix, solution.reasons == "", begun.exact, solution.model(fitter.base))
        return _held(fitter, matrix, begun, solution, hold) if hold else solution


def begin_together(
    fitter: "Fitter", matrices: Iterable[CashflowMatrix]
) -> dict[CashflowMatrix, Begun]:
    """Begin many fits at once. One that fails is missing, so that `solve` raises its error."""
    begun = {}
    for matrix in matrices:
        with suppress(TermfitError, np.linalg.LinAlgError):
            begun[matrix] = _begin(fitter, matrix)
    answers = fitter._estimate_together([fit.refitting.first for fit in begun.values()])
    pairs = zip(begun.items(), answers, strict=True)
    return {matrix: replace(fit, answer=answer) for (matrix, fit), answer in pairs}


def _begin(fitter: "Fitter", matrix: CashflowMatrix) -> Begun:
    if fitter.base:
        fitter.base._require(matrix.kind, f"The base of a {matrix.kind} curve")
    exact = _named(matrix, fitter.exact)
    weight = row_weights(matrix, fitter.weights, error_scales(matrix, fitter.errors))
    reasons = np.where((weight > 0) | exact, "", "its weight is 0").astype(object)
    if "screen_only" in matrix.instruments:
        reasons[matrix.instruments["screen_only"].isin([True]) & ~exact] = "strip: only screened"
    # An effect of the user's own column is how they ask for two kinds in one fit.
    guarded = fitter.rules_version > 1 and are_built_in(fitter.effects)
    guarded = guarded and not fitter._expects_scatter
    if apart := second_population(matrix, (reasons == "") & ~exact) if guarded else None:
        reasons[apart.rows] = apart.reason
    if fitter.robust:
        rows = np.flatnonzero(reasons == "")
        reasons[rows] = outlier_reasons(over_base(fitter, matrix.take(rows)), exact[rows])
    return Begun(weight, exact, apart, Refitting(fitter, matrix, weight, exact, reasons))


def _held(
    fitter: "Fitter", matrix: CashflowMatrix, begun: Begun, plain: Solution, hold: BillHold
) -> Solution:
    """Pass weight from the lone bond to the bills, until the curve has moved its share."""
    from scipy.optimize import brentq

    lone = np.arange(len(matrix)) == hold.lone

    def at(strength: float) -> Solution:
        left_out = np.where(lone & (strength == 1), hold.reason, plain.reasons)
        left, bills = begun.weight * (1 - strength * lone), BONDS_A_BILL_RATE * strength
        solution = Refitting(fitter, matrix, left, begun.exact, left_out, bills).run()
        return replace(solution, hold=hold, apart=plain.apart)

    def moved(solution: Solution) -> float:
        return short_level(solution.estimate.curve) - short_level(plain.estimate.curve)

    full = at(1.0)
    if hold.share == 1:
        return full
    # An extrapolated end gives way to the least weight, so the search is on the weight's root.
    root = brentq(lambda x: moved(at(x**2)) - hold.share * moved(full), 0, 1, xtol=1e-4)
    return at(root**2)


def _named(matrix: CashflowMatrix, names: tuple[str, ...]) -> Mask:
    if not names:
        return np.zeros(len(matrix), dtype=bool)
    labels = matrix.instruments[["id", "name"]].astype(str)
    if unknown := set(names) - set(labels.to_numpy().ravel()):
        raise InputError(
            f"{listing(sorted(unknown))} cannot be priced exactly: it is not among "
            f"the instruments, which are {listing(matrix.ids)}."
        )
    return np.asarray(labels.isin(names).any(axis=1))
