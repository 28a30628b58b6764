"""The Bank of England's variable roughness penalty."""

from dataclasses import dataclass, field

import numpy as np

from termfit.arrays import Floats
from termfit.fitters.methods.rough_forwards import RoughForwards
from termfit.fitters.problem import Problem
from termfit.fitters.settings import POSITIVE
from termfit.fitters.solvers.forward_spline import rough_forwards
from termfit.fitters.solvers.stacked_newton import Penalised


@dataclass(frozen=True, kw_only=True, repr=False)
class VariableRoughness(RoughForwards, tag="vrp"):
    """A cubic forward spline that is stiffer at long maturities (Anderson and Sleath, 2001).

    It minimises ``sum e^2 + integral lambda(t) f''(t)^2 dt``, with the yield errors e in percent,
    the forward rate f a decimal and t in years, where
    ``ln lambda(t) = long - (long - short) exp(-t / transition)``.
    Beyond 60 years, which the Bank's gilts never reach, the forward rate is also made to level off.

    Attributes:
        long: The log penalty far out.
        short: The log penalty at 0.
        transition: The years over which the one gives way to the other.
        knots: Interior knots in years; by default at about every third maturity.

    >>> from termfit.datasets import gilts_1996
    >>> round(VariableRoughness().fit(gilts_1996()).zero(10), 3)
    0.08
    """

    long: float = 9.2
    short: float = -4.6
    transition: float = field(default=1.0, metadata=POSITIVE)
    knots: tuple[float, ...] | None = None

    def _model(self, problem: Problem) -> Penalised:
        def weight(t: Floats) -> Floats:
            in_percent = np.exp(self.long - (self.long - self.short) * np.exp(-t / self.transition))
            return in_percent / 100**2

        bends = self.transition * np.array([0.5, 1, 2, 4])
        return rough_forwards(
            problem, self.knots, weight, bends, level_far_end=self.rules_version > 1
        )
