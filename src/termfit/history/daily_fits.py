"""Fitting every date of a table of quotes."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from termfit.arrays import Columns, Floats, stack
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.curve import Curve
from termfit.errors import InputError, TermfitError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.inference import at_the_ends, prices_without
from termfit.fitters.linker_fit import Indexation, LinkerFit
from termfit.fitters.methods.nelson_siegel import NelsonSiegel
from termfit.fitters.methods.rough_forwards import RoughForwards
from termfit.fitters.residuals import residuals
from termfit.fitters.shared_settings import Begun, begin_together
from termfit.history.daily_matrices import DailyMatrices, Day
from termfit.history.parallel import run_tasks
from termfit.history.record import History

_DAYS_A_TASK = 40
# At a millisecond a date, making a task's tables would take as long as a fifth of its fits.
_QUICK_DAYS_A_TASK = 128


@dataclass(frozen=True)
class _Fit:
    """One date's fit.

    Attributes:
        model: The curve that the history keeps.
        fitted: The fit that is tabulated. For an inflation curve, that of its real side.
        held_out: Each row's fair price on the fit without it.
    """

    model: Curve
    rates: Columns
    fitted: FittedCurve
    held_out: Floats


@dataclass(frozen=True)
class DailyFits:
    """How each date is fitted and tabulated."""

    fitter: Fitter
    tenors: tuple[float, ...] | None = None
    kind: str = "nominal"
    indexation: Indexation = field(default_factory=Indexation)

    def independently(
        self, matrices: DailyMatrices, known: History, jobs: int | None, scheduler: str | None
    ) -> Iterator[tuple[History, int]]:
        """Yield the fits of new or changed dates in batches, with how many dates each covers."""
        digests = set(zip(known.days["date"].dt.date, known.days["digest"], strict=True))
        plain = self.kind == "nominal" and not self.fitter.settings
        quick = plain and isinstance(self.fitter, RoughForwards)
        dates, size = matrices.dates, _QUICK_DAYS_A_TASK if quick else _DAYS_A_TASK
        batches = [dates[at : at + size] for at in range(0, len(dates), size)]
        built = (matrices.days(batch, self.fitter) for batch in batches)
        tasks = ([day for day in days if (day.date, day.digest) not in digests] for days in built)
        results = run_tasks(self._fit_batch, tasks, len(batches), jobs=jobs, scheduler=scheduler)
        yield from zip(results, map(len, batches), strict=True)

    def in_one_basin(
        self, matrices: DailyMatrices, known: History
    ) -> Iterator[tuple[History, int]]:
        """Like `independently`, but start each date from the decay times of the one before."""
        if not isinstance(self.fitter, NelsonSiegel) or self.fitter.taus or self.fitter.base:
            raise InputError("Only a plain svensson or nelson-siegel search has basins to stay in.")
        if self.kind == "inflation":
            raise InputError("An inflation curve has no basin. Keep a nominal and a real history.")
        digests = set(zip(known.days["date"].dt.date, known.days["digest"], strict=True))
        models: dict[dt.date, Any] = dict(known.models)
        for at in range(0, len(matrices.dates), _DAYS_A_TASK):
            batch, records = matrices.dates[at : at + _DAYS_A_TASK], []
            for date in batch:
                before = max((day for day in models if day < date), default=None)
                fitter = replace(self.fitter, start=models[before].taus) if before else self.fitter
                [day] = matrices.days([date], fitter)
                if (date, day.digest) not in digests:
                    facts, fit = self._fit_day(day, fitter, {}, best=self.fitter)
                    records.append((facts, fit))
                    models.pop(date, None)
                    if fit:
                        models[date] = fit.model
            yield self._collect(records), len(batch)

    def _fit_batch(self, days: list[Day]) -> History:
        matrices = [day.matrix for day in days if not isinstance(day.matrix, str)]
        begun = begin_together(self.fitter, matrices if self.kind == "nominal" else ())
        return self._collect([self._fit_day(day, self.fitter, begun) for day in days])

    def _fit_day(
        self,
        day: Day,
        fitter: Fitter,
        begun: Mapping[CashflowMatrix, Begun],
        best: Fitter | None = None,
    ) -> tuple[dict[str, Any], _Fit | None]:
        """Return the date's row of the ``days`` table, and its fit unless that failed."""
        facts: dict[str, Any] = {
            "date": day.date,
            "digest": day.digest,
            "warnings": "",
            "notes": "",
        }
        if isinstance(day.matrix, str):
            return {**facts, "status": day.matrix}, None
        try:
            inflation = None
            if self.kind == "nominal":
                curve = FittedCurve._finished(fitter, day.matrix, begun.get(day.matrix))
                doubts = list(curve.warnings)
            else:
                fits = LinkerFit.of(fitter, day.matrix, day.nominal, self.indexation, self.kind)
                curve, doubts = fits.real, fits.doubts
                inflation = fits.inflation if self.kind == "inflation" else None
            # A curve that cannot reach the tenors is this date's failure, not the run's.
            shown = inflation or curve
            rates = shown._table(self.tenors)
        except (TermfitError, np.linalg.LinAlgError) as failure:
            # The rough fit behind the indexation lag calls its solver directly.
            return {**facts, "status": str(failure)}, None
        facts |= {**curve.measured, "status": "ok", "warnings": " ".join(doubts)}
        facts["notes"] = " ".join(curve.notes)
        if best:
            least = FittedCurve.of(best, curve.matrix).measured["rms_error_bp"]
            facts["basin_cost_bp"] = facts["rms_error_bp"] - least
        return facts, _Fit(shown.alone(), rates, curve, prices_without(curve))

    def _collect(self, records: list[tuple[dict[str, Any], _Fit | None]]) -> History:
        fits = {facts["date"]: fit for facts, fit in records if fit}
        tables = {"days": [facts for facts, _ in records], **(_tables(fits) if fits else {})}
        return History.of(repr(self.fitter), tables, {d: fit.model for d, fit in fits.items()})


def _tables(fits: Mapping[dt.date, _Fit]) -> dict[str, Columns]:
    dates = np.array(list(fits), dtype="datetime64[ms]")
    curves = [fit.fitted for fit in fits.values()]

    def dated(parts: list[Columns]) -> Columns:
        lengths = [len(next(iter(part.values()))) for part in parts]
        return {"date": np.repeat(dates, lengths), **stack(parts)}

    rows = dated([curve.matrix._names | {"extrapolated": at_the_ends(curve)} for curve in curves])
    return {
        "curves": dated([fit.rates for fit in fits.values()]),
        "parameters": dated([_parameters(curve) for curve in curves]),
        "residuals": rows | residuals(curves, [fit.held_out for fit in fits.values()]),
        "exclusions": dated([curve._exclusions() for curve in curves]),
    }


def _parameters(curve: FittedCurve) -> Columns:
    names, values = list(curve.parameters), list(curve.parameters.values())
    return {"parameter": np.array(names, object), "value": np.array(values, float)}
