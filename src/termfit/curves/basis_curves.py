"""Curves that are weighted sums of basis functions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import Basis, OfTime
from termfit.curves.curve import Curve
from termfit.errors import FitError


@dataclass(frozen=True, eq=False)
class ExponentCurve(Curve, tag="exponent-curve"):
    """``d(t) = exp(-B(t) c)``, so the forward rate is ``B'(t) c``."""

    basis: Basis
    coefficients: Floats

    def _log_discount(self, times: Floats) -> Floats:
        return -self._exponent(times, 0)

    def _log_discount_slope(self, times: Floats) -> Floats:
        return -self._exponent(times, 1)

    @cached_property
    def _exponent(self) -> OfTime:
        return self.basis._weighted(np.asarray(self.coefficients))


@dataclass(frozen=True, eq=False)
class DiscountCurve(Curve, tag="discount-curve"):
    """``d(t) = exp(-rate t) (constant + B(t) c)``."""

    basis: Basis
    coefficients: Floats
    constant: float = 0.0
    rate: float = 0.0

    def level(self, times: Floats) -> Floats:
        """Return the bracket of the formula. Where it is not positive there are no rates."""
        return self.constant + self.basis._weighted(self.coefficients)(times, 0)

    def _log_discount(self, times: Floats) -> Floats:
        return np.log(self._positive_level(times)) - self.rate * times

    def _log_discount_slope(self, times: Floats) -> Floats:
        slopes = self.basis._weighted(self.coefficients)(times, 1)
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
