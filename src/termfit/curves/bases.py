"""Families of functions of time, whose weighted sums make fitted curves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.polynomial import chebyshev

from termfit.arrays import Floats
from termfit.curves.spline_pieces import Polynomials, spline_pieces
from termfit.storable import Storable

# Enough for the square of a cubic, exactly.
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
# A million times by some hundred functions would not fit in memory at once.
_BLOCK = 4096

# From times, and 0 or the order of a derivative, to a row per time.
OfTime = Callable[[Floats, int], Floats]


class Basis(Storable, ABC):
    """Functions of time in years. Each method returns a row per time and a column per function."""

    @abstractmethod
    def values(self, times: Floats) -> Floats:
        """Evaluate the functions."""

    @abstractmethod
    def slopes(self, times: Floats) -> Floats:
        """Evaluate their derivatives."""

    def _weighted(self, weights: Floats) -> OfTime:
        """Return the functions' weighted sum."""
        return partial(_sum_in_blocks, self, weights)


def _sum_in_blocks(basis: Basis, weights: Floats, times: Floats, derivative: int) -> Floats:
    functions = basis.slopes if derivative else basis.values
    blocks = range(0, max(len(times), 1), _BLOCK)
    return np.concatenate([functions(times[at : at + _BLOCK]) @ weights for at in blocks])


def clamped(breaks: Floats, degree: int) -> Floats:
    """Repeat the first and last break, which gives the knots of a spline that ends there."""
    return np.concatenate([np.full(degree, breaks[0]), breaks, np.full(degree, breaks[-1])])


@dataclass(frozen=True, eq=False)
class SplineBasis(Basis, tag="spline-basis"):
    """The B-splines on a whole knot sequence or, if `integrated`, their integrals from 0.

    Integrals need knots that are `clamped`.
    """

    knots: Floats
    degree: int = 3
    integrated: bool = False

    def values(self, times: Floats) -> Floats:
        return self._each(times, 0)

    def slopes(self, times: Floats) -> Floats:
        return self._each(times, 1)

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
        return times, root_weights * self._each(times, derivative + self.integrated)

    def _weighted(self, weights: Floats) -> OfTime:
        return self._integral(weights) if self.integrated else super()._weighted(weights)

    def _each(self, times: Floats, derivative: int) -> Floats:
        if not self.integrated:
            return self._splines(times, derivative)
        return self._integral(np.eye(len(self.knots) - self.degree - 1))(times, derivative)

    def _integral(self, weights: Floats) -> Polynomials:
        """Integrate a weighted sum, or one for each column. That is a spline of one degree more."""
        knots, order = np.asarray(self.knots, dtype=float), self.degree + 1
        areas = (knots[order:] - knots[:-order]) / order
        totals = np.zeros((len(weights) + 1, weights[0].size))
        np.cumsum(areas[:, None] * weights.reshape(len(weights), -1), axis=0, out=totals[1:])
        pieces = self._pieces_of_integrals
        terms = pieces @ totals[np.arange(len(pieces))[:, None] + np.arange(order + 1)]
        terms = terms.swapaxes(0, 1).reshape(order + 1, len(pieces), *weights.shape[1:])
        return Polynomials(knots[self.degree : len(weights) + 1], terms)

    @cached_property
    def _pieces_of_integrals(self) -> Floats:
        return spline_pieces(clamped(self.knots, 1), self.degree + 1)

    @cached_property
    def _splines(self) -> OfTime:
        from scipy.interpolate import BSpline

        knots, degree = np.asarray(self.knots, dtype=float), self.degree
        columns = np.eye(len(knots) - degree - 1)
        if knots[-1] != knots[-1 - degree]:
            # Further knots and zero weights let the last splines fall to 0, as they should.
            knots = np.append(knots, knots[-1] + np.arange(1, degree + 2))
            columns = np.vstack([columns, np.zeros((degree + 1, len(columns)))])
        splines: OfTime = BSpline.construct_fast(knots, columns, degree)
        return splines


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
