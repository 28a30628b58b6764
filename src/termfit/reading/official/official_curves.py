"""Official curves, from published parameters or tables of rates."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.cashflows.daily import quotes_on
from termfit.conventions.compounding import times_a_year, to_continuous
from termfit.conventions.dates import DateLike, as_date
from termfit.curves.curve import KINDS, Curve
from termfit.curves.interpolated import InterpolatedCurve
from termfit.curves.svensson import SvenssonCurve
from termfit.errors import InputError, check_choice, listing, warn
from termfit.reading.files.opening import Readable, open_sheets, several
from termfit.reading.hints import Hints, option
from termfit.reading.official.series import PARAMETERS, read_series
from termfit.storage.curve_files import load_published_curves

# Publishers round their rates to 0.01% at worst.
_TOLERANCE_PCT = 0.011


class NoCurvesError(InputError):
    """The file opens, but nothing in it says that it holds curves."""


def read_curves(
    source: Readable | Iterable[Readable],
    *,
    date: DateLike | None = None,
    rate: str | None = None,
    compounding: str | None = None,
    sheet: str | int | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    curve: str | None = None,
) -> dict[dt.date, Curve]:
    """Read the curves of the Bank of England, the Bundesbank, the ECB or the Federal Reserve.

    Return a curve for each date, in order; its time runs from that date. Svensson or Nelson-Siegel
    parameters are used where a date has them, else its spot rates, joined by a natural cubic
    spline, else its instantaneous forward rates. Files give rates and betas in percent.

    A release's ``fits.jsonl`` gives the exact published curves, which run from settlement.

    Args:
        source: A file, or several that belong together, like the Bundesbank's one per parameter.
        date: Read this date only.
        rate: ``zero`` or ``forward``, for a table by tenor whose title and name do not say.
        compounding: ``continuous`` or ``annual``, if the file does not show its publisher.
        curve: ``nominal``, ``real`` or ``inflation``: the curves' `kind`, if the file's titles do
            not show it. The Federal Reserve's TIPS file gives its real curve unless this is given.

    The other options are those of `read_quotes`.

    >>> import io
    >>> file = io.StringIO("Date,SVENY01,SVENY02,SVENY03\\n2024-01-02,4.0,3.8,3.7")
    >>> [(str(day), round(curve.zero(2), 6)) for day, curve in read_curves(file).items()]
    [('2024-01-02', 0.038)]
    """
    hints = {"sheet": sheet, "date_order": date_order, "decimal": decimal, "encoding": encoding}
    return dated_curves(
        source, "years", date=date, rate=rate, compounding=compounding, curve=curve, **hints
    )


def dated_curves(
    source: Readable | Iterable[Readable],
    likely_unit: str,
    *,
    date: DateLike | None = None,
    rate: str | None = None,
    compounding: str | None = None,
    curve: str | None = None,
    sheet: Any = None,
    date_order: Any = None,
    decimal: Any = None,
    encoding: Any = None,
) -> dict[dt.date, Curve]:
    """Do `read_curves`, with tenors such as 1 to 120 in the `likely_unit`: years or months."""
    if curve is not None:
        check_choice(curve, KINDS, "kind of curve")
    if isinstance(source, str | Path) and Path(source).suffix == ".jsonl":
        return _released(source, date, curve)
    if rate is not None:
        check_choice(rate, ("zero", "forward"), "kind of rate")
    if compounding is not None:
        check_choice(compounding, ("continuous", "annual"), "compounding")
    hints = Hints(date_order=date_order, decimal=decimal)
    files = [
        _read(one, sheet, encoding, hints, rate, curve, likely_unit) for one in several(source)
    ]
    series = pd.concat(files, ignore_index=True)
    name = listing(series["source"].unique())
    compounding = compounding or _compounding(name, series)
    kind = _kind(name, set(series["kind"]), curve)
    if date is not None:
        series = quotes_on(series, date)
    if len(files) > 1 and (absent := _absent_parameters(series)):
        raise InputError(f"{name}: there is no {listing(absent)}. Add the file of each.")
    curves, partial = {}, []
    for day, published in _by_date(name, series).items():
        settings = {"settlement": day, "frequency": 1 if compounding == "annual" else 2}
        if found := _curve(name, published, compounding, {**settings, "kind": kind}):
            curves[day] = found
        if published.keys() & {*PARAMETERS} and not isinstance(found, SvenssonCurve):
            partial.append(day)
    if partial:
        problem = f"{name} lacks some of {', '.join(PARAMETERS)} on {listing(partial, 3)}."
        if not curves:
            raise InputError(f"{problem} Give the files of all the parameters, as a list.")
        warn(f"{problem} Their rates are used if given; else they are skipped.")
    return curves


def _released(path: str | Path, date: DateLike | None, kind: str | None) -> dict[dt.date, Curve]:
    curves = load_published_curves(path)
    _kind(str(path), {curve.kind for curve in curves.values()}, kind)
    if not date:
        return curves
    days = quotes_on(pd.DataFrame({"date": [*curves], "source": str(path)}), date)
    return {day: curves[day] for day in days["date"]}


def _read(source: Readable, sheet: Any, encoding: Any, *options: Any) -> pd.DataFrame:
    sheets = open_sheets(source, None if sheet is None else str(sheet), encoding)
    found = [frame for one in sheets if (frame := read_series(one, *options)) is not None]
    if not sum(map(len, found)):
        raise NoCurvesError(
            f"{sheets[0].source} shows no dated Svensson parameters, spot rates or forward rates. "
            "For a table by tenor, give rate='zero' or 'forward'; for par yields, use read_quotes."
        )
    return pd.concat(found).assign(source=sheets[0].source)


def _kind(name: str, shown: set[str], asked: str | None) -> str:
    if len(shown := shown - {""}) > 1:
        raise InputError(f"{name}: there are {' and '.join(sorted(shown))} rates. Read them apart.")
    if asked and shown - {asked}:
        raise InputError(f"{name} holds {shown.pop()} rates. Give the file of the {asked} curve.")
    return asked or next(iter(shown), "nominal")


def _compounding(name: str, series: pd.DataFrame) -> str:
    shown = set(series["compounding"]) - {""}
    if len(shown) > 1 or (not shown and series["series"].isin(PARAMETERS).any()):
        raise InputError(
            f"{name}: it is not clear how the rates compound. Give "
            f"{option('compounding', 'annual')} for the Bundesbank's, or "
            f"{option('compounding', 'continuous')} for the others'."
        )
    return str(shown.pop()) if shown else "continuous"


def _absent_parameters(series: pd.DataFrame) -> list[str]:
    """Four of the six files of a Svensson curve must not pass for a Nelson-Siegel one."""
    per_file = series[series["series"].isin(PARAMETERS)].groupby("source")["series"].nunique()
    present = set(series["series"].unique())
    return [name for name in PARAMETERS if name not in present] if (per_file == 1).any() else []


def _by_date(name: str, series: pd.DataFrame) -> dict[dt.date, dict[str, dict[float, float]]]:
    days: dict[Any, dict[str, dict[float, float]]] = {}
    series = series.sort_values(["date", "years"], kind="stable")
    columns = (series[column].tolist() for column in ("series", "years", "value"))
    for day, kind, years, value in zip(series["date"].dt.date, *columns, strict=True):
        known = days.setdefault(day, {}).setdefault(kind, {}).setdefault(years, value)
        if abs(known - value) > _TOLERANCE_PCT:
            raise InputError(
                f"{name} gives {kind} as both {known:g} and {value:g} on {as_date(day)}. "
                "Read one curve at a time."
            )
    return days


def _curve(
    name: str, published: dict[str, dict[float, float]], compounding: str, settings: dict[str, Any]
) -> Curve | None:
    spots = published.get("zero")
    if curve := _svensson(published, compounding, settings):
        if spots:
            times, given = _nodes(spots)
            gap = np.abs(curve.zero(times, compounding=compounding) - given).max()
            if 100 * gap > _TOLERANCE_PCT:
                warn(
                    f"{name}: on {curve.settlement} the parameters miss the spot rates beside them "
                    f"by {1e4 * gap:.1f} bp. The parameters are used; check their units."
                )
        return curve
    if spots:
        times, given = _nodes(spots)
        logs = times * to_continuous(given, times_a_year(compounding), times)
    elif "forward" in published:
        times, given = _nodes(published["forward"])
        logs = _integrated(times, given)
    else:
        return None
    return InterpolatedCurve(times, np.exp(-logs), "natural-cubic", **settings)


def _svensson(
    published: dict[str, dict[float, float]], compounding: str, settings: dict[str, Any]
) -> Curve | None:
    values = {name: published[name][0.0] for name in PARAMETERS if name in published}
    # The Federal Reserve's early curves are Nelson-Siegel: beta3 is 0, and tau2 a placeholder.
    humps = 2 if values.get("beta3", 0) or ("beta3" not in values and "tau2" in values) else 1
    betas, taus = PARAMETERS[: humps + 2], PARAMETERS[4 : 4 + humps]
    if not {*betas, *taus} <= values.keys():
        return None
    return SvenssonCurve(
        betas=tuple(values[name] / 100 for name in betas),
        taus=tuple(values[name] for name in taus),
        compounding=compounding,
        **settings,
    )


def _nodes(rates: dict[float, float]) -> tuple[Floats, Floats]:
    return np.array(list(rates)), np.array(list(rates.values())) / 100


def _integrated(times: Floats, forwards: Floats) -> Floats:
    """Integrate a spline through the forward rates, which are held flat before the first."""
    from scipy.interpolate import CubicSpline

    later = CubicSpline(times, forwards).antiderivative()(times) if len(times) > 1 else 0.0
    return np.asarray(times[0] * forwards[:1] + later)
