"""Waggoner's stepped roughness penalty."""

from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats, as_floats
from termfit.errors import InputError
from termfit.fitters.methods.rough_forwards import RoughForwards
from termfit.fitters.problem import Problem
from termfit.fitters.solvers.forward_spline import rough_forwards
from termfit.fitters.solvers.knots import checked_knots
from termfit.fitters.solvers.stacked_newton import Penalised


@dataclass(frozen=True, kw_only=True, repr=False)
class Waggoner(RoughForwards, tag="waggoner"):
    """A cubic forward spline whose penalty steps up from bills to notes to bonds (Waggoner, 1997).

    It minimises ``sum e^2 + integral lambda(t) f''(t)^2 dt``, with e the price errors per 100,
    the forward rate f a decimal and t in years.

    Attributes:
        penalties: lambda before, between and after the `steps`.
        steps: The years at which it changes.
        knots: Interior knots in years; by default at about every third maturity.

    >>> from termfit.datasets import bunds_1998
    >>> round(Waggoner().fit(bunds_1998()).zero(5), 3)
    0.037
    """

    penalties: tuple[float, ...] = (0.1, 100.0, 100_000.0)
    steps: tuple[float, ...] = (1.0, 10.0)
    knots: tuple[float, ...] | None = None
    errors: str = "price"

    def _model(self, problem: Problem) -> Penalised:
        steps, penalties = checked_knots(self.steps), as_floats(self.penalties, "penalties")
        if penalties.shape != (len(steps) + 1,) or penalties.min() <= 0:
            raise InputError("Give one more of the penalties than of the steps, each above 0.")

        def weight(t: Floats) -> Floats:
            return penalties[np.searchsorted(steps, t)] * problem.price_unit**2

        return rough_forwards(problem, self.knots, weight, steps)
