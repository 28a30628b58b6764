"""Penalised Gauss-Newton for many problems at once, with the steps of `fit_exponent`.

One day's arrays are so small that calling numpy takes longer than the arithmetic. Days of one
shape are therefore stacked. No number depends on which other days are in the stack.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from termfit.arrays import Floats
from termfit.curves.bases import Basis
from termfit.fitters.problem import Estimate, LeveredEstimate, Problem
from termfit.fitters.solvers.gauss_newton import TOLERANCE, exponent_answer
from termfit.instruments.flows import Cashflows

_STEPS = 8
# The normal equations square the condition number. Up to this, they keep eight digits.
_MOST_CONDITION = 1e4


@dataclass(frozen=True, eq=False)
class Penalised:
    """The arguments of `fit_exponent`."""

    problem: Problem
    basis: Basis
    penalty: Floats


def fit_exponents(models: Sequence[Penalised | None]) -> list[Estimate | None]:
    """Fit each model. None is for one that needs more care: shorter steps, or more digits."""
    by_shape = defaultdict(list)
    for model in filter(None, models):
        by_shape[len(model.problem.matrix), model.penalty.shape[1]].append(model)
    found: dict[Penalised | None, Estimate | None] = {}
    for alike in by_shape.values():
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            found.update(zip(alike, _Stack(alike).fit(), strict=True))
    return [found.get(model) for model in models]


class _Stack:
    """Models of one shape. Coefficients, errors and designs have the model as their first axis."""

    def __init__(self, models: list[Penalised]) -> None:
        self.models, problems = models, [model.problem for model in models]
        matrices = [problem.matrix for problem in problems]
        self.values = np.vstack([model.basis.values(model.problem.times) for model in models])
        self.roughness = np.array([model.penalty.T @ model.penalty for model in models])
        self.widths = np.array([len(matrix.times) for matrix in matrices])
        self.scales = np.array([problem.scales for problem in problems])
        self.prices = np.array([problem.prices for problem in problems])
        # Each model has its own columns of one block-diagonal matrix.
        payments = Cashflows.join([matrix.timed for matrix in matrices])
        firsts = np.cumsum(self.widths) - self.widths
        columns = np.concatenate([m.columns + at for m, at in zip(matrices, firsts, strict=True)])
        scales = self.scales.ravel()[payments.rows]
        layout = columns, np.append(payments.starts, len(columns))
        shape = self.scales.size, len(self.values)
        self.flows = sparse.csr_array((scales * payments.amounts, *layout), shape)
        own_values = scales * payments.discounted(np.concatenate([m.yields for m in matrices]))
        self.flows_at_own_yields = sparse.csr_array((own_values, *layout), shape)

    def fit(self) -> list[Estimate | None]:
        coefficients = self._start()
        errors, design = self._tangent(coefficients)
        least, normal = self._cost(coefficients, errors), self._normal(design)
        moving, sound = np.ones(len(least), dtype=bool), np.isfinite(least)
        for _ in range(_STEPS):
            downhill = _times(_flipped(design), errors) - _times(self.roughness, coefficients)
            step = _solve(normal, downhill)
            coefficients[moving] += step[moving]
            moving &= sound & ~(np.abs(_times(design, step)).max(axis=1) < TOLERANCE)
            errors, design = self._tangent(coefficients)
            cost, normal = self._cost(coefficients, errors), self._normal(design)
            sound &= ~moving | (cost <= least)
            least = cost
            if not moving.any():
                break
        inverse = np.linalg.inv(normal)
        leverages = np.einsum("mik,mik->mi", design @ inverse, design)
        # With columns of unit length, this trace is at least the inverse's largest eigenvalue.
        conditions = np.sqrt(np.einsum("mkk,mkk->m", normal, inverse))
        sound &= ~moving & (conditions < _MOST_CONDITION)
        return [
            LeveredEstimate(
                *exponent_answer(m.basis, c, m.penalty), True, condition, leverage=leverage
            )
            if fine
            else None
            for m, c, condition, leverage, fine in zip(
                self.models, coefficients, conditions, leverages, sound, strict=True
            )
        ]

    def _start(self) -> Floats:
        """Solve with the errors taken to first order about each row's own yield."""
        matrices = [model.problem.matrix for model in self.models]
        at_zero = np.array([m.prices + m.yields * m.dollar_durations for m in matrices])
        design = (self.flows_at_own_yields @ self.values).reshape(*self.scales.shape, -1)
        response = self.scales * at_zero - self.prices
        return _solve(self._normal(design), _times(_flipped(design), response))

    def _tangent(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """Return the errors, and how fast each coefficient lowers each of them."""
        exponents = np.einsum("tk,tk->t", self.values, coefficients.repeat(self.widths, axis=0))
        discounts, shape = np.exp(-exponents), self.scales.shape
        errors = (self.flows @ discounts).reshape(shape) - self.prices
        return errors, (self.flows @ (discounts[:, None] * self.values)).reshape(*shape, -1)

    def _normal(self, design: Floats) -> Floats:
        return np.asarray(_flipped(design) @ design + self.roughness)

    def _cost(self, coefficients: Floats, errors: Floats) -> Floats:
        roughness = coefficients * _times(self.roughness, coefficients)
        return np.asarray(np.sum(errors**2, axis=1) + roughness.sum(axis=1))


def _flipped(matrices: Floats) -> Floats:
    return matrices.swapaxes(1, 2)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray((matrices @ vectors[:, :, None])[:, :, 0])


def _solve(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0], dtype=float)
