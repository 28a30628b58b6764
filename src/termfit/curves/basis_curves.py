"""Curves that are weighted sums of basis functions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import Basis
from termfit.curves.curve import Curve
from termfit.errors import FitError

# A million times by some hundred functions would not fit in memory at once.
_BLOCK = 4096


def _weighted(functions: Callable[[Floats], Floats], weights: Floats, times: Floats) -> Floats:
    blocks = range(0, max(len(times), 1), _BLOCK)
    return np.concatenate([functions(times[at : at + _BLOCK]) @ weights for at in blocks])


@dataclass(frozen=True, eq=False)
class ExponentCurve(Curve, tag="exponent-curve"):
    """``d(t) = exp(-B(t) c)``, so the forward rate is ``B'(t) c``."""

    basis: Basis
    coefficients: Floats

    def _log_discount(self, times: Floats) -> Floats:
        return -_weighted(self.basis.values, self.coefficients, times)

    def _log_discount_slope(self, times: Floats) -> Floats:
        return -_weighted(self.basis.slopes, self.coefficients, times)


@dataclass(frozen=True, eq=False)
class DiscountCurve(Curve, tag="discount-curve"):
    """``d(t) = exp(-rate t) (constant + B(t) c)``."""

    basis: Basis
    coefficients: Floats
    constant: float = 0.0
    rate: float = 0.0

    def level(self, times: Floats) -> Floats:
        """Return the bracket of the formula. Where it is not positive there are no rates."""
        return self.constant + _weighted(self.basis.values, self.coefficients, times)

    def _log_discount(self, times: Floats) -> Floats:
        return np.log(self._positive_level(times)) - self.rate * times

    def _log_discount_slope(self, times: Floats) -> Floats:
        slopes = _weighted(self.basis.slopes, self.coefficients, times)
        return slopes / self._positive_level(times) - self.rate

    def _positive_level(self, times: Floats) -> Floats:
        level = self.level(times)
        if (level <= 0).any():
            raise FitError(
                f"The fitted discount factor is not positive at {times[level <= 0].min():.3g} "
                "years. Check the longest prices, or use a method on forward rates, such as vrp."
            )
        return level


@dataclass(frozen=True, eq=False)
class SpreadCurve(Curve, tag="spread-curve"):
    """A base curve with a spread added to its zero rate at each time."""

    base: Curve
    spread: Curve

    def _log_discount(self, times: Floats) -> Floats:
        return np.asarray(np.log(self.base.discount(times)) + self.spread._log_discount(times))

    def _log_discount_slope(self, times: Floats) -> Floats:
        return np.asarray(self.spread._log_discount_slope(times) - self.base.forward(times))
