"""Outlier screening: leave out the worst price, refit, and look again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from termfit.arrays import BP, Floats, Ints, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.fitters.posterior import Posterior
from termfit.fitters.problem import Problem
from termfit.fitters.solvers.forward_spline import penalised_forward_basis
from termfit.fitters.solvers.gauss_newton import fit_exponent
from termfit.fitters.solvers.least_squares import compact
from termfit.fitters.weights import error_scales, price_unit, robust_scale

_MOST_SHARE = 0.2
_LEAST_KEPT = 6
_NEIGHBOURS = 6


def outlier_reasons(matrix: CashflowMatrix, protected: Mask) -> NDArray[Any]:
    """Return why each row is an outlier, or ``""``.

    Every method is screened by the same smooth spline, because a flexible one would bend to a bad
    price and a stiff one would condemn good prices. A row is an outlier if a curve fitted without
    it misses by over 6 robust standard deviations, and by 50 bp, or 10 bp and half a point of
    price. On long bonds a large slip in price is a small one in yield, so a miss of 3 points
    and twice the error of its neighbours is one too.
    """
    reasons = np.full(len(matrix), "", dtype=object)
    for _ in range(min(int(np.ceil(_MOST_SHARE * len(matrix))), len(matrix) - _LEAST_KEPT)):
        rows = np.flatnonzero(reasons == "")
        sample = matrix.take(rows)
        pilot = _pilot(sample)
        room = np.maximum(1 - pilot.leverage, 1e-9)
        misses, scores = pilot.errors / room, np.abs(pilot.errors) / np.sqrt(room)
        points = np.abs(misses * sample.dollar_durations)
        material = np.abs(misses) > np.where(points > 0.5, 10 * BP, 50 * BP)
        stray = material & (scores > 6 * robust_scale(scores))
        # Among a few prices, a bend in the curve looks the same as a slip.
        dear = np.flatnonzero((points > 3) & (len(sample) >= 3 * _NEIGHBOURS))
        stray[dear] |= scores[dear] > 2 * _neighbours_scale(pilot, sample.maturities, dear, misses)
        stray &= ~protected[rows]
        if not stray.any():
            break
        worst = int(np.argmax(scores * stray))
        reasons[rows[worst]] = (
            f"outlier: {misses[worst] / BP:+.0f} bp from a curve fitted without it"
        )
    return reasons


def _pilot(matrix: CashflowMatrix) -> Posterior:
    none = np.zeros(len(matrix), dtype=bool)
    scales = error_scales(matrix, "duration")
    problem = Problem(matrix, matrix.prices, scales, price_unit(matrix), none)
    basis = penalised_forward_basis(problem, None)
    times, curvature = basis.roughness(2)
    t = times[:, None]
    # The penalty on slope holds the far end level, so that it cannot bend to the last price.
    penalty = np.vstack(
        [0.3 * np.exp(-6 * np.exp(-t)) * curvature, (t / 40) ** 2 * basis.roughness(1)[1]]
    )
    return Posterior.of(problem, fit_exponent(problem, basis, compact(penalty)))


def _neighbours_scale(pilot: Posterior, maturities: Floats, rows: Ints, misses: Floats) -> Floats:
    """Return the RMS error that each row's nearest neighbours have once the row is left out."""
    distances = np.abs(np.log(maturities[rows, None] / maturities))
    distances[np.arange(len(rows)), rows] = np.inf
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBOURS]
    errors = pilot.errors + misses[rows, None] * (pilot.hat_root[rows] @ pilot.hat_root.T)
    return np.asarray(np.sqrt(np.mean(np.take_along_axis(errors, nearest, axis=1) ** 2, axis=1)))
