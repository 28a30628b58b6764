"""Cubic splines on the forward rate, with a penalty on their curvature."""

from collections.abc import Callable
from typing import Any

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import SplineBasis, clamped
from termfit.fitters.problem import Problem
from termfit.fitters.solvers.knots import penalised_breaks
from termfit.fitters.solvers.stacked_newton import Penalised

# No gilt, Bund or Treasury with a fixed maturity has run this long.
LEVEL_FROM = 60.0
# Beyond it, the slope of the forward rate dies away over about this time.
_LEVELLING_YEARS = 1.0
_FAR_KNOTS_APART = 10.0


def forward_basis(breaks: Floats, degree: int = 3) -> SplineBasis:
    """Return the basis whose coefficients are those of B-splines on the forward rate."""
    return SplineBasis(clamped(breaks, degree), degree, integrated=True)


def penalised_forward_basis(problem: Problem, knots: Any) -> SplineBasis:
    """Return the cubic forward basis on the given knots, or at about every third maturity."""
    problem.require(2)
    return forward_basis(penalised_breaks(problem, knots))


def rough_forwards(
    problem: Problem,
    knots: Any,
    weight: Callable[[Floats], Floats],
    bends: Floats,
    *,
    level_far_end: bool = False,
) -> Penalised:
    """Penalise the integral of ``weight(t) f''(t)^2``; `weight` is smooth between `bends`.

    A straight line has no curvature, so that penalty lets a century bond tilt the forward rate
    without limit. `level_far_end` also penalises its slope, beyond `LEVEL_FROM` years.
    """
    basis = penalised_forward_basis(problem, knots)
    level = level_far_end and problem.end > LEVEL_FROM
    if level and knots is None:
        # So few bonds give no knots out there, and the spline needs some to bend at.
        far = np.arange(LEVEL_FROM - 2 * _FAR_KNOTS_APART, problem.end - 1, _FAR_KNOTS_APART)
        basis = forward_basis(np.union1d(basis.knots, far))
    times, roughness = basis.roughness(2, bends)
    penalty = np.sqrt(weight(times))[:, None] * roughness
    if level:
        times, slopes = basis.roughness(1, np.array([LEVEL_FROM]))
        tension = np.sqrt(weight(times)) * (times > LEVEL_FROM) / _LEVELLING_YEARS
        penalty = np.vstack([penalty, tension[:, None] * slopes])
    return Penalised(problem, basis, penalty)
