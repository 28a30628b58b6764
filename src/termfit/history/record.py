"""The fits of many dates, as tables."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import pandas as pd
from pandas.api.types import pandas_dtype

from termfit import upward
from termfit.conventions.dates import DateLike, as_date
from termfit.curves.curve import Curve
from termfit.errors import InputError
from termfit.fitters.fitter import RULES_VERSION

# Each table's columns after ``date``, with their types.
SCHEMAS: dict[str, dict[str, Any]] = {
    "days": {
        "status": str,
        "instruments": float,
        "rms_error_bp": float,
        "stray_prices": float,
        "basin_cost_bp": float,
        "warnings": str,
        "digest": str,
        "notes": str,
    },
    "curves": dict.fromkeys(
        ["maturity_years", "discount", "zero_pct", "forward_pct", "par_pct"], float
    ),
    "parameters": {"parameter": str, "value": float},
    "residuals": {
        **dict.fromkeys(["id", "name"], str),
        **dict.fromkeys(["maturity_years", "yield_pct", "fitted_yield_pct", "residual_bp"], float),
        "price_residual": float,
        "status": str,
        "held_out_bp": float,
        "extrapolated": bool,
    },
    "exclusions": dict.fromkeys(["id", "name", "reason"], str),
}


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """What `fit_history` returns and `load_history` reads. Every table starts with ``date``.

    Attributes:
        method: The fitter and its settings, as text.
        days: A row per date. ``status`` is ``ok`` or why the fit failed.
        curves: The rates at each tenor.
        parameters: Each ``parameter`` and its ``value``.
        residuals: As `FittedCurve.residuals`, with the leave-one-out ``held_out_bp``.
        exclusions: What was left out, and the reason.
        models: Each date's curve.
        rules_version: 1 for a history that termfit 1.0 began, and that goes on by its rules.
        terms: Each bond's coupon and dates, so that its id is enough to price it; else None.
    """

    method: str
    days: pd.DataFrame
    curves: pd.DataFrame
    parameters: pd.DataFrame
    residuals: pd.DataFrame
    exclusions: pd.DataFrame
    models: Mapping[dt.date, Curve]
    rules_version: int = RULES_VERSION
    terms: pd.DataFrame | None = None

    @classmethod
    def of(cls, method: str, tables: Mapping[str, Any], models: Mapping[dt.date, Curve]) -> Self:
        """Make a history of whatever columns are given, typed and in order; the rest are blank."""
        frames = {
            name: _typed(name, tables[name]) if name in tables else _empty(name).copy()
            for name in SCHEMAS
        }
        return cls(method, models=models, **frames)

    @classmethod
    def merge(cls, parts: Sequence[Self]) -> Self:
        """Join histories in date order. Where two have a date, the later one's stands."""
        newest = {day: k for k, part in enumerate(parts) for day in part.days["date"]}
        dates = [
            [day for day in part.days["date"] if newest[day] == k] for k, part in enumerate(parts)
        ]
        tables = {}
        for name in SCHEMAS:
            frames = [getattr(part, name) for part in parts]
            kept = [
                frame if len(own) == len(part.days) else frame[frame["date"].isin(own)]
                for frame, own, part in zip(frames, dates, parts, strict=True)
            ]
            tables[name] = pd.concat(kept).sort_values("date", kind="stable", ignore_index=True)
        models = {
            day: model
            for k, part in enumerate(parts)
            for day, model in part.models.items()
            if newest[pd.Timestamp(day)] == k
        }
        return cls(parts[-1].method, models=dict(sorted(models.items())), **tables)

    def __repr__(self) -> str:
        counts = f"{len(self.models)} dates fitted, {len(self.failures)} failed"
        old = "; by the rules of 1.0, until revise=True" * (self.rules_version == 1)
        return f"<History: {self.method}, {counts}{old}>"

    def _repr_html_(self) -> str:
        return upward.history_html(self)

    @property
    def failures(self) -> pd.DataFrame:
        """The ``date`` and ``reason`` of each fit that failed."""
        failed = self.days[self.days["status"] != "ok"]
        return (
            failed[["date", "status"]].rename(columns={"status": "reason"}).reset_index(drop=True)
        )

    def curve(self, date: DateLike) -> Curve:
        """Return one date's curve."""
        if as_date(date) not in self.models:
            raise InputError(f"The history has no curve for {date}. See its days and failures.")
        return self.models[as_date(date)]

    def until(self, date: Any) -> Self:
        """Return the history as it stood on a date."""
        end = as_date(date)
        tables = {name: getattr(self, name) for name in SCHEMAS}
        tables = {name: rows[rows["date"] <= pd.Timestamp(end)] for name, rows in tables.items()}
        return replace(self, models={d: c for d, c in self.models.items() if d <= end}, **tables)

    def panel(self, column: str = "held_out_bp") -> pd.DataFrame:
        """Return a column of `residuals` with a row per date and a column per bond."""
        return self.residuals.groupby(["date", "id"])[column].mean().unstack()


def _typed(name: str, given: Any) -> pd.DataFrame:
    types = {"date": "datetime64[ms]", **SCHEMAS[name]}
    if isinstance(given, dict) and given.keys() >= types.keys():
        # pandas is far slower when it is asked to pick the columns.
        frame = pd.DataFrame({column: given[column] for column in types}, copy=False)
    else:
        frame = pd.DataFrame(given, columns=list(types))
    for column, held in frame.dtypes.items():
        if held != pandas_dtype(types[column]):
            frame[column] = frame[column].astype(types[column])
    return frame


@cache
def _empty(name: str) -> pd.DataFrame:
    return _typed(name, None)
