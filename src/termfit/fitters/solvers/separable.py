"""The global search for one or two decay times, in a model that is linear given them.

About any curve, errors are linear in the betas, and each column of that regression is a smooth
function of one log decay time. The columns are tabulated at Chebyshev nodes, which gives them and
their derivatives at any decay time to rounding error, without touching a cashflow again. A grid
of regressions finds every basin, Newton's method on the projected cost descends into all of them
at once, and the best few are finished on exact prices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev

from termfit.arrays import Floats
from termfit.fitters.problem import Problem

_NODES = chebyshev.chebpts1(44)
_ORDERS = np.arange(len(_NODES))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
# From the Chebyshev polynomials at a point to the nodes' weights in a value and two derivatives.
_TO_WEIGHTS = np.hstack(
    [np.pad(chebyshev.chebder(_TO_SERIES, order), ((0, order), (0, 0))) for order in range(3)]
)
_GRID = np.linspace(-1, 1, 64)
_ON_GRID = chebyshev.chebvander(_GRID, len(_NODES) - 1) @ _TO_SERIES

_MOST_BASINS = 24
_FINALIST_MARGIN = 1.03
# Where two columns coincide the betas could grow without limit for no gain. This ridge, per
# price, holds them to ordinary sizes and costs under a thousandth of a basis point.
RIDGE = 1e-12


@dataclass(frozen=True)
class Basins:
    """Candidate solutions: log decay times scaled to [-1, 1], the betas after the level, costs."""

    points: Floats
    betas: Floats
    costs: Floats


@dataclass(frozen=True, eq=False)
class DecaySearch:
    """``exponent = beta0 t + beta1 L(t, tau1) + beta2 L'(t, tau1) [+ beta3 L''(t, tau2)]``.

    Attributes:
        loadings: From times and decay times to a list of loadings, each with a column per decay
            time. The first two go with tau1, and the last with tau2.
        decays: How many decay times there are.
        linear: Keep the expansion about each row's own yield. For zero-coupon prices its errors
            are exactly those in continuous yield.
    """

    problem: Problem
    loadings: Callable[[Floats, Floats], list[Floats]]
    decays: int
    bounds: tuple[float, float]
    linear: bool = False

    def taus(self, points: Floats) -> Floats:
        """Convert points of [-1, 1] to decay times in years."""
        low, high = self.bounds
        return np.asarray(np.clip(low * (high / low) ** ((points + 1) / 2), low, high))

    def best(self) -> tuple[Floats, Floats, bool]:
        """Return the best betas and decay times, and whether they settled."""
        rough = self._tangent(None)
        if self.linear:
            tangent = rough
        else:
            first = rough.regress(rough.grid_minima(1))[0]
            tangent = self._tangent(self._exponent(rough, first.points[0], first.betas[0])[1])
        basins = tangent.descend(tangent.grid_minima(_MOST_BASINS), 1e-5)
        order = np.argsort(basins.costs)
        costs = basins.costs[order]
        distinct = np.diff(costs, prepend=-1) > 1e-5 * costs
        finalists = order[distinct & (costs <= _FINALIST_MARGIN * costs[0] + 1e-14)][:3]
        results = [self._finish(tangent, basins.points[k], basins.betas[k]) for k in finalists]
        return min(results, key=lambda result: result[0])[1:]

    def from_start(self, taus: tuple[float, ...]) -> tuple[Floats, Floats, bool]:
        """Like `best`, but stay in the basin of these decay times."""
        low, high = self.bounds
        point = np.clip(2 * np.log(np.array(taus) / low) / np.log(high / low) - 1, -1, 1)
        rough = self._tangent(None)
        return self._finish(rough, point, rough.regress(point[None])[0].betas[0])[1:]

    def starts(self) -> list[Floats]:
        """Return decay times for a slower search to start from: the basins, and a coarse grid."""
        coarse = np.array(list(product((-0.6, 0.1, 0.7), repeat=self.decays)))
        coarse[:, 0] += 0.1
        return list(self.taus(np.vstack([self._tangent(None).grid_minima(6), coarse])))

    @cached_property
    def _table(self) -> Floats:
        times = self.problem.times
        return np.column_stack([times, *self.loadings(times, self.taus(_NODES))])

    def _tangent(self, exponent: Floats | None) -> "_Tangent":
        return _Tangent(*self.problem.tangent(self._table, exponent), self.decays)

    def _exponent(self, tangent: "_Tangent", point: Floats, betas: Floats) -> tuple[Floats, Floats]:
        """Return all the betas, and the exponent at each payment time."""
        weights = tangent.table_weights(point, betas)
        return np.append(weights[0], betas), self._table @ weights

    def _finish(
        self, tangent: "_Tangent", point: Floats, betas: Floats
    ) -> tuple[float, Floats, Floats, bool]:
        exponent = self._exponent(tangent, point, betas)[1]
        for _ in range(20):
            tangent = tangent if self.linear else self._tangent(exponent)
            found = tangent.descend(point[None], 1e-9)
            point, previous = found.points[0], exponent
            betas, exponent = self._exponent(tangent, point, found.betas[0])
            # The expansion's own error is of the order of this change squared.
            if settled := bool(np.abs(exponent - previous).max() < 1e-5):
                break
        return float(found.costs[0]), betas, self.taus(point), settled


def _node_weights(points: Floats) -> Floats:
    """Return the nodes' weights, shaped (..., value or derivative, node)."""
    polynomials = np.cos(np.arccos(points)[..., None] * _ORDERS)
    return np.reshape(polynomials @ _TO_WEIGHTS, (*points.shape, 3, len(_NODES)))


class _Tangent:
    """The regression about one curve, with the level projected out of it."""

    def __init__(self, design: Floats, response: Floats, decays: int) -> None:
        level = design[:, 0]
        self._level_shares = level @ design[:, 1:] / (level @ level)
        self._level = level @ response / (level @ level)
        rest = design[:, 1:].T - self._level_shares[:, None] * level
        self._columns = rest.reshape(-1, len(_NODES), len(response))
        self._response = response - self._level * level
        self._decays = decays
        self._families, self._owners = [0, 1, -1][: decays + 1], [0, 0, 1][: decays + 1]
        self._tables = self._columns[self._families]
        self._ownership = np.eye(decays)[self._owners]
        self._ridge = RIDGE * len(response)

    def table_weights(self, point: Floats, betas: Floats) -> Floats:
        """Return the weight of the level and of each tabulated column in one solution."""
        weights = np.zeros(self._columns.shape[:2])
        shares = betas[:, None] * _node_weights(point)[self._owners, 0]
        np.add.at(weights, self._families, shares)
        return np.append(self._level - self._level_shares @ weights.ravel(), weights)

    def grid_minima(self, most: int) -> Floats:
        """Return the best local minima of the cost on the grid, by Gram-Schmidt on all points."""
        columns, y = _ON_GRID @ self._columns, self._response
        first = self._unit(columns[0])
        second = self._unit(columns[1] - np.sum(columns[1] * first, axis=1)[:, None] * first)
        residuals = y - (first @ y)[:, None] * first - (second @ y)[:, None] * second
        costs = np.sum(residuals**2, axis=1)[:, None]
        if self._decays == 2:
            last = columns[-1].T
            lengths = np.sum(last**2, axis=0)
            unexplained = np.maximum(lengths - (first @ last) ** 2 - (second @ last) ** 2, 0)
            costs = costs - (residuals @ last) ** 2 / (unexplained + self._ridge + 1e-13 * lengths)
        padded = np.full(np.add(costs.shape, 2), np.inf)
        padded[1:-1, 1:-1] = costs
        around = np.minimum(np.minimum(padded[:-2], padded[2:]), padded[1:-1])
        around = np.minimum(np.minimum(around[:, :-2], around[:, 2:]), around[:, 1:-1])
        places = np.argwhere(costs <= around)
        best = np.argsort(costs[places[:, 0], places[:, 1]], kind="stable")[:most]
        return np.asarray(_GRID[places[best, : self._decays]])

    def regress(self, points: Floats) -> tuple[Basins, Floats, Floats]:
        """Solve for the betas at each point; return half the cost's gradient and Hessian too."""
        weights = _node_weights(points)[:, self._owners]
        x, dx, ddx = (weights @ self._tables).transpose(2, 0, 1, 3)
        xt = x.transpose(0, 2, 1)
        inverse = np.linalg.inv(x @ xt + self._ridge * np.eye(len(self._owners)))
        betas = inverse @ (x @ self._response)[..., None]
        errors = xt @ betas - self._response[:, None]
        # One round of refinement wins back what the normal equations lose to rounding.
        betas -= inverse @ (x @ errors + self._ridge * betas)
        errors = xt @ betas - self._response[:, None]
        costs = (errors**2).sum(axis=(1, 2)) + self._ridge * (betas**2).sum(axis=(1, 2))

        mix = (betas * self._ownership).transpose(0, 2, 1)
        moves = mix @ dx
        moves_t = moves.transpose(0, 2, 1)
        cross = x @ moves_t + (dx @ errors) * self._ownership
        hessian = moves @ moves_t + (mix @ (ddx @ errors)) * np.eye(self._decays)
        hessian -= cross.transpose(0, 2, 1) @ inverse @ cross
        return Basins(points, betas[..., 0], costs), (moves @ errors)[..., 0], hessian

    def descend(self, points: Floats, tolerance: float) -> Basins:
        """Run Newton's method from every point, each within its own trust radius."""
        now, gradient, hessian = self.regress(points)
        radius = np.full(len(points), 0.1)
        for _ in range(60):
            step, gain = _newton_step(now.points, gradient, hessian, radius)
            # A basin far above the best needs no more digits.
            needed = tolerance * now.costs + 1e-3 * (now.costs - now.costs.min()) + 1e-22
            moving = np.flatnonzero(gain > needed)
            if not len(moving):
                break
            trial, *slopes = self.regress(np.clip(now.points[moving] + step[moving], -1, 1))
            better = trial.costs < now.costs[moving]
            length = np.abs(step[moving]).max(axis=1)
            radius[moving] = np.where(better, np.maximum(radius[moving], 2 * length), length / 4)
            state = now.points, now.betas, now.costs, gradient, hessian
            for old, new in zip(state, (*vars(trial).values(), *slopes), strict=True):
                old[moving[better]] = new[better]
        return now

    def _unit(self, rows: Floats) -> Floats:
        return np.asarray(rows / np.sqrt(np.sum(rows**2, axis=1) + self._ridge)[:, None])


def _newton_step(
    points: Floats, gradient: Floats, hessian: Floats, radius: Floats
) -> tuple[Floats, Floats]:
    """Return downhill steps that respect the bounds and the radius, and their first-order gain."""
    free = (np.abs(points) < 1) | (points * gradient > 0)
    curvatures, axes = np.linalg.eigh(hessian * (free[:, :, None] & free[:, None, :]))
    slopes = ((gradient * free)[:, None] @ axes)[:, 0]
    # Each axis is limited by itself, so a long step along a valley still corrects across it.
    lengths = slopes / np.maximum(curvatures, np.abs(slopes) / radius[:, None] + 1e-300)
    return -(axes @ lengths[..., None])[..., 0], (slopes * lengths).sum(axis=1)
