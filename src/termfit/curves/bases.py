"""Families of functions of time, whose weighted sums make fitted curves."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import BSpline

from termfit.arrays import Floats
from termfit.storable import Storable

# Enough for the square of a cubic, exactly.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


class Basis(Storable, ABC):
    """Functions of time in years. Each method returns a row per time and a column per function."""

    @abstractmethod
    def values(self, times: Floats) -> Floats:
        """Evaluate the functions."""

    @abstractmethod
    def slopes(self, times: Floats) -> Floats:
        """Evaluate their derivatives."""


def clamped(breaks: Floats, degree: int) -> Floats:
    """Repeat the first and last break, which gives the knots of a spline that ends there."""
    return np.concatenate([np.full(degree, breaks[0]), breaks, np.full(degree, breaks[-1])])


@dataclass(frozen=True, eq=False)
class SplineBasis(Basis, tag="spline-basis"):
    """The B-splines on a whole knot sequence or, if `integrated`, their integrals from 0."""

    knots: Floats
    degree: int = 3
    integrated: bool = False

    @cached_property
    def _spline(self) -> BSpline:
        knots, degree = np.asarray(self.knots, dtype=float), self.degree
        columns = np.eye(len(knots) - degree - 1)
        if knots[-1] != knots[-1 - degree]:
            # Further knots and zero weights let the last splines fall to 0, as they should.
            knots = np.append(knots, knots[-1] + np.arange(1, degree + 2))
            columns = np.vstack([columns, np.zeros((degree + 1, len(columns)))])
        if self.integrated:
            areas = (knots[degree + 1 :] - knots[: -degree - 1]) / (degree + 1)
            columns = np.vstack([0 * columns[0], np.cumsum(areas[:, None] * columns, axis=0)])
            knots, degree = clamped(knots, 1), degree + 1
        return BSpline.construct_fast(knots, columns, degree)

    def values(self, times: Floats) -> Floats:
        return np.asarray(self._spline(times))

    def slopes(self, times: Floats) -> Floats:
        return np.asarray(self._spline(times, 1))

    def roughness(self, derivative: int, breaks: Floats | None = None) -> tuple[Floats, Floats]:
        """Return times and a matrix R such that ``|R c|^2`` integrates a squared derivative.

        The derivative is of the spline before any integration. Scale R's rows to weight the
        integral, adding `breaks` where the weight jumps or bends sharply.
        """
        edges = np.unique(self.knots if breaks is None else np.append(self.knots, breaks))
        edges = edges[(edges >= 0) & (edges <= self.knots[-1])]
        half = np.diff(edges)[:, None] / 2
        times = (edges[:-1, None] + half * (1 + _GAUSS_NODES)).ravel()
        root_weights = np.sqrt(half * _GAUSS_WEIGHTS).reshape(-1, 1)
        return times, root_weights * self._spline(times, derivative + self.integrated)


@dataclass(frozen=True, eq=False)
class PolynomialBasis(Basis, tag="polynomial-basis"):
    """The polynomials that vanish at 0, as time times Chebyshev polynomials on [0, end]."""

    degree: int
    end: float

    def values(self, times: Floats) -> Floats:
        return times[:, None] * self._chebyshev(times)

    def slopes(self, times: Floats) -> Floats:
        series = self._chebyshev(times)
        derived = chebyshev.chebder(np.eye(self.degree), scl=2 / self.end)
        return np.asarray(series + times[:, None] * (series[:, : len(derived)] @ derived))

    def _chebyshev(self, times: Floats) -> Floats:
        return np.asarray(chebyshev.chebvander(2 * times / self.end - 1, self.degree - 1), float)


@dataclass(frozen=True, eq=False)
class ExponentialBasis(Basis, tag="exponential-basis"):
    """``exp(-rate t)`` for each rate or, if `integrated`, its integral from 0."""

    rates: Floats
    integrated: bool = False

    def values(self, times: Floats) -> Floats:
        x = np.outer(times, self.rates)
        if not self.integrated:
            return np.asarray(np.exp(-x))
        mean = np.divide(-np.expm1(-x), x, out=np.ones_like(x), where=x != 0)
        return np.asarray(times[:, None] * mean)

    def slopes(self, times: Floats) -> Floats:
        decays = np.exp(-np.outer(times, self.rates))
        return np.asarray(decays if self.integrated else -self.rates * decays)


@dataclass(frozen=True, eq=False)
class WarpedBasis(Basis, tag="warped-basis"):
    """Another basis, taken at ``1 - exp(-rate t)``."""

    inner: Basis
    rate: float

    def values(self, times: Floats) -> Floats:
        return self.inner.values(-np.expm1(-self.rate * times))

    def slopes(self, times: Floats) -> Floats:
        pace = self.rate * np.exp(-self.rate * times)
        return pace[:, None] * self.inner.slopes(-np.expm1(-self.rate * times))
