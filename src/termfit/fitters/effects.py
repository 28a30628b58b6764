"""Lasting reasons for a bond to yield more or less than the curve, estimated with the curve.

Each effect's coefficients are random, with a variance chosen by marginal likelihood from a grid
that includes 0. An effect that the prices do not show therefore vanishes.
"""

from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats
from termfit.cashflows.matrix import CashflowMatrix
from termfit.fitters.features import effect_names, features
from termfit.fitters.posterior import Posterior
from termfit.storable import Storable

# An effect's variance per bond, as a multiple of the noise's.
_VARIANCES = np.append(0, np.logspace(-2, 3, 21))
# Twice the log likelihood that an effect must add to be kept.
_LEAST_EVIDENCE = 1.0


@dataclass(frozen=True, eq=False)
class BondEffects(Storable, tag="bond-effects"):
    """Each effect's coefficients, and the fitted sample on which its regressors are defined."""

    sample: CashflowMatrix
    coefficients: dict[str, Floats]

    def premiums(self, matrix: CashflowMatrix) -> dict[str, Floats]:
        """Return the decimal yield that each effect adds to each row."""
        return {
            name: features(name, matrix, self.sample) @ values
            if values.any()
            else np.zeros(len(matrix))
            for name, values in self.coefficients.items()
        }

    def adjust(self, matrix: CashflowMatrix, prices: Floats) -> Floats:
        """Move the curve's prices by the effects, with no use of the rows' own market prices."""
        flows, premium = matrix.timed, sum(self.premiums(matrix).values())
        return flows.total(flows.discounted(flows.continuous_yields(prices) + premium))


class EffectEstimator:
    """Ridge regression of a fit's errors on the effects, allowing for how the curve would move."""

    def __init__(self, asked: tuple[str, ...], sample: CashflowMatrix) -> None:
        self._sample = sample
        blocks = {name: features(name, sample, sample) for name in effect_names(asked, sample)}
        self._names = list(blocks)
        self._features = np.hstack([np.zeros((len(sample), 0)), *blocks.values()])
        self._owners = np.repeat(np.arange(len(blocks)), [b.shape[1] for b in blocks.values()])
        self._sizes: Floats | None = None

    def estimate(
        self, posterior: Posterior, scales: Floats, deducted: Floats
    ) -> tuple[BondEffects, Floats, Floats]:
        """Return the effects, their scaled regressors, and the price that they take off each row.

        `posterior` is of the curve alone, fitted with the prices `deducted` already allowed for.
        """
        count, hat = len(self._sample), posterior.hat_root
        in_price = np.zeros((len(scales), self._features.shape[1]))
        in_price[:count] = self._sample.dollar_durations[:, None] * self._features
        # An exact price is the curve's own, with nothing added.
        in_price[posterior.exact] = 0
        columns = scales[:, None] * in_price
        errors = posterior.errors + scales * deducted - hat @ (hat.T @ (scales * deducted))
        overlap = hat.T @ columns
        gram, pull = columns.T @ columns - overlap.T @ overlap, columns.T @ errors
        if self._sizes is None:
            self._sizes = self._most_likely_sizes(columns, gram, pull, *_evidence(hat, errors))
        sizes = self._sizes
        system = sizes[:, None] * gram * sizes + np.eye(len(sizes))
        values = sizes * np.linalg.solve(system, sizes * pull)
        by_name = {name: values[self._owners == k] for k, name in enumerate(self._names)}
        effects = BondEffects(self._sample, by_name)
        return effects, (columns * sizes)[:, sizes > 0], in_price @ values

    def _most_likely_sizes(
        self, columns: Floats, gram: Floats, pull: Floats, squares: float, freedom: int
    ) -> Floats:
        """Choose each effect's prior standard deviation in turn, twice over."""
        sizes = np.zeros(len(pull))
        power = np.bincount(self._owners, np.mean(columns**2, axis=0), len(self._names))
        effects = np.flatnonzero(power > 0)
        for effect in np.tile(effects, min(len(effects), 2)):
            own = self._owners == effect
            others = np.where(own, 0, sizes)
            cross = others[:, None] * np.column_stack([gram[:, own], pull])
            system = others[:, None] * gram * others + np.eye(len(sizes))
            absorbed = cross.T @ np.linalg.solve(system, cross)
            strengths, axes = np.linalg.eigh(gram[np.ix_(own, own)] - absorbed[:-1, :-1])
            parts = axes.T @ (pull[own] - absorbed[:-1, -1])
            variances = _VARIANCES[:, None] / power[effect]
            spread = 1 + variances * np.maximum(strengths, 0)
            left = squares - absorbed[-1, -1] - np.sum(variances * parts**2 / spread, axis=1)
            deviance = freedom * np.log(np.maximum(left, 1e-20)) + np.log(spread).sum(axis=1)
            deviance[0] -= _LEAST_EVIDENCE
            sizes[own] = np.sqrt(variances[np.argmin(deviance)])
        return sizes


def _evidence(hat: Floats, errors: Floats) -> tuple[float, int]:
    """Return the squared errors plus the curve's penalty, and their degrees of freedom."""
    shares, axes = np.linalg.eigh(hat.T @ hat)
    penalised = shares < 1 - 1e-7
    parts = (axes.T @ (hat.T @ errors))[penalised]
    squares = errors @ errors + np.sum(parts**2 / (1 - shares[penalised]))
    return float(squares), len(errors) - int(np.sum(~penalised))
