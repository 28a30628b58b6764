"""Times at which to look at a curve that is smooth only between its nodes."""

import numpy as np

from termfit.arrays import Floats

# Years: far under a day, far over rounding error.
INSTANT = 1e-9


def within_intervals(nodes: Floats, count: int) -> Floats:
    """Spread times evenly from just after each node, or 0, to just before the next: a row each."""
    starts = np.append(0.0, nodes[:-1]) + INSTANT
    spans = np.maximum(nodes - INSTANT - starts, 0)
    return np.asarray(starts[:, None] + spans[:, None] * np.linspace(0, 1, count))
