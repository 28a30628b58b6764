"""Nelson and Siegel (1987) and Svensson (1994), by a global search."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.optimize import least_squares

from termfit.arrays import Floats, as_floats
from termfit.curves.svensson import SvenssonCurve, svensson_loadings
from termfit.errors import InputError, check_choice
from termfit.fitters.fitter import Fitter
from termfit.fitters.problem import Estimate, Linearisation, Problem, numbered
from termfit.fitters.solvers.gauss_newton import gauss_newton
from termfit.fitters.solvers.least_squares import solve
from termfit.fitters.solvers.separable import RIDGE, DecaySearch


@dataclass(frozen=True, kw_only=True, repr=False)
class NelsonSiegel(Fitter, tag="nelson-siegel"):
    """The forward rate ``beta0 + beta1 exp(-x) + beta2 x exp(-x)``, with ``x = t / tau1``.

    It needs no starting values and gives the same answer on every run. Betas are decimals.

    Attributes:
        taus: Fixed decay times in years, as in Diebold and Li (2006). By default, searched.
        tau_bounds: The range of the search. By default 0.1 to 30 years, or from half the
            shortest maturity if that is less.
        beta_bounds: A (low, high) pair for each beta, with None for no limit.
        start: Decay times whose basin to stay in, instead of finding the best one.
        compounding: Of the formula's zero rate: ``continuous``, or ``annual`` as the Bundesbank's.

    >>> from termfit.datasets import bunds_1998
    >>> list(NelsonSiegel(taus=(1.37,)).fit(bunds_1998()).params.index)
    ['beta0', 'beta1', 'beta2', 'tau1']
    """

    taus: tuple[float, ...] | None = None
    tau_bounds: tuple[float, float] | None = None
    beta_bounds: tuple[tuple[float | None, float | None], ...] | None = None
    start: tuple[float, ...] | None = None
    compounding: str = "continuous"
    extrapolation: str = "model"

    _decays: ClassVar[int] = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(self.compounding, ("continuous", "annual"), "compounding")
        for name, count in (("taus", self._decays), ("start", self._decays), ("tau_bounds", 2)):
            if getattr(self, name) is not None:
                years = np.atleast_1d(as_floats(getattr(self, name), name))
                if years.shape != (count,) or years.min() <= 0:
                    raise InputError(f"{name} takes {count} positive number(s) of years.")
                self._set(**{name: tuple(years.tolist())})
        if self.tau_bounds and not 1 < self.tau_bounds[1] / self.tau_bounds[0] <= 1e4:
            raise InputError("tau_bounds must rise, by a factor of at most 10,000.")
        low, high = self._beta_limits()
        if len(low) != self._decays + 2 or not (low < high).all():
            raise InputError(f"beta_bounds takes {self._decays + 2} rising (low, high) pairs.")

    def _estimate(self, problem: Problem) -> Estimate:
        searched = self.taus is None
        problem.require(2 + self._decays * (1 + searched))
        ridge = np.sqrt(RIDGE * len(problem.matrix)) * np.eye(self._decays + 2)[1:]
        loadings = partial(svensson_loadings, adjusted=self._curve(None, None).adjusted)
        bounds = self.tau_bounds or (float(np.clip(problem.maturities[0] / 2, 0.02, 0.1)), 30.0)
        search = DecaySearch(problem, loadings, self._decays, bounds)
        if self.taus is None:
            betas, taus, converged = search.from_start(self.start) if self.start else search.best()
        else:
            taus = np.array(self.taus)
            values = self._curve(None, taus).loadings(problem.times)
            first, _ = solve(*problem.tangent(values), ridge)
            betas, converged = gauss_newton(problem, values, first, ridge)
        low, high = self._beta_limits()
        if ((betas < low) | (betas > high)).any():
            starts = [taus, *search.starts()] if searched and not self.start else [taus]
            betas, taus, converged = self._bounded(problem, starts, bounds)
        elif self.compounding == "annual":
            # The two conventions differ by a few basis points, so they share their best basin.
            betas, taus, converged = self._bounded(problem, [taus], bounds, betas)
        curve = self._curve(betas, taus)
        params = numbered("beta", betas, start=0) | numbered("tau", taus)
        condition = solve(problem.flows @ curve.loadings(problem.times), problem.prices)[1]
        return Estimate(
            curve, params, partial(self._linearise, curve, bounds), converged, condition
        )

    def _curve(self, betas: Floats | None, taus: Floats | None) -> SvenssonCurve:
        return SvenssonCurve(
            tuple(np.zeros(self._decays + 2) if betas is None else betas),
            tuple(np.ones(self._decays) if taus is None else taus),
            compounding=self.compounding,
            adjusted=getattr(self, "adjusted", False),
        )

    def _beta_limits(self) -> tuple[Floats, Floats]:
        pairs = np.array(self.beta_bounds or [(None, None)] * (self._decays + 2), dtype=float)
        low, high = pairs.reshape(-1, 2).T
        return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)

    def _bounded(
        self,
        problem: Problem,
        starts: list[Floats],
        bounds: tuple[float, float],
        betas: Floats | None = None,
    ) -> tuple[Floats, Floats, bool]:
        """Search again within the bounds on the betas, from each of these decay times."""
        count, searched = self._decays + 2, self.taus is None
        low, high = (
            np.append(limits, np.full(self._decays * searched, np.log(tau)))
            for limits, tau in zip(self._beta_limits(), bounds, strict=True)
        )

        def curve(x: Floats) -> SvenssonCurve:
            return self._curve(x[:count], np.exp(x[count:]) if searched else starts[0])

        def errors(x: Floats) -> Floats:
            return 1e4 * problem.errors(curve(x).discount(problem.times))

        flat = np.append(np.median(problem.matrix.yields), np.zeros(count - 1))
        first = flat if betas is None else betas
        guesses = [np.append(first, np.log(taus))[: len(low)].clip(low, high) for taus in starts]
        scale = np.append(np.full(count, 0.01), np.ones(len(low) - count))
        runs = [least_squares(errors, x, bounds=(low, high), x_scale=scale) for x in guesses]
        best = min(runs, key=lambda run: run.cost)
        found = curve(best.x)
        return np.array(found.betas), np.array(found.taus), bool(best.success)

    def _linearise(self, curve: SvenssonCurve, bounds: tuple[float, float]) -> Linearisation:
        """Differentiate by the betas, and by each decay time that was free to move."""
        taus, (low, high) = np.array(curve.taus), bounds
        free = np.flatnonzero((taus > low * 1.0001) & (taus < high / 1.0001) & (self.taus is None))

        def gradient(times: Floats) -> Floats:
            growth = np.exp(curve.zero(times) * (curve.compounding == "annual"))
            columns = [-curve.loadings(times) / growth[:, None]]
            for nudge in 1e-5 * taus * np.eye(len(taus))[free]:
                up, down = (replace(curve, taus=tuple(taus + x)) for x in (nudge, -nudge))
                columns.append(
                    (up._log_discount(times) - down._log_discount(times)) / nudge.max() / 2
                )
            return np.column_stack(columns)

        count = len(curve.betas)
        moving = np.append(np.arange(count), count + free)
        return Linearisation(gradient, to_params=np.eye(count + len(taus))[:, moving])


@dataclass(frozen=True, kw_only=True, repr=False)
class Svensson(NelsonSiegel, tag="svensson"):
    """`NelsonSiegel` with a second hump, ``beta3 x exp(-x)`` at ``x = t / tau2``.

    Several parameter sets give nearly one curve, so compare curves, never parameters.

    Attributes:
        adjusted: Use De Pooter's (2007) second hump, which stays distinct when the taus meet.

    >>> from termfit.datasets import bunds_1998
    >>> round(Svensson().fit(bunds_1998()).zero(5), 3)
    0.037
    """

    adjusted: bool = False

    _decays: ClassVar[int] = 2
