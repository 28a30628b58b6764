"""A forecast's tables, and the curves and scenarios that follow from it."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from dateutil.relativedelta import relativedelta

from termfit.arrays import Floats
from termfit.curves.curve import Curve
from termfit.curves.interpolated import InterpolatedCurve
from termfit.curves.svensson import SvenssonCurve
from termfit.errors import InputError
from termfit.history import dynamic_nelson_siegel as dns
from termfit.history.period_grid import horizon_years
from termfit.history.scenarios import Scenarios

_MOST_SCENARIOS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What `forecast` returns. Rates in tables are continuous zero rates, in percent.

    Attributes:
        table: A row per horizon and tenor, with a 90% interval. ``date`` is the last one used.
        record: For each horizon and tenor, past RMS errors beside those of no change.
        past: Each forecast behind the record, with what happened.
        factors: Each period's level, slope and curvature, and the RMS error of its fit.
        observed: The yields at the tenors, a row per period that has a date.
        model: The estimates.
        period: The model's step: ``month``, ``week`` or ``weekday``.
        origin: The model's curve on the last date.
        notes: What was assumed in reading.
    """

    table: pd.DataFrame
    record: pd.DataFrame
    past: pd.DataFrame
    factors: pd.DataFrame
    observed: pd.DataFrame
    model: dns.FactorModel
    period: str
    origin: SvenssonCurve
    notes: tuple[str, ...]
    _states: dict[float, tuple[Floats, Floats]]
    _rates: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Forecast from {self.origin.settlement}>\n{self.table}\n{self.record}"

    def curve(self, horizon: Any = None) -> Curve:
        """Return the expected curve, which settles at a horizon; by default the longest."""
        return self._through("zero_pct", horizon)

    def interval(self, horizon: Any = None) -> tuple[Curve, Curve]:
        """Return the curves through the lower and the upper ends of each zero rate's interval."""
        return self._through("lower_pct", horizon), self._through("upper_pct", horizon)

    def scenarios(self, count: int = 1000, horizon: Any = None, *, seed: int = 0) -> Scenarios:
        """Draw curves at a horizon, by default the longest. A seed always gives the same ones."""
        if not (isinstance(count, Integral) and 0 < count <= _MOST_SCENARIOS):
            raise InputError(f"Ask for 1 to {_MOST_SCENARIOS:,} scenarios, not {count!r}.")
        if not (isinstance(seed, Integral) and seed >= 0):
            raise InputError(f"Give a `seed=` that is a whole number from 0 up, not {seed!r}.")
        years = self._horizon(horizon)
        (mean,), (covariance,) = self._states[years]
        root = np.linalg.cholesky(covariance + 1e-10 * np.eye(3))
        draws = np.random.default_rng(seed).standard_normal((count, 3))
        return Scenarios(self.origin, years, (mean + draws @ root.T) / 100, int(seed))

    def _through(self, column: str, horizon: Any) -> Curve:
        years = self._horizon(horizon)
        rows = self._rates[self._rates["horizon_years"] == years]
        times, rates = rows[["maturity_years", column]].to_numpy().T
        months = int(12 * years + 1e-9)
        later = relativedelta(months=months, days=round(365 * (years - months / 12)))
        terms = {name: getattr(self.origin, name) for name in ("frequency", "kind", "currency")}
        terms["settlement"] = self.origin.settlement + later
        return InterpolatedCurve(times, np.exp(-times * rates / 100), "linear-zero", **terms)

    def _horizon(self, horizon: Any) -> float:
        years = max(self._states) if horizon is None else horizon_years(horizon)[0]
        if years not in self._states:
            raise InputError(f"There is no forecast at {horizon}. Add it to `horizon=`.")
        return years
