"""Models that are linear in the forward rate, by penalised Gauss-Newton."""

from collections.abc import Callable

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import Basis
from termfit.curves.basis_curves import ExponentCurve
from termfit.fitters.problem import Estimate, Linearisation, Problem, numbered
from termfit.fitters.solvers.least_squares import solve

_STEPS = 50
# Of the last step, in yield. Each step is about a hundredth of the one before.
TOLERANCE = 1e-7


def fit_exponent(
    problem: Problem, basis: Basis, penalty: Floats | None = None, *, linear: bool = False
) -> Estimate:
    """Fit ``d = exp(-basis c)``, adding ``|penalty c|^2`` to the squared errors.

    If `linear`, errors are taken to first order about each row's own yield, in one solve.
    """
    values = basis.values(problem.times)
    if penalty is None:
        problem.require(values.shape[1])
    coefficients, condition = solve(*problem.tangent(values), penalty)
    converged = True
    if not linear:
        coefficients, converged = gauss_newton(problem, values, coefficients, penalty)
    return Estimate(*exponent_answer(basis, coefficients, penalty), converged, condition)


def exponent_answer(
    basis: Basis, coefficients: Floats, penalty: Floats | None
) -> tuple[ExponentCurve, dict[str, float], Callable[[], Linearisation]]:
    """Return what every `Estimate` begins with: the curve, its parameters and its linearisation."""
    return (
        ExponentCurve(basis, coefficients),
        numbered("c", coefficients),
        lambda: Linearisation(lambda times: -basis.values(times), penalty),
    )


def gauss_newton(
    problem: Problem, values: Floats, start: Floats, penalty: Floats | None = None
) -> tuple[Floats, bool]:
    """Refine the coefficients of ``d = exp(-values c)``; say too whether they settled."""

    def cost(coefficients: Floats) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            errors = problem.errors(np.exp(-values @ coefficients))
            roughness = 0.0 if penalty is None else np.sum((penalty @ coefficients) ** 2)
            return float(errors @ errors + roughness)

    coefficients, least = start, cost(start)
    if not np.isfinite(least):
        coefficients, least = 0 * start, cost(0 * start)
    for _ in range(_STEPS):
        design, response = problem.tangent(values, values @ coefficients)
        step = solve(design, response, penalty)[0] - coefficients
        while True:
            if np.abs(design @ step).max() < TOLERANCE:
                return coefficients + step, True
            trial = cost(coefficients + step)
            if trial <= least:
                break
            step /= 2
        coefficients, least = coefficients + step, trial
    return coefficients, False
