"""From price files to a history, kept on disk if asked."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from termfit.cashflows.selection import Selection
from termfit.conventions.markets import Market, preset
from termfit.errors import check_choice, listing, warn
from termfit.fitters.fitter import Fitter
from termfit.fitters.linker_fit import Indexation, check_suits_both
from termfit.fitters.registry import DEFAULT_METHOD, fitter
from termfit.history.daily_fits import DailyFits
from termfit.history.daily_matrices import DailyMatrices
from termfit.history.first_prices import merely_corrected
from termfit.history.record import History
from termfit.history.store import HistoryStore, load_history, market_for
from termfit.history.three_curves import read_indexation
from termfit.quotes.curve_kinds import CURVES, INFLATION, NOMINAL, curve_of
from termfit.quotes.pricing import market_of
from termfit.quotes.several_markets import has_several_presets, shared_preset
from termfit.reading.price_files import read_quotes
from termfit.storage.atomic import locked
from termfit.storage.curve_files import encode

_TERMS = ("id", "name", "kind", "coupon", "maturity", "issue_date", "first_coupon")
_RARER_TERMS = ("penultimate_coupon", "base_index", "lag_months")


def fit_history(
    quotes: Any,
    market: str | Market | None = None,
    method: str | Fitter = DEFAULT_METHOD,
    *,
    selection: Selection | None = None,
    tenors: Sequence[float] | None = None,
    store: str | Path | None = None,
    stay_in_basin: bool = False,
    revise: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    curve: str | None = None,
    price_index: Any = None,
    seasonal: bool = False,
    lag: bool | None = None,
) -> History:
    """Fit every date. One that fails is listed in ``failures`` and does not stop the others.

    Args:
        quotes: A table from `read_quotes`, or a file or list of files for it to read.
        market: As for `read_quotes`.
        method: A fitter or its name.
        selection: Which bonds to fit.
        tenors: The years of the ``curves`` table; by default standard ones up to the longest bond.
        store: A folder to keep the history in. Only new or changed dates are fitted, a run that
            was stopped resumes, and the result has the folder's other dates too.
        stay_in_basin: Start each Svensson or Nelson-Siegel search from the day before, so that
            parameters move smoothly. ``days["basin_cost_bp"]`` is what that costs in fit.
            Dates then run one after another.
        revise: Move a `store` that termfit 1.0 began to today's rules, and fit its dates again.
            The old history is kept under ``revisions/``.
        jobs: Processes, or -1 for one per core. By default, more than one only if that pays.
        scheduler: The address of a Dask scheduler to run on instead.
        progress: Called with the dates done and their total.
        curve: ``nominal``, ``real`` or ``inflation``; by default what a table was read for. An
            inflation history's curves hold the other two, and its residuals are the linkers'.
        price_index: As for `fit_curves`.
        seasonal: As for `fit_curves`.
        lag: As for `fit_curves`.

    >>> import termfit as tf
    >>> fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")
    <History: fitter('vrp'), ... dates fitted, 0 failed>
    """
    indexation = read_indexation(price_index, seasonal, lag)
    if not isinstance(quotes, pd.DataFrame):
        market = market_for(store, market, revise)
    table, kind = _table(quotes, market, curve, indexation)
    years = None if tenors is None else tuple(map(float, tenors))
    fits = DailyFits(fitter(method), years, kind, indexation)
    if kind == INFLATION:
        check_suits_both(fits.fitter)
    lagged = indexation.index if indexation.treats_lag else None
    matrices = DailyMatrices(table, market, selection, kind, lagged)
    name = repr(fits.fitter)
    with nullcontext() if store is None else locked(Path(store)):
        folder, parts, done = None, [History.of(name, {}, {})], 0
        if store is not None:
            settings: dict[str, Any] = {"method": fits.fitter.name, **fits.fitter.settings}
            settings |= {"tenors": fits.tenors, "stay_in_basin": stay_in_basin}
            settings |= {"market": _market_name(table, market), **_rules(selection or Selection())}
            if kind == NOMINAL:
                del settings["min_linker_days"]
            else:
                settings |= {"curve": kind, "lag": indexation.treats_lag, "seasonal": seasonal}
            folder = HistoryStore(Path(store), name, encode(settings)["value"], revise)
            parts = [load_history(store)]
            if parts[0].rules_version == 1:
                fits = replace(fits, fitter=replace(fits.fitter, rules_version=1))
                kept = merely_corrected(
                    table, market, selection, parts[0], fits.fitter, stay_in_basin
                )
                matrices.dates = [date for date in matrices.dates if date not in kept]
        if stay_in_basin:
            batches = fits.in_one_basin(matrices, parts[0])
        else:
            batches = fits.independently(matrices, parts[0], jobs, scheduler)
        for batch, dates in batches:
            parts.append(batch)
            if folder and len(batch.days):
                folder.add(batch)
            done += dates
            if progress:
                progress(done, len(matrices.dates))
        history = replace(History.merge(parts), rules_version=fits.fitter.rules_version)
        history = replace(history, terms=_terms(table, parts[0].terms))
        if folder:
            folder.finish(history)
    if revise and (unread := sorted(history.models.keys() - {*matrices.dates})):
        warn(
            f"{listing(unread, 2)} keep their earlier fits, since their prices were not given. "
            "Run again with those files to fit them by today's rules."
        )
    if history.rules_version == 1:
        _warn_of_new_settlements(parts[0], history)
    _warn_of_trouble(history.days[history.days["date"].dt.date.isin(matrices.dates)])
    return history


def _table(
    quotes: Any, market: str | Market | None, curve: str | None, indexation: Indexation
) -> tuple[pd.DataFrame, str]:
    """Return the quotes, read if need be, and the kind of curve to fit."""
    read, index = isinstance(quotes, pd.DataFrame), indexation.index
    kind = curve or (curve_of(quotes) if read else NOMINAL)
    check_choice(kind, CURVES, "curve")
    indexation.check_for(kind)
    if not read:
        bonds = INFLATION if index else kind
        return read_quotes(quotes, market=market, curve=bonds, price_index=index), kind
    if index:
        index.check_for(market_of(quotes, market))
    return quotes, kind


def _terms(quotes: pd.DataFrame, stored: pd.DataFrame | None) -> pd.DataFrame | None:
    """Return each bond's latest terms, if the quotes are of bonds and have been priced."""
    if not {*_TERMS, "date", "status"} <= {*quotes}:
        return stored
    sound = quotes[["date", "id"]].reset_index(drop=True)[quotes["status"].eq("ok").to_numpy()]
    latest = sound.sort_values("date", kind="stable").drop_duplicates("id", keep="last").index
    terms = quotes.take(latest).filter([*_TERMS, *_RARER_TERMS])
    terms = pd.concat([stored, terms]).drop_duplicates("id", keep="last", ignore_index=True)
    terms.attrs = {}
    return terms


def _market_name(quotes: pd.DataFrame, market: Any) -> str:
    if market is None and has_several_presets(quotes):
        market = shared_preset(quotes)
    named: Any = preset(market) or market or next(iter(quotes.get("market", ())), "")
    return Path(getattr(named, "name", named)).stem.lower()


def _rules(selection: Selection) -> dict[str, Any]:
    """Describe a selection. Its `exclude` may change, since each date's digest notices that."""
    limits = {name: value for name, value in vars(selection).items() if name != "exclude"}
    return {**limits, "rules": list(selection.rules)}


def _warn_of_new_settlements(stored: History, history: History) -> None:
    """Quotes that were read before the store was known settle by today's conventions."""
    both = sorted(stored.models.keys() & history.models.keys())
    if moved := [d for d in both if stored.models[d].settlement != history.models[d].settlement]:
        warn(
            f"The stored fit of {listing(moved, 2)} is replaced, since the prices now settle on "
            "another day. To settle them as termfit 1.0 did, give the price files and `market=`."
        )


def _warn_of_trouble(days: pd.DataFrame) -> None:
    for column, fine, trouble in (("status", "ok", "failed"), ("warnings", "", "is doubtful")):
        found = days[days[column] != fine]
        if len(found):
            warn(
                f"The fit {trouble} on {len(found)} of {len(days)} dates "
                f"({listing(found['date'].dt.date)}). On the first: {found[column].iloc[0]}"
            )
