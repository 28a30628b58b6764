"""What the forward splines with a fixed roughness penalty share."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from termfit.errors import InputError
from termfit.fitters.fitter import Fitter
from termfit.fitters.problem import Estimate, Problem
from termfit.fitters.solvers.gauss_newton import fit_exponent
from termfit.fitters.solvers.least_squares import compact
from termfit.fitters.solvers.stacked_newton import Penalised, fit_exponents


@dataclass(frozen=True, kw_only=True, repr=False)
class RoughForwards(Fitter):
    """A method that knows its basis and penalty before it solves, and so can solve days at once."""

    @abstractmethod
    def _model(self, problem: Problem) -> Penalised:
        """Return the basis and the penalty."""

    def _estimate(self, problem: Problem) -> Estimate:
        model = self._model(problem)
        return fit_exponent(problem, model.basis, compact(model.penalty))

    def _estimate_together(self, problems: Sequence[Problem]) -> list[Estimate | None]:
        if type(self)._estimate is not RoughForwards._estimate:
            # A user's subclass solves in its own way.
            return super()._estimate_together(problems)
        return fit_exponents([self._model_if_any(problem) for problem in problems])

    def _model_if_any(self, problem: Problem) -> Penalised | None:
        try:
            return self._model(problem)
        except InputError:
            return None
