"""Where curves come from: prices to fit, a saved curve or a history, behind one interface."""

import datetime as dt
import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from termfit.cashflows.both_kinds import LinkerDays
from termfit.cashflows.daily import quotes_on
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.markets import MARKETS, Market
from termfit.curves.curve import Curve
from termfit.errors import InputError, listing
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.inflation_curve import InflationCurve
from termfit.fitters.linker_fit import Indexation, LinkerFit
from termfit.fitters.registry import DEFAULT_METHOD, fitter
from termfit.history.record import History
from termfit.history.store import HEADER, load_history
from termfit.quotes.curve_kinds import INFLATION, REAL
from termfit.quotes.quote_table import column_as_days
from termfit.reading.price_files import read_quotes
from termfit.reading.price_indices.index_files import read_price_index
from termfit.storage.curve_files import FORMAT, load_curve

_EVERY_DATE = 10**6
_LONGEST_LAG_DAYS = 6
_SAVED = "curve.json"


@dataclass(frozen=True, eq=False)
class CurveSource:
    """What `open_source` returns. Prices are fitted only for the dates that are asked for.

    Attributes:
        name: What messages call the source.
        dates: Its trade dates, rising; none for a curve that has no date.
        market: Its market, or the market's name, if that is known.
        quotes: Its prices, if it is a price file.
        history: Its fits, if it is a history.
        dated_by_settlement: Whether it is a curve without its prices, which knows no trade date.
    """

    name: str
    dates: list[dt.date]
    _curve: Callable[[Any], Curve]
    market: str | Market | None = None
    quotes: pd.DataFrame | None = None
    history: History | None = None
    dated_by_settlement: bool = False

    @property
    def notes(self) -> list[str]:
        """What the reader took a price file to be, and assumed."""
        return [] if self.quotes is None else list(self.quotes.attrs.get("notes", ()))

    def on(self, date: DateLike | None = None) -> Curve:
        """Return a date's curve, by default the latest. A fit's doubts are in its ``warnings``."""
        if not self.dates:
            return self._curve(None)
        day = self.dates[-1] if date is None else as_date(date)
        if day not in self.dates:
            nearest = min(self.dates, key=lambda known: abs(known - day))
            raise InputError(
                f"{self.name} has no curve for {day}. Its nearest date is {nearest}; "
                "choose one with `date=`."
            )
        return self._curve(day)

    def part(self, kind: str) -> "CurveSource":
        """Return the ``nominal`` or the ``real`` side of a source of inflation curves."""
        # An inflation history's residuals are the linkers'.
        history = self.history if kind == REAL else None
        return replace(self, _curve=lambda day: getattr(self._curve(day), kind), history=history)


def open_source(
    source: Any,
    market: str | Market | None = None,
    method: str | Fitter = DEFAULT_METHOD,
    *,
    date: DateLike | None = None,
    selection: Selection | None = None,
    **reading: Any,
) -> CurveSource:
    """Open price files, a saved curve or a history's folder, or the same as objects.

    `method`, `selection` and the `reading` options of `read_quotes` are for prices. Of those,
    nothing after `date` is read, and a file with no date takes it.
    """
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    name = name and _curve_within(name)
    if name and (path := Path(name).expanduser()).is_dir():
        source, market = load_history(path), market or _stored_market(path)
    elif name and _is_saved_curve(path):
        source = load_curve(path)
    if isinstance(source, History):
        if not source.models:
            raise InputError(f"{name or 'The history'} has no curve. See its failures.")
        dates = sorted(source.models)
        return CurveSource(name or "The history", dates, source.curve, market, history=source)
    if isinstance(source, Mapping):
        curves = {as_date(day): curve for day, curve in source.items()}
        return CurveSource("The set of curves", sorted(curves), curves.__getitem__, market)
    if isinstance(source, Curve):
        return _of_curve(source, name or "The curve", market, date)
    indexation = Indexation()
    if reading.get("curve") == REAL and (index := reading.get("price_index")) is not None:
        indexation = Indexation(read_price_index(index))
        reading |= {"price_index": indexation.index}
        reading |= {"curve": INFLATION} if indexation.treats_lag else {}
    if not (isinstance(source, pd.DataFrame) and {"status", "source"} <= {*source}):
        source = read_quotes(source, market, date=date, earlier=_EVERY_DATE, **reading)
    elif date is not None:
        source = quotes_on(source, date, _EVERY_DATE)
    return _of_quotes(source, market, fitter(method), selection, indexation)


def is_fitted(source: Any) -> bool:
    """Tell whether a source holds curves already, and not prices."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, History | Mapping | Curve)
    return (path := Path(source).expanduser()).is_dir() or _is_saved_curve(path)


def _of_curve(
    curve: Curve, name: str, market: str | Market | None, date: DateLike | None
) -> CurveSource:
    """A curve without its prices knows only its settlement, which may be of a trade on `date`."""
    fit = curve.real if isinstance(curve, InflationCurve) else curve
    traded = fit.matrix.date if isinstance(fit, FittedCurve) else None
    day = traded or curve.settlement
    if day and date and not traded and 0 <= (day - as_date(date)).days <= _LONGEST_LAG_DAYS:
        day = as_date(date)
    dates = [day] if day else []
    return CurveSource(name, dates, lambda _: curve, market, dated_by_settlement=not traded)


def _of_quotes(
    quotes: pd.DataFrame,
    market: str | Market | None,
    method: Fitter,
    selection: Selection | None,
    indexation: Indexation,
) -> CurveSource:
    @cache
    def fit(day: dt.date | None) -> Curve:
        if indexation.treats_lag:
            days = LinkerDays(quotes_on(quotes, day), market, selection, with_nominal=True)
            last = days.dates[-1]
            return LinkerFit.of(method, days.real(last), days.nominal(last), indexation).real
        matrix = CashflowMatrix.from_quotes(quotes, market, day, selection=selection)
        real = matrix.kind == REAL
        return FittedCurve.of(method, indexation.applied(matrix, None) if real else matrix)

    days = pd.Series(column_as_days(quotes["date"]) if "date" in quotes else []).dropna().unique()
    name = listing(quotes["source"].unique(), 2)
    return CurveSource(name, sorted(map(as_date, days)), fit, market, quotes)


def _curve_within(name: str) -> str:
    """The folder of a fit or a release stands for its saved curve. Other names are unchanged."""
    folder = Path(name).expanduser()
    if folder.is_dir() and not (folder / HEADER).exists() and _is_saved_curve(folder / _SAVED):
        return os.fspath(Path(name, _SAVED))
    return name


def _stored_market(folder: Path) -> str | None:
    """Return the name of the preset that a stored history was fitted in, if it was one."""
    name = json.loads((folder / HEADER).read_bytes())["settings"].get("market")
    return name if name in MARKETS else None


def _is_saved_curve(path: Path) -> bool:
    # A pipe can be read only once, so it is not looked into.
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(200)
            return start.lstrip().startswith(b"{") and FORMAT.encode() in start
    return False
