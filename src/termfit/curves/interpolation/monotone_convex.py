"""Hagan and West's monotone convex method ("Methods for Constructing a Yield Curve", section 6)."""

import numpy as np

from termfit.arrays import BP, Floats
from termfit.curves.interpolation.interpolants import secants


class MonotoneConvex:
    """An interpolant for rate times time, whose chords are the discrete forwards.

    On each interval the forward is the discrete forward plus g(x), for x from 0 to 1, where g
    integrates to 0. Sector (i) is one parabola. The other three are two half parabolas that meet
    at their common vertex (`eta`, `level`); in sectors (ii) and (iii) one half is flat.
    """

    def __init__(self, knots: Floats, values: Floats) -> None:
        widths, discrete = secants(knots, values)
        forwards = _collared(_knot_forwards(widths, discrete), discrete)
        g0, g1 = forwards[:-1] - discrete, forwards[1:] - discrete
        opposite = g0 * g1 < 0
        second = opposite & (np.abs(g1) > 2 * np.abs(g0))
        third = opposite & (np.abs(g0) > 2 * np.abs(g1))
        first = opposite & ~second & ~third

        scale = np.where(opposite, g1 - g0, g0 + g1)
        eta = _ratio(np.where(second, g1 + 2 * g0, np.where(third, 3 * g1, g1)), scale)
        level = np.where(second, g0, np.where(third, g1, -g0 * eta))
        # Each piece is a quadratic in the time from its own end of the interval, which recovers
        # both nodes exactly however thin a piece is.
        split = np.where(first, 0.5, eta) * widths
        left = np.where(first, [-4 * g0 - 2 * g1, 3 * (g0 + g1)], _half(g0 - level, eta))
        right = np.where(first, [2 * g0 + 4 * g1, 3 * (g0 + g1)], _half(g1 - level, 1 - eta))
        right[0] *= np.where(first, 1, -1)
        # Where g is 0 at one end it is 0 throughout, and the other end's piece has no width.
        starts = np.where(split > 0, forwards[:-1], discrete + level)
        ends = np.where(split < widths, forwards[1:], discrete + level)
        self._knots, self._splits = knots, knots[:-1, None] + split
        self._origins = np.repeat(knots, 2)[1:-1]
        pieces = [
            [left[1] / (3 * widths**2), left[0] / (2 * widths), starts, values[:-1]],
            [right[1] / (3 * widths**2), right[0] / (2 * widths), ends, values[1:]],
        ]
        self._coefficients = np.array(pieces).transpose(1, 2, 0, 3).reshape(4, -1)

    def __call__(self, times: Floats, nu: int = 0, /) -> Floats:
        interval = np.searchsorted(self._knots[1:-1], times, side="right")
        piece = 2 * interval[:, None] + (times[:, None] >= self._splits[interval])
        x, curves = times[:, None] - self._origins[piece], piece.shape[1]
        a, b, c, d = self._coefficients.take(piece * curves + np.arange(curves), axis=1)
        return np.asarray((3 * a * x + 2 * b) * x + c if nu else ((a * x + b) * x + c) * x + d)


def _knot_forwards(widths: Floats, discrete: Floats) -> Floats:
    """Equations 22 to 24."""
    if len(discrete) == 1:
        return np.vstack([discrete, discrete])
    inner = (widths[:-1] * discrete[1:] + widths[1:] * discrete[:-1]) / (widths[:-1] + widths[1:])
    first, last = (discrete[end] - (inner[end] - discrete[end]) / 2 for end in (0, -1))
    return np.vstack([first, inner, last])


def _collared(forwards: Floats, discrete: Floats) -> Floats:
    """Keep forwards positive at each knot whose two discrete forwards are."""
    least = np.minimum(np.vstack([discrete[:1], discrete]), np.vstack([discrete, discrete[-1:]]))
    held = np.clip(forwards, 0, 2 * np.maximum(least, 0))
    # The collar lets go over the first basis point below 0. A switch would make prices jump, and
    # leave some quotes near 0 with no curve at all.
    release = np.clip(-least / BP, 0, 1)
    return np.asarray(held + release * (forwards - held))


def _half(height: Floats, span: Floats) -> list[Floats]:
    """Return the terms in x and x squared of ``height * (1 - x / span) ** 2``."""
    slope = _ratio(height, span)
    return [-2 * slope, _ratio(slope, span)]


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom == 0, np.inf, bottom)
