"""The settings that every method shares, applied around the method's own solver.

Each is a change of scales and targets, followed by another call to the method.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.compounding import CONTINUOUS
from termfit.errors import FitError, InputError, listing
from termfit.fitters import weights
from termfit.fitters.effects import BondEffects, EffectEstimator
from termfit.fitters.outliers import outlier_reasons
from termfit.fitters.posterior import Posterior
from termfit.fitters.problem import Estimate, Problem
from termfit.instruments.cashflows import Cashflows

if TYPE_CHECKING:
    from termfit.fitters.fitter import Fitter

OVERNIGHT = 1 / 365

# An exact row weighs this much more, and its target is moved until the last of its error is gone:
# the method of multipliers. A weight large enough to do it alone would ruin the conditioning.
_EXACT_SCALE = 1000.0
_EXACT_TOLERANCE = 1e-11
_TOLERANCE = 1e-8
_ROUNDS = 100


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's last answer, with the problem that it answered.

    Attributes:
        reasons: For each row of the user's matrix, why it was not fitted, or ``""``.
        effect_columns: The scaled regressors of the bond effects, at their estimated sizes.
    """

    problem: Problem
    estimate: Estimate
    reasons: NDArray[Any]
    effects: BondEffects | None = None
    effect_columns: Floats | None = None

    @cached_property
    def posterior(self) -> Posterior:
        """Inference on the fit. Its first rows are the fitted rows of the user's matrix."""
        posterior = Posterior.of(self.problem, self.estimate)
        return (
            posterior
            if self.effect_columns is None
            else posterior.with_effects(self.effect_columns)
        )


def solve(fitter: "Fitter", matrix: CashflowMatrix) -> Solution:
    """Fit the matrix under all of the fitter's settings."""
    exact = _named(matrix, fitter.exact)
    weight = weights.row_weights(
        matrix, fitter.weights, weights.error_scales(matrix, fitter.errors)
    )
    reasons = np.where((weight > 0) | exact, "", "its weight is 0").astype(object)
    if fitter.robust:
        rows = np.flatnonzero(reasons == "")
        reasons[rows] = outlier_reasons(_over_base(fitter, matrix.take(rows)), exact[rows])
    used = reasons == ""
    sample = matrix if used.all() else matrix.take(used)
    return _Refitting(fitter, sample, weight[used], exact[used]).run(reasons)


class _Refitting:
    def __init__(
        self, fitter: "Fitter", sample: CashflowMatrix, weight: Floats, exact: Mask
    ) -> None:
        self.fitter, self.sample = fitter, sample
        if fitter.short_rate is not None:
            sample = _with_overnight(sample, fitter.short_rate)
            weight, exact = np.append(weight, 1.0), np.append(exact, True)
        self.quoted, self.root_weight, self.exact = sample, np.sqrt(weight), exact
        self.matrix = _over_base(fitter, sample)

    def run(self, reasons: NDArray[Any]) -> Solution:
        fitter, quoted, exact = self.fitter, self.quoted, self.exact
        scales, targets = weights.error_scales(quoted, fitter.errors), quoted.prices
        problem = self._problem(scales, targets)
        solution = Solution(problem, fitter._estimate(problem), reasons)
        if not (
            exact.any() or fitter.effects or fitter.errors == "yield" or fitter.loss != "squared"
        ):
            return solution

        estimator = EffectEstimator(fitter.effects, self.sample) if fitter.effects else None
        effects, columns, noise = None, None, 0.0
        premium, pull, trust = np.zeros(len(quoted)), np.zeros(len(quoted)), np.ones(len(quoted))
        for round_ in range(_ROUNDS):
            problem, estimate = solution.problem, solution.estimate
            model = self.matrix.present_values(np.exp(estimate.curve._log_discount(problem.times)))
            miss = np.where(exact, model - quoted.prices, 0)
            if estimator:
                alone = Posterior.of(problem, estimate)
                effects, columns, premium = estimator.estimate(alone, problem.scales, premium)
            fair = model - premium
            if fitter.errors == "yield":
                scales, targets = weights.yield_tangent(quoted, fair)
            errors = scales * self.root_weight * (fair - targets)
            if fitter.loss != "squared" and not exact.all():
                # The scale is fixed after the first rounds, which makes the rest a descent.
                noise = weights.robust_scale(errors[~exact]) if round_ < 5 else noise
                trust = weights.loss_weights("huber" if round_ < 5 else fitter.loss, errors / noise)
            pull -= miss
            following = self._problem(scales * np.sqrt(trust), targets + premium + pull)
            change = following.scales * (model - following.targets) - problem.scales * (
                model - problem.targets
            )
            missed = np.abs(miss) > _EXACT_TOLERANCE * np.maximum(
                np.abs(quoted.dollar_durations), 100
            )
            settling = fitter.loss == "squared" or round_ > 5
            if settling and not missed.any() and np.abs(change[~exact]).max(initial=0) < _TOLERANCE:
                return replace(solution, effects=effects, effect_columns=columns)
            solution = Solution(following, fitter._estimate(following), reasons, effects, columns)
        if missed.any():
            raise FitError(
                f"{fitter.name} cannot price {listing(np.array(quoted.ids)[missed])} exactly. "
                "Ask for fewer exact prices or a more flexible method, or use bootstrap."
            )
        return replace(solution, estimate=replace(solution.estimate, converged=False))

    def _problem(self, scales: Floats, targets: Floats) -> Problem:
        heavy = _EXACT_SCALE / np.abs(self.quoted.dollar_durations)
        scales = np.where(self.exact, heavy, scales * self.root_weight)
        return Problem(self.matrix, targets, scales, weights.price_unit(self.sample), self.exact)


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


def _over_base(fitter: "Fitter", matrix: CashflowMatrix) -> CashflowMatrix:
    """Discount the payments on the base curve, so that what is left to fit is the spread."""
    if fitter.base is None:
        return matrix
    amounts = matrix.cashflows.amounts * fitter.base.discount(matrix.times)[matrix.columns]
    return replace(matrix, cashflows=replace(matrix.cashflows, amounts=amounts))


def _with_overnight(matrix: CashflowMatrix, rate: float) -> CashflowMatrix:
    """Add a last row that pays 100 tomorrow."""
    payments = np.append(matrix.times[matrix.columns], OVERNIGHT)
    times, columns = np.unique(payments, return_inverse=True)
    label = pd.DataFrame({"id": ["the short rate"], "name": "the short rate", "kind": "deposit"})
    return CashflowMatrix(
        times,
        np.append(matrix.prices, 100 * np.exp(-rate * OVERNIGHT)),
        pd.concat([matrix.instruments[list(label)], label], ignore_index=True),
        cashflows=Cashflows.join(
            [matrix.cashflows, Cashflows.redemptions(np.array([OVERNIGHT]), CONTINUOUS)]
        ),
        columns=columns,
    )
