"""Models that are linear in the discount factor."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import Basis
from termfit.curves.basis_curves import DiscountCurve
from termfit.fitters.problem import Estimate, Linearisation, Problem, numbered
from termfit.fitters.solvers.least_squares import search, solve

Constraints = tuple[Floats, Floats]


def starts_at_one(basis: Basis) -> Constraints:
    """Return the constraint d(0) = 1."""
    return basis.values(np.zeros(1)), np.ones(1)


def fit_discount(
    problem: Problem, basis: Basis, constraints: Constraints | None = None, constant: float = 0.0
) -> Estimate:
    """Regress prices on ``d = constant + basis c``, subject to ``A c = b`` if (A, b) is given."""
    values = basis.values(problem.times)
    design, response = problem.flows @ values, -problem.errors(np.full(len(values), constant))
    free, fixed = np.eye(values.shape[1]), np.zeros(values.shape[1])
    if constraints:
        left, singular, right = np.linalg.svd(constraints[0])
        count = len(singular)
        free, fixed = right[count:].T, (constraints[1] @ left / singular) @ right[:count]
    problem.require(free.shape[1])
    step, condition = solve(design @ free, response - design @ fixed)
    curve = DiscountCurve(basis, fixed + free @ step, constant)
    return replace(discount_estimate(curve, free), condition=condition)


def discount_estimate(
    curve: DiscountCurve, free: Floats, penalty: Floats | None = None
) -> Estimate:
    """Describe a curve whose coefficients could move along the columns of `free`."""

    def gradient(times: Floats) -> Floats:
        return curve.basis.values(times) @ free / curve.level(times)[:, None]

    linearisation = Linearisation(gradient, None if penalty is None else penalty @ free, free)
    return Estimate(curve, numbered("c", curve.coefficients), lambda: linearisation)


def fit_decay(
    problem: Problem, fit: Callable[[float], Estimate], decay: float | None, low: float, high: float
) -> Estimate:
    """Fit at the given decay, or search between `low` and `high` for the one that fits best."""
    if decay is not None:
        return fit(decay)

    def cost(rate: float) -> float:
        curve = fit(rate).curve
        # A poor trial may dip below 0, which `discount` would refuse.
        discount = curve.level if isinstance(curve, DiscountCurve) else curve.discount
        return float(np.sum(problem.errors(discount(problem.times)) ** 2))

    best = search(cost, low, high)
    return replace(fit(best), chosen={"decay": best})
