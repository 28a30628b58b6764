"""A local search on all of Svensson's parameters, for what the global one cannot express."""

from dataclasses import replace
from typing import Any

import numpy as np

from termfit.arrays import BP, Floats
from termfit.curves.svensson import SvenssonCurve
from termfit.fitters.problem import Problem


def polish(
    problem: Problem, starts: list[SvenssonCurve], low: Floats, high: Floats
) -> tuple[SvenssonCurve, bool]:
    """Return the best local minimum from these starts, and whether it settled.

    `low` and `high` bound the betas and then, unless they stay fixed, the log decay times.
    """
    from scipy.optimize import least_squares

    form, count = starts[0], len(starts[0].betas)

    def curve(x: Floats) -> SvenssonCurve:
        return replace(form, betas=tuple(x[:count]), taus=tuple(np.exp(x[count:])) or form.taus)

    def errors(x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return problem.errors(curve(x).discount(problem.times)) / BP

    def jacobian(x: Floats) -> Floats:
        trial, times = curve(x), problem.times
        slopes = trial.discount(times)[:, None] * trial.gradient(times)[:, : len(x)]
        return np.asarray(problem.flows @ slopes / BP)

    guesses = [np.append(s.betas, np.log(s.taus))[: len(low)].clip(low, high) for s in starts]
    scale = np.append(np.full(count, 0.01), np.ones(len(low) - count))

    def run(x: Floats, evaluations: int) -> Any:
        return least_squares(
            errors, x, jacobian, (low, high), x_scale=scale, ftol=1e-7, max_nfev=evaluations
        )

    # A few steps rank the starts; only the best is followed to the end.
    best = run(min((run(x, 30) for x in guesses), key=lambda found: found.cost).x, 3000)
    return curve(best.x), bool(best.success)
