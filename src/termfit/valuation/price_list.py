"""From a list of bonds and a source of curves to fair prices, spreads and risk."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from termfit.cashflows.selection import Selection
from termfit.conventions import markets
from termfit.conventions.dates import DateLike, as_date
from termfit.conventions.markets import Market
from termfit.curves.curve import Curve
from termfit.errors import InputError, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.inflation_curve import InflationCurve
from termfit.fitters.real_checks import LAG_IGNORED
from termfit.fitters.registry import DEFAULT_METHOD
from termfit.history.curve_sources import CurveSource, is_fitted, open_source
from termfit.history.scenarios import Scenarios, load_scenarios
from termfit.quotes.curve_kinds import INFLATION, NOMINAL, REAL
from termfit.quotes.pricing import market_of
from termfit.quotes.quote_table import OK
from termfit.reading.bond_lists import Basis, BondList
from termfit.reading.files.opening import Readable
from termfit.reading.hints import Hints
from termfit.reading.issuers import issuers_of
from termfit.reading.price_indices.index_files import read_price_index
from termfit.reading.reference import read_reference
from termfit.valuation.fair_prices import Valuation, value_quotes
from termfit.valuation.known_bonds import known_terms
from termfit.valuation.rate_risk import KEY_TENORS, checked_keys
from termfit.valuation.scenario_values import with_scenarios


def price_bonds(
    bonds: Readable,
    on: Any,
    market: str | Market | None = None,
    method: str | Fitter = DEFAULT_METHOD,
    *,
    date: DateLike | None = None,
    on_market: str | Market | None = None,
    selection: Selection | None = None,
    holdings: str | None = None,
    key_tenors: Any = KEY_TENORS,
    shift_bp: float | None = None,
    twist_bp: float | None = None,
    scenarios: Scenarios | str | Path | None = None,
    curve: str | None = None,
    strips: str | None = None,
    reference: Any = None,
    price_index: Any = None,
    issuer: str | None = None,
    index: str | None = None,
    strict: bool | None = None,
    columns: Mapping[str, str] | None = None,
    **reading: Any,
) -> Valuation:
    """Give each bond a fair price, a yield and a standard error, whether it is quoted or not.

    Where the source has earlier dates, a bond's last residual informs its price. Market prices in
    the list add z-spreads, and holdings add value, DV01 and key-rate durations.

    Args:
        bonds: A file or table with coupons and maturities, or with ids that the source knows.
        on: Price files, a saved curve or a history's folder, or the same as objects.
        market: The bonds' conventions, and the source's if it shows none or this is a government's.
        method: The fitter, or its name, for a source of prices.
        date: The trade date. By default the list's, or else the source's latest.
        on_market: The source's conventions, where they are not `market`.
        selection: Which of the source's bonds to fit.
        holdings: The header of the nominal amounts held, if it is not a usual one.
        key_tenors: Rising years, for key-rate durations.
        shift_bp: Add the gain if every zero rate rises by this much.
        twist_bp: Add the gain if zero rates from 10 years on rise by half of this, and those up to
            2 years fall by half.
        scenarios: A forecast's scenarios, or their file. Add the gain if the curve changes as in
            each, and to the total the mean gain and its 90% interval.
        curve: ``nominal``, or ``real`` for index-linked bonds. By default the source's own kind.
        strips: ``fit`` to fit the source's strips too.
        reference: As for `read_quotes`, for both files.
        price_index: As for `fit_curves`, for both files.
        issuer: As for `read_quotes`, for the source and for a list that is a publisher's file.
        index: As for `read_quotes`, for the source.
        strict: As for `read_quotes`, for both files.
        columns: As for `read_quotes`, for the list.
        reading: The other options of `read_quotes`, such as ``date_order``, for the list.

    >>> import pandas as pd, termfit as tf
    >>> new_issue = pd.DataFrame({"coupon": [4.0], "maturity": ["2040-03-07"], "nominal": [1e6]})
    >>> priced = price_bonds(new_issue, tf.datasets.path("synthetic_gilts.csv.gz"), "gilt")
    >>> list(priced.bonds.columns[5:8]), bool(priced.total["dv01"].item() > 0)
    (['fair_clean_price', 'fair_yield_pct', 'standard_error_bp'], True)
    """
    keys = checked_keys(key_tenors)
    if not np.isfinite([shift_bp or 0, twist_bp or 0]).all():
        raise InputError("A shift or a twist is a number of basis points, such as 25.")
    drawn = load_scenarios(scenarios) if isinstance(scenarios, str | Path) else scenarios
    hints = Hints(columns=columns or {}, **reading)
    listed = BondList.read(bonds, hints, holdings)
    asked = listed.date if date is None else as_date(date)
    series = None if price_index is None else read_price_index(price_index)

    options = {"reference": reference, "issuer": issuer, "index": index, "strict": strict}
    options |= {"curve": curve or NOMINAL, "price_index": series, "strips": strips or "screen"}
    if isinstance(bonds, str) and isinstance(on, str) and bonds == on:
        options |= {"columns": columns, **reading}
    source = _opened(on, market, on_market, method, date=asked, selection=selection, **options)
    if isinstance(source.on(asked), InflationCurve):
        source = source.part(curve or NOMINAL)
    found = _checked_curve(source, asked, curve)
    if (day := asked or next(reversed(source.dates), None)) is None:
        raise InputError("Neither the bonds nor the curve have a date. Give `date=`.")
    usual = _usual_market(source, found)
    of_fit = found.matrix.currency if isinstance(found, FittedCurve) else None
    basis = Basis(
        date=day,
        settlement=None if source.dated_by_settlement and asked else found.settlement,
        kind=found.kind,
        currency=found.currency or of_fit or (usual.currency if usual else None),
        market=usual,
        known=known_terms(source, day),
        facts=None if reference is None else read_reference(reference, Hints(), strict)[0],
        strict=strict,
        price_index=series,
    )
    quotes = listed.priced(basis, market, issuer)
    priced = value_quotes(quotes, source, day, keys, shift_bp, twist_bp)
    return priced if drawn is None else with_scenarios(priced, drawn)


def _opened(on: Any, market: Any, own: Any, method: str | Fitter, **options: Any) -> CurveSource:
    """The bonds' `market` may be a company's, and then the source must keep its own rules."""
    if own or not market or is_fitted(on):
        return open_source(on, own, method, **options)
    if not markets.market(market).issuer:
        with suppress(InputError):
            return open_source(on, None, method, **options)
    return open_source(on, market, method, **options)


def _checked_curve(source: CurveSource, date: dt.date | None, kind: str | None) -> Curve:
    curve = source.on(date)
    if curve.kind == INFLATION:
        raise InputError("An inflation curve prices no bond. Give a nominal or a real one.")
    curve._require(kind or curve.kind, f"For {kind} bonds, the curve")
    fit = curve if isinstance(curve, FittedCurve) else None
    for doubt in fit.warnings if fit else ():
        warn(f"{source.name}: {doubt}")
    if curve.kind == REAL and fit is None and not _ignores_lag(source):
        warn(
            f"{source.name} may allow for the indexation lag, and these prices cannot. Short bonds "
            "can then be tens of bp out: to be sure, price them on the price file or a saved fit."
        )
    return curve


def _ignores_lag(source: CurveSource) -> bool:
    """Only a history's notes can tell: a curve without its prices has none."""
    history = source.history
    return history is not None and history.days["notes"].str.contains(LAG_IGNORED).any()


def _usual_market(source: CurveSource, curve: Curve) -> Market | None:
    """Return the conventions of the source's bonds, as it states them or as their ids show."""
    if source.quotes is not None and "coupon" in source.quotes:
        with suppress(InputError):
            return market_of(source.quotes[source.quotes["status"] == OK], source.market)
    if source.market:
        return (
            markets.preset(source.market)
            if source.quotes is not None
            else markets.market(source.market)
        )
    bonds = curve.matrix.instruments if isinstance(curve, FittedCurve) else None
    bonds = bonds if source.history is None else source.history.residuals.tail(20)
    codes = set() if bonds is None else set(issuers_of(bonds))
    if len(codes) == 1 and (preset := markets.BY_ISSUER.get(codes.pop())):
        return preset
    alike = [one for one in markets.BY_ISSUER.values() if one.currency == curve.currency]
    return alike[0] if len(alike) == 1 else None
