"""Discount functions whose spline coefficients may not rise."""

from dataclasses import replace

import numpy as np

from termfit.arrays import BP, Floats, rms
from termfit.curves.bases import SplineBasis
from termfit.curves.basis_curves import DiscountCurve
from termfit.errors import FitError
from termfit.fitters.problem import Estimate, Problem
from termfit.fitters.solvers.discount import discount_estimate
from termfit.fitters.solvers.least_squares import solve

_LEAST_COEFFICIENT = 1e-8


def fit_falling(
    problem: Problem, basis: SplineBasis, floor: float, penalty: Floats | None = None
) -> Estimate:
    """Fit ``d(t) = exp(-floor t) s(t)``, with s a clamped spline that falls from 1 toward 0.

    A spline never rises if its coefficients do not, so no forward rate is under the floor at any
    time, on a knot or between.
    """
    design, response, falls = regression_on_falls(problem, basis, floor)
    rough = None if penalty is None else penalty @ falls
    steps, condition = solve(design, response, rough)
    doubts: tuple[str, ...] = ()
    if steps.min() < 0 or steps.sum() > 1 - _LEAST_COEFFICIENT:
        free_error = rms(design @ steps - response)
        steps = _constrained(design, response, rough)
        error = rms(design @ steps - response)
        if error > 1.5 * free_error + 2 * BP:
            doubts = (
                f"The forward floor of {floor:.2%} binds hard: the fit error is "
                f"{error / BP:.1f} bp with it and {free_error / BP:.1f} bp without. "
                "For negative rates, set floor below 0.",
            )
    curve = DiscountCurve(basis, 1 + falls @ steps, rate=floor)
    # A fall that is held at 0 is no longer free.
    estimate = discount_estimate(curve, falls[:, steps > 1e-8], penalty)
    return replace(estimate, condition=condition, doubts=doubts)


def regression_on_falls(
    problem: Problem, basis: SplineBasis, floor: float
) -> tuple[Floats, Floats, Floats]:
    """Return X, y and F, where the coefficients are ``1 + F x`` and the errors ``X x - y``."""
    trend = np.exp(-floor * problem.times)
    values = basis.values(problem.times)
    falls = -np.tri(values.shape[1], values.shape[1] - 1, k=-1)
    return problem.flows @ (trend[:, None] * values @ falls), -problem.errors(trend), falls


def _constrained(design: Floats, response: Floats, penalty: Floats | None) -> Floats:
    import cvxpy as cp

    if penalty is not None:
        design, response = np.vstack([design, penalty]), np.pad(response, (0, len(penalty)))
    # A square system in basis points, which is the scale that the solver's tolerances suit.
    directions, square = np.linalg.qr(design / BP)
    steps = cp.Variable(design.shape[1], nonneg=True)
    errors = square @ steps - directions.T @ response / BP
    program = cp.Problem(cp.Minimize(cp.norm2(errors)), [cp.sum(steps) <= 1 - _LEAST_COEFFICIENT])
    try:
        program.solve(solver=cp.CLARABEL)
    except cp.SolverError as error:
        raise FitError(f"The constrained fit failed ({error}). Try another method.") from None
    if program.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise FitError(f"The constrained fit ended as {program.status}. Try another method.")
    return np.asarray(np.maximum(steps.value, 0))
