"""B-splines as polynomials between their breaks.

The default curve is made of these. scipy has them too, but importing its interpolation takes
longer than fitting months of prices.
"""

from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats


def spline_pieces(knots: Floats, degree: int) -> Floats:
    """Expand the ``degree + 1`` B-splines of each interval in powers of the time since its start.

    The knots are clamped, and the axes are interval, power and spline. This is the recursion of
    Cox and de Boor, on coefficients in place of values; powers suit only a low degree.
    """
    first = np.arange(degree, len(knots) - degree - 1)
    # The knots around each interval, counted from its start.
    around = knots[first + np.arange(1 - degree, degree + 1)[:, None]] - knots[first]
    pieces = np.zeros((degree + 1, degree + 1, len(first)))
    pieces[0, 0] = 1
    for order in range(1, degree + 1):
        lows, highs = around[degree - order : degree], around[degree : degree + order]
        shares = pieces[:order, :order] / np.maximum(highs - lows, 1e-300)
        pieces[:order, :order] = shares * highs
        pieces[1 : order + 1, :order] -= shares
        pieces[:order, 1 : order + 1] -= shares * lows
        pieces[1 : order + 1, 1 : order + 1] += shares
    return np.ascontiguousarray(pieces.transpose(2, 0, 1))


@dataclass(frozen=True, eq=False)
class Polynomials:
    """A polynomial for each interval. The first and the last go on beyond the breaks.

    Attributes:
        terms: The axes are power, interval and, if there are several functions, function.
    """

    breaks: Floats
    terms: Floats

    def __call__(self, times: Floats, derivative: int = 0) -> Floats:
        """Return the values or a derivative, with a row per time."""
        terms = self.terms
        for _ in range(derivative):
            terms = (terms[1:].T * np.arange(1, len(terms))).T
        places = self.breaks[1:-1].searchsorted(times, side="right")
        since = (times - self.breaks[places]).reshape(-1, *[1] * (terms.ndim - 2))
        values: Floats = terms[-1].take(places, axis=0)
        for term in terms[-2::-1]:
            values *= since
            values += term.take(places, axis=0)
        return values
