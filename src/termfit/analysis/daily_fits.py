"""Fitting every date of a table of quotes."""

import datetime as dt
import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from termfit.analysis.history import SCHEMAS, History
from termfit.analysis.parallel import run_tasks
from termfit.cashflows.daily import QuoteDays
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.quote_table import column_as_days
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import as_date
from termfit.conventions.markets import Market
from termfit.curves.curve import Curve
from termfit.errors import InputError, TermfitError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.nelson_siegel import NelsonSiegel

_DAYS_A_TASK = 40


@dataclass(frozen=True)
class Day:
    """One date's matrix, or why it has none, and a digest that changes when its fit would."""

    date: dt.date
    matrix: CashflowMatrix | str
    digest: str


class DailyMatrices:
    """Each date's matrix from a table of bond or rate quotes."""

    def __init__(
        self, quotes: pd.DataFrame, market: str | Market | None, selection: Selection | None
    ) -> None:
        self._build: Callable[[dt.date], CashflowMatrix]
        if "instrument" not in quotes:
            days = QuoteDays(quotes, market, selection)
            self.dates = days.dates
            self._build = lambda date: CashflowMatrix.from_rows(**days.on(date))
            return
        if "date" not in quotes:
            raise InputError("A history needs a date column in the quotes.")
        groups = quotes.groupby(column_as_days(quotes["date"])).indices
        rows = {as_date(date): positions for date, positions in groups.items()}
        self.dates = sorted(rows)
        self._build = lambda date: CashflowMatrix.from_quotes(quotes.take(rows[date]), market)

    def day(self, date: dt.date, fitter: Fitter) -> Day:
        """Build one date, for this fitter."""
        try:
            matrix = self._build(date)
        except TermfitError as error:
            return Day(date, str(error), hashlib.sha256(str(error).encode()).hexdigest())
        digest = hashlib.sha256(f"{fitter!r} {matrix.settlement}".encode())
        for values in (matrix.prices, matrix.timed.amounts, matrix.timed.years):
            digest.update(values.tobytes())
        read = list(matrix.instruments) if fitter.effects or fitter.weights else ["id", "name"]
        for column in (*(matrix.instruments[name] for name in read), matrix.exclusions["reason"]):
            digest.update(str(column.tolist()).encode())
        return Day(date, matrix, digest.hexdigest())


@dataclass(frozen=True)
class DailyFits:
    """How each date is fitted and tabulated."""

    fitter: Fitter
    tenors: tuple[float, ...] | None = None

    def independently(
        self, matrices: DailyMatrices, known: History, jobs: int | None, scheduler: str | None
    ) -> Iterator[tuple[History, int]]:
        """Yield the fits of new or changed dates in batches, with how many dates each covers."""
        digests = set(zip(known.days["date"].dt.date, known.days["digest"], strict=True))
        dates = matrices.dates
        batches = [dates[at : at + _DAYS_A_TASK] for at in range(0, len(dates), _DAYS_A_TASK)]
        built = ([matrices.day(date, self.fitter) for date in batch] for batch in batches)
        tasks = ([day for day in days if (day.date, day.digest) not in digests] for days in built)
        results = run_tasks(self._fit_batch, tasks, len(batches), jobs=jobs, scheduler=scheduler)
        yield from zip(results, map(len, batches), strict=True)

    def in_one_basin(
        self, matrices: DailyMatrices, known: History
    ) -> Iterator[tuple[History, int]]:
        """Like `independently`, but start each date from the decay times of the one before."""
        if not isinstance(self.fitter, NelsonSiegel) or self.fitter.taus or self.fitter.base:
            raise InputError("Only a plain svensson or nelson-siegel search has basins to stay in.")
        digests = set(zip(known.days["date"].dt.date, known.days["digest"], strict=True))
        models: dict[dt.date, Any] = dict(known.models)
        for at in range(0, len(matrices.dates), _DAYS_A_TASK):
            batch, records = matrices.dates[at : at + _DAYS_A_TASK], []
            for date in batch:
                before = max((day for day in models if day < date), default=None)
                fitter = replace(self.fitter, start=models[before].taus) if before else self.fitter
                day = matrices.day(date, fitter)
                if (date, day.digest) not in digests:
                    records.append(self._fit_day(day, fitter, best=self.fitter))
                    models.pop(date, None)
                    models |= records[-1][1]
            yield self._collect(records), len(batch)

    def _fit_batch(self, days: list[Day]) -> History:
        return self._collect([self._fit_day(day, self.fitter) for day in days])

    def _fit_day(
        self, day: Day, fitter: Fitter, best: Fitter | None = None
    ) -> tuple[dict[str, Any], dict[dt.date, Curve]]:
        """Return the date's columns of each table, and its curve if it has one."""
        try:
            if isinstance(day.matrix, str):
                raise InputError(day.matrix)
            curve = FittedCurve.of(fitter, day.matrix)
            error, held_out = curve.measured["rms_error_bp"], curve.leave_one_out()
            least = FittedCurve.of(best, day.matrix).measured["rms_error_bp"] if best else np.nan
            facts = [
                "ok",
                curve.measured["instruments"],
                error,
                error - least,
                " ".join(curve.warnings),
            ]
            tables = {
                "curves": curve.table(self.tenors),
                "parameters": {
                    "parameter": list(curve.parameters),
                    "value": list(curve.parameters.values()),
                },
                "residuals": {
                    **curve.residuals,
                    "held_out_bp": held_out["residual_bp"],
                    "extrapolated": held_out["extrapolated"],
                },
                "exclusions": curve.exclusions,
            }
            models = {day.date: curve.alone()}
        except (TermfitError, np.linalg.LinAlgError) as failure:
            facts, tables, models = [str(failure), np.nan, np.nan, np.nan, ""], {}, {}
        tables["days"] = {
            k: [v] for k, v in zip(SCHEMAS["days"], [*facts, day.digest], strict=True)
        }
        dated = {}
        for name, table in tables.items():
            columns = {column: np.asarray(table[column]) for column in SCHEMAS[name]}
            count = len(next(iter(columns.values())))
            dated[name] = {"date": np.full(count, np.datetime64(day.date)), **columns}
        return dated, models

    def _collect(self, records: list[tuple[dict[str, Any], dict[dt.date, Curve]]]) -> History:
        tables = {}
        for name in SCHEMAS:
            if days := [dated[name] for dated, _ in records if name in dated]:
                tables[name] = {key: np.concatenate([day[key] for day in days]) for key in days[0]}
        models = {date: model for _, fitted in records for date, model in fitted.items()}
        return History.of(repr(self.fitter), tables, models)
