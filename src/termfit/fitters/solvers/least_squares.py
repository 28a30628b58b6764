"""Penalised linear least squares, and the choice of the penalty's weight."""

from collections.abc import Callable

import numpy as np

from termfit.arrays import Floats, Mask


def solve(design: Floats, response: Floats, penalty: Floats | None = None) -> tuple[Floats, float]:
    """Minimise ``|response - design c|^2 + |penalty c|^2``; return c and the condition number."""
    if penalty is not None:
        design = np.vstack([design, penalty])
        response = np.append(response, np.zeros(len(penalty)))
    # Columns of unit length, so that the condition number speaks of the model and not of units.
    lengths = np.sqrt(np.einsum("ij,ij->j", design, design))
    lengths[lengths == 0] = 1
    coefficients, _, _, singular = np.linalg.lstsq(design / lengths, response, rcond=1e-14)
    return coefficients / lengths, float(singular[0] / max(singular[-1], 1e-300))


def compact(penalty: Floats) -> Floats:
    """Return a penalty with the same norm and no more rows than columns."""
    return np.asarray(np.linalg.qr(penalty, mode="r"))


def search(cost: Callable[[float], float], low: float, high: float, points: int = 12) -> float:
    """Minimise over a positive range: scan a log grid, then refine around the best point."""
    from scipy.optimize import minimize_scalar

    grid = np.linspace(np.log(low), np.log(high), points)
    costs = [cost(float(np.exp(point))) for point in grid]
    best = int(np.argmin(costs))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    found = minimize_scalar(lambda x: cost(np.exp(x)), bounds=bounds, options={"xatol": 1e-3})
    return float(np.exp(found.x if found.fun < costs[best] else grid[best]))


def cross_validated_weight(
    design: Floats, response: Floats, penalty: Floats, exact: Mask, cost: float
) -> float:
    """Choose the weight of ``|penalty c|^2`` by generalised cross-validation."""
    design, response = design[~exact], response[~exact]
    if len(response) < 3:
        return 1e-6
    unit = np.linalg.norm(design) / np.linalg.norm(penalty)
    stacked, _ = np.linalg.qr(np.vstack([design, unit * penalty]))
    directions, cosines, _ = np.linalg.svd(stacked[: len(design)], full_matrices=False)
    strengths = cosines**2 / np.maximum(1 - cosines**2, 1e-30)
    return float(unit**2 * best_shrinkage(directions, strengths, response, cost, 1e-8, 1e10))


def best_shrinkage(
    directions: Floats, strengths: Floats, response: Floats, cost: float, low: float, high: float
) -> float:
    """Find the w that minimises ``RSS / (n - cost * ep)^2``, ep being the effective parameters.

    The fit keeps the share ``strength / (strength + w)`` of each orthonormal direction.
    """
    parts = directions.T @ response
    unreached = np.sum((response - directions @ parts) ** 2)
    # A few prices cannot pay the full cost even of a straight line.
    cost = min(cost, max(1.0, len(response) / 6))

    def criterion(weight: float) -> float:
        lost = weight / (strengths + weight)
        freedom = len(response) - cost * np.sum(1 - lost)
        squares = unreached + np.sum((lost * parts) ** 2) + 1e-24
        return float(np.log(squares / freedom**2)) if freedom > 0.5 else 1e3 - freedom

    return search(criterion, low, high, points=60)
