"""Solve as many pricing errors as there are unknowns for 0. It knows nothing of curves."""

from collections.abc import Callable

import numpy as np

from termfit.arrays import Floats
from termfit.curves.interpolation.differences import derivatives

# Errors are per unit of principal, so the tolerance is 5e-11 on a price of 100.
TOLERANCE = 5e-13
ROUNDING = 5e-15
_MOST_STEPS, _MOST_STEPS_TOGETHER = 60, 20
_FRACTIONS = 0.5 ** np.arange(14)
# A step that leaves more than this share of the error has stalled.
_STALLED = 0.1

Errors = Callable[[Floats], Floats]
Step = Callable[[Floats, Floats], Floats]


def find_root(
    errors: Errors, start: Floats, steps: Floats, step: Step, enough: float = ROUNDING
) -> tuple[Floats, Floats]:
    """Return the best point found and its errors; the caller holds those to `TOLERANCE`.

    `errors` maps columns of unknowns to columns of errors, NaN where there is no curve. `step`
    gives a cheap move from a point and its errors. It is repeated until it stalls. Newton's step
    then takes its place, from differences over `steps`, and is renewed whenever it stalls too.
    By default errors are driven down to rounding; a caller in a hurry may say what is `enough`.
    """
    with np.errstate(all="ignore"):
        point, error = start, errors(start[:, None])[:, 0]
        size, stalled = np.linalg.norm(error), False
        for _ in range(_MOST_STEPS):
            largest = np.abs(error).max()
            if not largest > (TOLERANCE / 10 if stalled else enough):
                break
            if stalled:
                step = newton_step(derivatives(errors, point, steps))
            # A new Newton step is tried at every length at once.
            lengths = _FRACTIONS if stalled else _FRACTIONS[:1]
            points = point[:, None] + step(point, error)[:, None] * lengths
            found = errors(points)
            sizes = np.sqrt((found * found).sum(axis=0))
            best = np.argmin(np.where(np.isnan(sizes), np.inf, sizes))
            if not sizes[best] < size and stalled:
                break
            stalled = not sizes[best] < _STALLED * size
            if sizes[best] < size:
                point, error, size = points[:, best], found[:, best], sizes[best]
    return point, error


def newton(
    errors: Errors, start: Floats, steps: Floats, enough: float = ROUNDING
) -> tuple[Floats, Floats]:
    """Call `find_root` with Newton's step from the outset."""
    with np.errstate(all="ignore"):
        step = newton_step(derivatives(errors, start, steps))
    return find_root(errors, start, steps, step, enough)


def find_roots(errors: Errors, start: Floats, steps: Floats) -> Floats:
    """Solve a separate problem in each column, by Newton's method. NaN marks those that resist.

    A Jacobian costs a call for each unknown, so Broyden's rule updates it until its steps stall.
    """
    with np.errstate(all="ignore"):
        point, error = start, errors(start)
        size, stalled, moving = np.abs(error).max(axis=0), True, np.full(start.shape[1], True)
        for _ in range(_MOST_STEPS_TOGETHER):
            if stalled:
                bumps = np.eye(len(point))[:, :, None] * steps
                slopes = np.array([errors(point + bump) - error for bump in bumps]) / steps[:, None]
                try:
                    inverses = np.linalg.inv(slopes.T)
                except np.linalg.LinAlgError:
                    break
            move = -np.einsum("cij,jc->ic", inverses, error)
            found = errors(tried := point + move)
            inverses += _broyden_update(inverses, move, found - error)
            sizes = np.abs(found).max(axis=0)
            better, slow = moving & (sizes < size), ~(sizes < _STALLED * size)
            point, error = np.where(better, tried, point), np.where(better, found, error)
            size = np.where(better, sizes, size)
            moving &= (better | (not stalled)) & (size > np.where(slow, TOLERANCE / 10, ROUNDING))
            if not moving.any():
                break
            stalled = bool((moving & slow).any())
    return np.where(size <= TOLERANCE, point, np.nan)


def _broyden_update(inverses: Floats, move: Floats, change: Floats) -> Floats:
    """Return what makes each inverse Jacobian map its column's change in errors to its move."""
    expected = np.einsum("cij,jc->ic", inverses, change)
    miss = np.nan_to_num((move - expected) / (move * expected).sum(axis=0), posinf=0, neginf=0)
    return np.asarray(miss.T[:, :, None] * (move.T[:, None] @ inverses))


def newton_step(jacobian: Floats) -> Step:
    """Return the move that would clear the errors if they had this Jacobian; none if singular."""
    try:
        inverse = np.linalg.inv(np.where(np.isfinite(jacobian), jacobian, 0))
    except np.linalg.LinAlgError:
        inverse = np.zeros_like(jacobian)
    return lambda _, error: -inverse @ np.asarray(error)
