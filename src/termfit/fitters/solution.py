"""A method's answer, and the loop that refits until it settles.

Each shared setting is a change of scales and targets, followed by another call to the method.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.compounding import CONTINUOUS
from termfit.curves.basis_curves import SpreadCurve
from termfit.curves.curve import Curve
from termfit.errors import FitError, listing
from termfit.fitters import weights
from termfit.fitters.effects import EffectEstimator, EffectFit
from termfit.fitters.populations import SecondPopulation
from termfit.fitters.posterior import Posterior
from termfit.fitters.problem import Estimate, LeveredEstimate, Problem
from termfit.fitters.short_end import BillHold
from termfit.instruments.flows import Cashflows

if TYPE_CHECKING:
    from termfit.fitters.fitter import Fitter

OVERNIGHT = 1 / 365

# An exact row weighs this much more, and its target is moved until the last of its error is gone:
# the method of multipliers. A weight large enough to do it alone would ruin the conditioning.
_EXACT_SCALE = 1000.0
_EXACT_TOLERANCE = 1e-11
_TOLERANCE = 1e-8
_ROUNDS = 200
_SCALING_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's last answer, with the problem that it answered.

    Attributes:
        reasons: For each row of the user's matrix, why it was not fitted, or ``""``.
        trust: The weight that a robust loss gave each row.
        hold: How far the bills that were left out hold the short end, if they do.
        apart: The bonds that were left out because they lie on a curve of their own.
    """

    problem: Problem
    estimate: Estimate
    reasons: NDArray[Any]
    trust: Floats | float = 1.0
    effect_fit: EffectFit | None = None
    hold: BillHold | None = None
    apart: SecondPopulation | None = None

    def model(self, base: Curve | None) -> Curve:
        """Return the whole curve, where the method fitted a spread over a `base`."""
        return self.estimate.curve if base is None else SpreadCurve(base, self.estimate.curve)

    @cached_property
    def posterior(self) -> Posterior:
        """Inference on the fit. Its first rows are the fitted rows of the user's matrix."""
        posterior = Posterior.of(self.problem, self.estimate)
        return posterior.with_effects(self.effect_fit.columns) if self.effect_fit else posterior

    @property
    def leverage(self) -> Floats:
        """That of `posterior`, which is not worked out if the solver gave it."""
        if isinstance(self.estimate, LeveredEstimate) and not self.effect_fit:
            return self.estimate.leverage
        return self.posterior.leverage


class Refitting:
    """Calls the method until the scales and targets that its answer implies stop changing."""

    def __init__(
        self,
        fitter: "Fitter",
        matrix: CashflowMatrix,
        weight: Floats,
        exact: Mask,
        reasons: NDArray[Any],
        bill_weight: float = 0.0,
    ) -> None:
        used = reasons == ""
        sample = matrix if used.all() else matrix.take(used)
        weight, exact = weight[used], exact[used]
        self.fitter, self.reasons, self.price_unit = fitter, reasons, weights.price_unit(sample)
        self.estimator = (
            EffectEstimator(fitter.effects, sample, fitter.rules_version)
            if fitter.effects
            else None
        )
        if bill_weight:
            count, sample = len(sample), _with_rates(sample, "the bills", sample.spare_bills)
            # They count by their yields, whatever the measure of the bonds' errors.
            scales = weights.error_scales(sample, fitter.errors) * sample.dollar_durations
            weight = np.append(weight, bill_weight / scales[count:] ** 2)
            exact = np.append(exact, np.zeros(len(sample) - count, dtype=bool))
        if fitter.short_rate is not None:
            sample = _with_rates(sample, "the short rate", [(OVERNIGHT, fitter.short_rate)])
            weight, exact = np.append(weight, 1.0), np.append(exact, True)
        self.quoted, self.root_weight, self.exact = sample, np.sqrt(weight), exact
        self.matrix = over_base(fitter, sample)
        self.scales = weights.error_scales(sample, fitter.errors)
        # What the effects take off each price, and how far each exact row's target has moved.
        self.premium, self.pull = np.zeros(len(sample)), np.zeros(len(sample))
        self.noise, self.trust = 0.0, np.ones(len(sample))
        self.first = self._problem(self.scales, sample.prices)

    def run(self, answer: Estimate | None = None) -> Solution:
        """Fit the rows that have no reason to be left out. `answer` may answer `first`."""
        fitter, exact = self.fitter, self.exact
        solution = Solution(self.first, answer or fitter._estimate(self.first), self.reasons)
        plain = fitter.errors != "yield" and fitter.loss == "squared" and not self.estimator
        if plain and not exact.any():
            return solution
        for round_ in range(_ROUNDS):
            solution = self._with_effects(solution)
            discounts = np.exp(solution.estimate.curve._log_discount(self.matrix.times))
            problem, missed = self._following(self.matrix.present_values(discounts), round_)
            change = (problem.errors(discounts) - solution.problem.errors(discounts))[~exact]
            final_loss = fitter.loss == "squared" or round_ > _SCALING_ROUNDS
            if final_loss and not missed.any() and np.abs(change).max(initial=0) < _TOLERANCE:
                return solution
            estimate = fitter._estimate(problem)
            solution = replace(solution, problem=problem, estimate=estimate, trust=self.trust)
        if missed.any():
            raise FitError(
                f"{fitter.name} cannot price {listing(np.array(self.quoted.ids)[missed])} exactly. "
                "Ask for fewer exact prices or a more flexible method, or use bootstrap."
            )
        return replace(solution, estimate=replace(solution.estimate, converged=False))

    def _with_effects(self, solution: Solution) -> Solution:
        if not self.estimator:
            return solution
        alone = Posterior.of(solution.problem, solution.estimate)
        found = self.estimator.estimate(alone, solution.problem.scales, self.premium)
        if not np.abs(found.premium).max() <= np.abs(self.quoted.prices).max():
            raise FitError(
                f"The effects do not settle under {self.fitter.name}. Fix its decay times, if it "
                "has any, or use a spline method."
            )
        self.premium = found.premium
        return replace(solution, effect_fit=found)

    def _following(self, model: Floats, round_: int) -> tuple[Problem, Mask]:
        """Return the problem that these model prices imply, and the exact rows that they miss."""
        quoted, fair = self.quoted, model - self.premium
        scales, targets = self.scales, quoted.prices
        if self.fitter.errors == "yield":
            scales, targets = weights.yield_tangent(quoted, fair)
        self.trust = self._trust(scales * self.root_weight * (fair - targets), round_)
        miss = np.where(self.exact, model - quoted.prices, 0)
        self.pull -= miss
        allowed = _EXACT_TOLERANCE * np.maximum(np.abs(quoted.dollar_durations), 100)
        problem = self._problem(scales * np.sqrt(self.trust), targets + self.premium + self.pull)
        return problem, np.abs(miss) > allowed

    def _trust(self, errors: Floats, round_: int) -> Floats:
        """Weigh each row as the loss asks. Huber's first rounds fix the scale and a safe start."""
        if self.fitter.loss == "squared" or self.exact.all():
            return np.ones(len(errors))
        if round_ < _SCALING_ROUNDS:
            self.noise = weights.robust_scale(errors[~self.exact])
        loss = "huber" if round_ < _SCALING_ROUNDS else self.fitter.loss
        return weights.loss_weights(loss, errors / self.noise)

    def _problem(self, scales: Floats, targets: Floats) -> Problem:
        heavy = _EXACT_SCALE / np.abs(self.quoted.dollar_durations)
        scales = np.where(self.exact, heavy, scales * self.root_weight)
        return Problem(self.matrix, targets, scales, self.price_unit, self.exact)


def over_base(fitter: "Fitter", matrix: CashflowMatrix) -> CashflowMatrix:
    """Discount the payments on the base curve, so that what is left to fit is the spread."""
    if fitter.base is None:
        return matrix
    amounts = matrix.cashflows.amounts * fitter.base.discount(matrix.times)[matrix.columns]
    return replace(matrix, cashflows=replace(matrix.cashflows, amounts=amounts))


def _with_rates(
    matrix: CashflowMatrix, name: str, points: Sequence[tuple[float, float]]
) -> CashflowMatrix:
    """Add a last row for each time and continuous rate, that pays 100 then."""
    (years, rates), lags = np.array(points).T, matrix.lag_factors
    times, columns = np.unique(np.append(matrix.times[matrix.columns], years), return_inverse=True)
    label = pd.DataFrame({"id": [name] * len(years), "name": name, "kind": "deposit"})
    return CashflowMatrix(
        times,
        np.append(matrix.prices, 100 * np.exp(-rates * years)),
        pd.concat([matrix.instruments[list(label)], label], ignore_index=True),
        cashflows=Cashflows.join([matrix.cashflows, Cashflows.redemptions(years, CONTINUOUS)]),
        columns=columns,
        kind=matrix.kind,
        lag_factors=None if lags is None else np.append(lags, np.ones(len(years))),
    )
