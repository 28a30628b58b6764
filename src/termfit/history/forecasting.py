"""From a source of yields to forecasts, their record, and scenarios."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats, Ints
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.markets import Market
from termfit.curves.curve import REACH, STANDARD_TENORS, Curve
from termfit.curves.svensson import SvenssonCurve
from termfit.errors import InputError, check_choice, listing, warn
from termfit.history import dynamic_nelson_siegel as dns
from termfit.history.forecast_record import past_forecasts, predictions, scores
from termfit.history.forecast_result import Forecast
from termfit.history.panel import YieldPanel, read_yields
from termfit.history.period_grid import PeriodGrid, horizon_label, horizon_years
from termfit.threads import one_thread

# Each method, and the most times that its record estimates it.
_METHODS = {"two-step": (dns.two_step, 120), "state-space": (dns.state_space, 12)}
_FACTORS = ["level_pct", "slope_pct", "curvature_pct"]
_SHORTEST_YEARS = 0.24
_LEAST_PAIRS = 24
# With 20 horizons in the history, 90% intervals hold 81% of simulated outcomes; with 30, 88%.
_FEW_HORIZONS = 30
_POOR_COVERAGE_PCT, _ENOUGH_FORECASTS = 80, 50


def forecast(
    source: Any,
    horizon: Any = "12M",
    method: str = "two-step",
    *,
    tenors: Any = None,
    start: DateLike | None = None,
    date: DateLike | None = None,
    record_from: DateLike | None = None,
    decay: float | None = None,
    market: str | Market | None = None,
    **reading: Any,
) -> Forecast:
    """Forecast zero rates by dynamic Nelson-Siegel, and score the same model against no change.

    Args:
        source: Anything that `read_yields` takes.
        horizon: A tenor such as ``6M``, or years, or a list of them.
        method: ``two-step`` (Diebold and Li 2006) or ``state-space`` (Diebold, Rudebusch and
            Aruoba 2006).
        tenors: The maturities to report. Any beyond those that are usually fitted join the fit.
        start: The first date to use.
        date: The last date to use, from which the forecast is made.
        record_from: The date of the record's first forecast. By default, half way.
        decay: A month. By default 0.0609 in two steps, and estimated in state space.
        market: As for `read_yields`.
        **reading: Other options of `read_yields`.

    >>> import termfit as tf
    >>> ahead = forecast(tf.datasets.path("synthetic_yields.csv"), "1M", tenors=[2, 10])
    >>> lower, upper = ahead.interval()
    >>> lower.zero(10) < ahead.curve().zero(10) < upper.zero(10), len(ahead.scenarios(500))
    (True, 500)
    """
    check_choice(method, _METHODS, "method")
    if decay is not None and not dns.DECAYS[0] <= decay <= dns.DECAYS[1]:
        raise InputError("A `decay=` is a rate a month, from {} to {}.".format(*dns.DECAYS))
    horizons = horizon_years(horizon)
    panel = read_yields(source, market, **reading).between(start, date)
    grid = PeriodGrid.of(panel.reach.index, horizons)
    panel = panel._only(grid.kept)
    fitted, observed = _yields(panel, tenors)
    yields, years = grid.spread(fitted), fitted.columns.to_numpy()
    settled = np.isfinite(dns.cross_sections(yields, years, decay or dns.DIEBOLD_LI_DECAY)[:, 0])
    origins = _origins(panel, grid, settled, max(horizons), record_from)
    estimator, most_estimates = _METHODS[method]

    def estimate(known: Floats) -> dns.FactorModel:
        return estimator(known, years, decay)

    with one_thread():
        found = estimate(yields)
        factors, covariance = found.states(yields)
        past = past_forecasts(estimate, yields, observed, grid, origins, horizons, most_estimates)
    if not np.isfinite(factors[-1]).all():
        raise InputError(
            f"{panel.name} has too few maturities on {max(panel.curves)} to forecast from. Give "
            'an earlier `date=`, or `method="state-space"`.'
        )
    if past["horizon_years"].nunique() < len(horizons):
        raise InputError(f"{panel.name} has too many gaps to test a forecast. Give more dates.")
    record = scores(past, ["horizon_years", "maturity_years"])
    _doubt(found, panel, grid, settled, max(horizons))
    _doubt_intervals(record)

    states = {h: found.ahead(factors[-1:], covariance[-1:], grid.steps(h)) for h in horizons}
    every, last = fitted.combine_first(observed).sort_index(axis=1), grid.rows[-1:]
    known = (factors, covariance), grid.spread(every), every.columns.to_numpy(), last
    by_horizon = {h: predictions(found, *known, grid.steps(h)) for h in horizons}
    rates = pd.concat(by_horizon, names=["horizon_years"]).reset_index(level=0)
    rates.insert(0, "date", observed.index[-1])
    errors = fitted - factors[grid.rows] @ dns.loadings(years, found.decay).T
    by_date = pd.DataFrame(factors[grid.rows], fitted.index, _FACTORS)
    return Forecast(
        table=rates[rates["maturity_years"].isin(observed.columns)].reset_index(drop=True),
        record=record,
        past=past,
        factors=by_date.assign(rms_error_bp=100 * (errors**2).mean(axis=1) ** 0.5).reset_index(),
        observed=observed,
        model=found,
        period=grid.period,
        origin=_curve(found, factors[-1], *max(panel.curves.items())),
        notes=panel.notes,
        _states=states,
        _rates=rates,
    )


def _yields(panel: YieldPanel, tenors: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the yields to fit, from three months up as in the papers, and those to report."""
    fitted = panel.observed()
    if (usual := fitted.columns >= _SHORTEST_YEARS).sum() > 3:
        fitted = fitted.loc[:, usual]
    if fitted.shape[1] < 4:
        raise InputError(
            f"{panel.name} has {fitted.shape[1]} maturities. Three factors need four or more."
        )
    first, last = fitted.columns[[0, -1]]
    if tenors is None:
        # A curve that is known only by its parameters does not say how far its data reach.
        longest = np.nan_to_num(panel.reach["longest"].iloc[-1], posinf=last)
        within = (first <= REACH * STANDARD_TENORS) & (REACH * longest >= STANDARD_TENORS)
        observed = panel.observed(STANDARD_TENORS[within]).dropna(axis=1, thresh=len(fitted) // 2)
        observed = fitted if observed.shape[1] < 2 else observed
    else:
        asked = np.unique(next(iter(panel.curves.values())).years(tenors))
        if not len(asked) or asked[0] == 0:
            raise InputError("Give `tenors=` that are above 0.")
        observed = panel.observed(asked)
        if len(unknown := asked[observed.isna().all()]):
            raise InputError(
                f"{panel.name} has no yields at {listing(f'{t:.3g}' for t in unknown)} years. "
                f"Give `tenors=` from {first:.3g} to {last:.3g}."
            )
    years = observed.columns
    further = observed.loc[:, (REACH * years < first) | (years > REACH * last)]
    return 100 * fitted.join(further).sort_index(axis=1), 100 * observed


def _origins(
    panel: YieldPanel, grid: PeriodGrid, settled: Any, longest: float, first: DateLike | None
) -> Ints:
    """Return the periods that the record forecasts from, or refuse a history that allows none."""
    steps, rows = grid.steps(longest), np.flatnonzero(settled)
    pairs = np.cumsum(np.append(False, settled[1:] & settled[:-1]))
    rows = rows[(pairs[rows] >= _LEAST_PAIRS) & (rows >= steps)]
    span = f"{panel.name} runs from {min(panel.curves)} to {max(panel.curves)}"
    if not (testable := rows[rows + steps < len(settled)]).size:
        raise InputError(
            f"{span}, with {settled.sum():,} {grid.period}s of yields. To estimate and test a "
            f"forecast {steps:,} ahead takes {max(_LEAST_PAIRS, steps) + steps + 1:,} in a row. "
            "Give a longer history, or a shorter `horizon=`."
        )
    if first is None:
        return rows[rows >= min(len(settled) // 2, testable[-1])]
    dates = pd.Series(list(panel.curves), grid.rows)
    earliest, latest = dates[testable[[0, -1]]]
    if as_date(first) > latest:
        raise InputError(f"{span}. Give a `record_from=` between {earliest} and {latest}.")
    return rows[np.flatnonzero(dates[rows] >= as_date(first))]


def _doubt(
    model: dns.FactorModel, panel: YieldPanel, grid: PeriodGrid, settled: Any, longest: float
) -> None:
    if (spans := settled.sum() / grid.steps(longest)) < _FEW_HORIZONS:
        warn(
            f"The history is only {spans:.1f} times as long as the horizon, so the intervals are "
            "too narrow and the record is largely chance. Give more dates, or a shorter `horizon=`."
        )
    if model.explosive:
        warn(
            "A factor shows no return to a mean in these dates, so the forecast carries its "
            "trend on. A longer history would help."
        )
    if not model.converged:
        warn('The likelihood was still rising. Fix the `decay=`, or use `method="two-step"`.')
    if not model.filtered and len(thin := panel.reach.index[~settled[grid.rows]]):
        warn(
            f"Too few maturities, so left out: {listing(map(as_date, thin), 3)}. "
            '`method="state-space"` uses such dates.'
        )


def _doubt_intervals(record: pd.DataFrame) -> None:
    tested = record[record["forecasts"] >= _ENOUGH_FORECASTS]
    if len(poor := tested[tested["coverage_pct"] < _POOR_COVERAGE_PCT]):
        worst = poor.loc[poor["coverage_pct"].idxmin()]
        warn(
            f"In the record, {len(poor)} of the {len(record)} intervals held under "
            f"{_POOR_COVERAGE_PCT}% of outcomes, not 90%. The worst held "
            f"{worst['coverage_pct']:.0f}%: the {worst['maturity_years']:.3g}-year rate, "
            f"{horizon_label(worst['horizon_years'])} ahead. Take them as too narrow."
        )


def _curve(model: dns.FactorModel, factors: Floats, day: dt.date, like: Curve) -> SvenssonCurve:
    return SvenssonCurve(
        tuple(factors / 100),
        (1 / (12 * model.decay),),
        settlement=day,
        horizon=float(model.years[-1]),
        frequency=like.frequency,
        kind=like.kind,
        currency=like.currency,
    )
