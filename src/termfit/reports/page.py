"""The report: one HTML file that needs nothing else."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from termfit.arrays import BP
from termfit.curves.curve import Curve
from termfit.errors import InputError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.inflation_curve import InflationCurve
from termfit.history.record import History
from termfit.reports.charts import chart
from termfit.reports.coupon_effect import CouponEffect
from termfit.reports.curve_plots import plot_band, plot_change
from termfit.reports.inflation_section import inflation_section
from termfit.reports.screen_plot import plot_screen
from termfit.reports.shown_rates import par_rates, reach
from termfit.reports.software import version
from termfit.reports.templating import template
from termfit.screening.ranking import out_of_line
from termfit.screening.screen import Screened, screened
from termfit.storage.atomic import write_text

_TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50])
_KEY_TENORS = [1, 2, 5, 10, 20, 30]
_MOST_PARAMETERS = 12
_FEWEST_LEADERS, _MOST_LEADERS = 3, 8
_DIAGNOSTICS = {
    "instruments": "Instruments fitted",
    "rms_error_bp": "RMS yield error, bp",
    "max_error_bp": "Largest yield error, bp",
    "min_forward_pct": "Lowest forward rate, %",
    "max_forward_pct": "Highest forward rate, %",
    "longest_gap_years": "Longest gap between maturities, years",
    "degrees_of_freedom": "Effective parameters",
    "condition": "Condition number",
}


class Earlier(NamedTuple):
    """The curve that a report measures its change from, and the years that its bonds support."""

    date: dt.date | None
    curve: Curve
    reach: tuple[float, float]

    @classmethod
    def of(cls, curve: Curve, date: dt.date | None = None) -> Self:
        """Describe a fit, or any curve."""
        if isinstance(curve, FittedCurve):
            return cls(date or curve.matrix.date, curve, reach(curve))
        return cls(date, curve, (0.0, curve._last_shown()))

    @classmethod
    def in_history(cls, history: History, today: dt.date | None) -> Self | None:
        """Describe the last curve before a date; of an inflation history, the real one."""
        date = max((day for day in history.models if today and day < today), default=None)
        if date is None:
            return None
        curve = history.curve(date)
        return cls.of(getattr(curve, "real", curve), date)


def write_report(
    curve: FittedCurve | InflationCurve,
    path: str | Path,
    *,
    previous: Curve | None = None,
    title: str = "Yield curve",
    compounding: str = "continuous",
) -> None:
    """Write a fit's report: curves with bands, bonds out of line, exclusions and diagnostics.

    With the `previous` date's curve, it also shows the change since then. An inflation curve's
    report shows the three curves together, and then the real fit.

    >>> import tempfile, termfit as tf
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(tf.fitter().fit(tf.datasets.gilts_1996()), f"{folder}/report.html")
    """
    if previous and isinstance(curve, Curve):
        previous._require(curve.kind, f"The previous curve of a {curve.kind} curve")
    fit, nominal = (
        (curve.real, curve.nominal) if isinstance(curve, InflationCurve) else (curve, None)
    )
    if not isinstance(fit, FittedCurve) or not isinstance(nominal, FittedCurve | None):
        raise InputError("write_report takes a fitted curve: tf.fitter().fit(matrix).")
    before, today = previous and previous.settlement, curve.settlement
    if before and today and before > today:
        raise InputError(f"previous starts on {before}, after the curve's {today}. Swap the two.")
    earlier = None if previous is None else Earlier.of(getattr(previous, "real", previous))
    page = report_html(fit, previous=earlier, title=title, compounding=compounding, nominal=nominal)
    write_text(path, page)


def report_html(
    curve: FittedCurve,
    *,
    previous: Earlier | None = None,
    screen: Screened | None = None,
    title: str = "Yield curve",
    label: str = "",
    compounding: str = "continuous",
    par_coupons: str | None = None,
    doubts: Sequence[str] = (),
    nominal: FittedCurve | None = None,
    worded: Callable[[str], str] = str,
) -> str:
    """Return the page. `screen` saves making one, and `doubts` join the fit's warnings.

    With the day's `nominal` fit, the page of a real curve opens with the three curves.
    Notes and warnings go through `worded`, by which a command names its own options as remedies.
    """
    screen = screened(curve).beside(nominal) if screen is None else screen
    if curve.kind == "real" and title == "Yield curve":
        title = "Real and inflation curves" if nominal else "Real yield curve"
    if nominal:
        doubts = [*doubts, *(f"Nominal curve: {doubt}" for doubt in nominal.warnings)]
    rates = _rates(curve, previous, compounding, par_coupons)
    key_rates = rates[rates["years"].isin(_KEY_TENORS)]
    bonds = out_of_line(screen.table.assign(row=screen.table.index))
    signals = int((bonds["signal"] != "fair").sum())
    coupons = CouponEffect.if_material(curve, screen.fair, rates["years"].to_numpy(), compounding)
    return template("report.html").render(
        title=title,
        label=label,
        curve=curve,
        matrix=curve.matrix,
        previous=previous,
        compounding=compounding,
        par_coupons=par_coupons,
        notes=map(worded, curve.notes),
        doubts=dict.fromkeys(map(worded, [*curve.warnings, *doubts])),
        rates=rates.to_dict("records"),
        key_rates=(key_rates if len(key_rates) > 2 else rates).to_dict("records"),
        bonds=bonds.to_dict("records"),
        signals=signals,
        leaders=min(max(signals, _FEWEST_LEADERS), _MOST_LEADERS),
        coupons=coupons,
        nominal=nominal,
        inflation=nominal and inflation_section(InflationCurve(nominal, curve), compounding),
        has_breakevens="breakeven_pct" in bonds,
        has_scores="z_score" in bonds,
        exclusions=[
            (why, rows.to_dict("records")) for why, rows in curve.exclusions.groupby("reason")
        ],
        diagnostics={
            _DIAGNOSTICS.get(name, name.replace("_", " ").capitalize()): value
            for name, value in curve.diagnostics.items()
        },
        parameters=_parameters(curve),
        charts=_charts(curve, previous, compounding, par_coupons) | _bond_charts(bonds, coupons),
        version=version("termfit"),
    )


def _rates(
    curve: FittedCurve, previous: Earlier | None, compounding: str, par_coupons: str | None
) -> pd.DataFrame:
    first, last = reach(curve)
    years = _TENORS[(first <= _TENORS) & (last >= _TENORS)]
    years = years if years.size else np.array([curve.horizon])
    zeros, changes = curve.zero(years, compounding=compounding), np.full(len(years), np.nan)
    if previous and (both := (previous.reach[0] <= years) & (years <= previous.reach[1])).any():
        changes[both] = zeros[both] - previous.curve.zero(years[both], compounding=compounding)
    columns = {
        "years": years,
        "zero_pct": 100 * zeros,
        "change_bp": changes / BP,
        "forward_pct": 100 * curve.forward(years, compounding=compounding),
        "par_pct": 100 * par_rates(curve, years, par_coupons),
    }
    return pd.DataFrame(columns)


def _parameters(curve: FittedCurve) -> list[tuple[str, float, float]]:
    if len(curve.parameters) > _MOST_PARAMETERS:
        return []
    return list(zip(curve.parameters, curve.params, curve.bse, strict=True))


def _charts(
    curve: FittedCurve, previous: Earlier | None, compounding: str, par_coupons: str | None
) -> dict[str, Any]:
    before = str((previous and previous.date) or "Before")
    earlier = previous.curve if previous else None
    opening = partial(plot_change, curve, earlier, compounding=compounding, label=before)
    charts = {"opening": chart(opening, "The zero curve and the market's yields", (4.8, 3.1))}
    for rate in ("zero", "forward", "par"):
        draw = partial(plot_band, curve, rate, compounding=compounding, par_coupons=par_coupons)
        charts[rate] = chart(draw, f"The {rate} curve with its 95% band", (4.0, 2.8))
    return charts


def _bond_charts(ranked: pd.DataFrame, coupons: CouponEffect | None) -> dict[str, Any]:
    bonds, charts = ranked.set_index("row"), {}
    tips = [
        f"{bond.name}: {bond.unexplained_bp:+.1f} bp" for bond in bonds.sort_index().itertuples()
    ]
    for name, labels, width in (("residuals", 8, 9.0), ("residuals_on_a_phone", 3, 4.2)):
        draw = partial(plot_screen, bonds, labels=labels)
        charts[name] = chart(draw, "Each bond's gap to fair value by maturity", (width, 3.6), tips)
    if coupons:
        described = "The zero curve with and without the coupon effect"
        charts["coupons"] = chart(coupons.plot, described, (4.8, 3.1))
    return charts
