"""The panel of zero yields that the dynamic models read."""

import datetime as dt
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from termfit.arrays import as_floats
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.markets import Market
from termfit.curves.curve import REACH, Curve
from termfit.curves.interpolated import InterpolatedCurve
from termfit.errors import FitError, InputError, check_choice, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.curve_sources import open_source
from termfit.history.record import History
from termfit.reading.official.official_curves import NoCurvesError, dated_curves, read_curves
from termfit.reading.recognition import UnrecognisedError

# Where a curve is a formula, it is sampled at Diebold and Li's maturities.
_SAMPLED = np.array([3, 6, 9, 12, 15, 18, 21, 24, 30, 36, 48, 60, 72, 84, 96, 108, 120]) / 12
# Yields in percent have seldom all been under this, and yields as decimals seldom above.
_DOUBTFUL_YIELD = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class YieldPanel:
    """What `read_yields` returns. Yields are continuously compounded decimals.

    Attributes:
        name: What messages call the source.
        curves: Each date's curve, in order.
        reach: The ``shortest`` and ``longest`` maturity of each date's data, in years. A curve
            that is known only by its parameters has NaN and infinity.
        notes: What was assumed in reading.
    """

    name: str
    curves: Mapping[dt.date, Curve]
    reach: pd.DataFrame
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        first, last = min(self.curves), max(self.curves)
        return f"<YieldPanel: {len(self.curves)} dates from {first} to {last}>"

    def at(self, tenors: Any) -> pd.DataFrame:
        """Return a row per date and a column per tenor in years, with every gap filled."""
        years = np.atleast_1d(as_floats(tenors, "Tenors"))
        yields = np.empty((len(self.curves), len(years)))
        for row, curve in enumerate(self.curves.values()):
            yields[row] = curve._unbounded().zero(years)
        return pd.DataFrame(yields, self.reach.index, pd.Index(years, name="maturity_years"))

    def observed(self, tenors: Any = None) -> pd.DataFrame:
        """Return the yields that the data hold, with NaN for each gap.

        A table has its own maturities. Fitted curves are sampled from 3 months to 10 years, within
        the reach of their data. If `tenors` are given, any within that reach is filled.
        """
        nodes = [c.times for c in self.curves.values() if isinstance(c, InterpolatedCurve)]
        tabled = tenors is None and len(nodes) == len(self.curves)
        own = np.unique(np.concatenate(nodes)) if tabled else _SAMPLED
        yields = self.at(own if tenors is None else tenors)
        years = yields.columns.to_numpy()
        if tabled:
            return yields.where(np.array([np.isin(years, times) for times in nodes]))
        shortest, longest = self.reach.to_numpy().T[:, :, None]
        yields = yields.mask((REACH * years < shortest) | (years > REACH * longest))
        return yields if tenors is not None else yields.dropna(axis=1, how="all")

    def month_ends(self) -> Self:
        """Keep each month's last date. A month with no date stays absent."""
        return self._only(~pd.DatetimeIndex(self.reach.index).to_period("M").duplicated("last"))

    def between(self, start: DateLike | None = None, end: DateLike | None = None) -> Self:
        """Keep the dates from `start` to `end`, both included."""
        first, last = as_date(start or dt.date.min), as_date(end or dt.date.max)
        kept = np.array([first <= day <= last for day in self.curves])
        if not kept.any():
            raise InputError(
                f"{self.name} runs from {min(self.curves)} to {max(self.curves)}, and has no date "
                "in the span asked for. Widen it."
            )
        return self._only(kept)

    def _only(self, kept: Any) -> Self:
        curves = dict(pair for pair, keep in zip(self.curves.items(), kept, strict=True) if keep)
        return replace(self, curves=curves, reach=self.reach[kept])


def read_yields(
    source: Any,
    market: str | Market | None = None,
    *,
    rate_unit: str | None = None,
    **reading: Any,
) -> YieldPanel:
    """Read the zero yields of many dates, daily, weekly or monthly, with or without gaps.

    Args:
        source: A history or a release's folder, files of official curves, or a table with a row
            per date and a column per maturity, in years or months. Also a `History`, or curves by
            date. Prices and par yields are fitted first, date by date.
        market: The market of prices, if their file does not show it.
        rate_unit: ``percent`` or ``decimal``, for a table whose yields are all under 0.25.
        **reading: Options of `read_curves`, such as `compounding`.

    >>> import pandas as pd
    >>> table = pd.DataFrame({"date": ["2024-01-31", "2024-02-29"], "6M": 5.0, "2Y": [4.0, None]})
    >>> read_yields(table).observed().round(6).to_numpy().tolist()
    [[0.05, 0.04], [0.05, nan]]
    """
    if isinstance(source, YieldPanel):
        return source
    named = isinstance(source, str | os.PathLike)
    name, path = (os.fspath(source), Path(source).expanduser()) if named else ("The source", None)
    if path and (release := _release_file(path)):
        days = map(json.loads, release.read_bytes().splitlines())
        curves = read_curves(release)
        return _panel(name, curves, {as_date(d["date"]): d["reach_years"][0] for d in days})
    if isinstance(source, History | Mapping) or (path and path.is_dir()):
        return _of_source(source, market)
    notes: tuple[str, ...] = ()
    try:
        curves = dated_curves(source, "months", **reading)
    except NoCurvesError:
        try:
            return _of_source(source, market, rate_unit=rate_unit)
        except InputError as not_quotes:
            try:
                curves = dated_curves(source, "months", **{**reading, "rate": "zero"})
            except NoCurvesError:
                if not isinstance(not_quotes, UnrecognisedError):
                    raise not_quotes from None
                raise InputError(
                    f"{name} is not recognised as curves, yields or prices. Give a central bank's "
                    "file, a history's folder, or a table with a date column and a column for "
                    "each tenor, such as 1Y."
                ) from None
        how = reading.get("compounding") or "continuous"
        notes = (f"The rates are taken as zero yields, with {how} compounding.",)
    return replace(_panel(name, _in_decimals(name, curves, rate_unit), {}), notes=notes)


def _release_file(path: Path) -> Path | None:
    files = (path / "fits.jsonl", path / "release" / "fits.jsonl")
    found = (path,) if path.suffix == ".jsonl" else files
    return next((file for file in found if file.is_file()), None)


def _of_source(source: Any, market: str | Market | None, **reading: Any) -> YieldPanel:
    opened = open_source(source, market, **reading)
    curves, shortest, failed = {}, {}, {}
    for day in opened.dates:
        try:
            curves[day] = curve = opened.on(day)
        except (FitError, InputError) as error:
            failed[day] = error
            continue
        if isinstance(curve, FittedCurve):
            shortest[day] = curve.residuals["maturity_years"].min()
    if failed:
        problem = f"{opened.name} has no curve on {listing(failed, 3)}: {failed[min(failed)]}"
        if not curves:
            raise InputError(problem)
        warn(problem)
    if opened.history:
        fitted = opened.history.residuals
        first = fitted.groupby("date")["maturity_years"].min()
        shortest = dict(zip(map(as_date, first.index), first, strict=True))
    return replace(_panel(opened.name, curves, shortest), notes=tuple(opened.notes))


def _in_decimals(name: str, curves: dict[dt.date, Curve], unit: str | None) -> dict[dt.date, Curve]:
    """`read_curves` takes every table to be in percent, as publishers' are."""
    tabled = {day: c for day, c in curves.items() if isinstance(c, InterpolatedCurve)}
    if unit is not None:
        check_choice(unit, ("percent", "decimal"), "unit of rates")
    elif len(tabled) == len(curves) > 0 and all(
        (np.abs(100 * np.log(c.discounts)) < _DOUBTFUL_YIELD * c.times).all()
        for c in tabled.values()
    ):
        raise InputError(
            f"{name}: every yield is under {_DOUBTFUL_YIELD}, so they may be decimals or in "
            'percent. Give `rate_unit="decimal"` or `rate_unit="percent"`.'
        )
    if unit != "decimal":
        return curves
    return curves | {day: replace(c, discounts=_times_100(c)) for day, c in tabled.items()}


def _times_100(curve: InterpolatedCurve) -> Any:
    if curve.frequency == 1:
        return (1 + 100 * curve.zero(curve.times, compounding="annual")) ** -curve.times
    return curve.discounts**100


def _panel(
    name: str, curves: Mapping[dt.date, Curve], shortest: Mapping[dt.date, float]
) -> YieldPanel:
    if not curves:
        raise InputError(f"{name} has no dated curve. Give the yields or prices of many dates.")
    reach = [
        (c.times[0] if isinstance(c, InterpolatedCurve) else shortest.get(day, np.nan), c.horizon)
        for day, c in curves.items()
    ]
    dates = pd.DatetimeIndex(list(curves), name="date")
    return YieldPanel(name, curves, pd.DataFrame(reach, dates, ["shortest", "longest"], float))
