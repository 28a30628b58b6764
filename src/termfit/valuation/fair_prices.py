"""Fair prices of a priced list of bonds on a source's curve, and the risk of what is held."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, Ints
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.old_linkers import OLD_LAG
from termfit.curves.curve import REACH, Curve
from termfit.errors import InputError, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.curve_sources import CurveSource
from termfit.quotes.contradictions import CONTRADICTS
from termfit.quotes.quote_table import OK, WHEN_ISSUED
from termfit.screening.carry import z_spreads
from termfit.valuation.known_bonds import families
from termfit.valuation.list_matrices import matrices_for, rows_in_fit
from termfit.valuation.own_past import SHORT_END, expected_residuals
from termfit.valuation.portfolio import Portfolio

_FAR_DAYS = 45
_NOT_IN_FIT = "eight-month lag: priced only on a fit that holds it"
_LABELS = ["date", "id", "name", "coupon", "maturity"]


@dataclass(frozen=True, eq=False)
class Valuation:
    """What `price_bonds` returns. Prices are per 100, and money is in the unit of the holdings.

    Attributes:
        bonds: A row per line of the list, in its order.
        total: With holdings, one row: the sums, and the durations of the whole. Else None.
        exclusions: The ``id``, ``name`` and ``reason`` of each line that has no price.
        curve: The curve that the bonds were priced on.
        portfolio: With holdings, their payments: ``portfolio.values(curves)`` values them under
            other curves. Else None.
        notes: What the files were taken to be, and what was assumed.
        scenarios: With scenarios, the holdings' ``value`` and ``gain`` under each. Else None.
    """

    bonds: pd.DataFrame
    total: pd.DataFrame | None
    exclusions: pd.DataFrame
    curve: Curve
    portfolio: Portfolio | None
    notes: tuple[str, ...]
    scenarios: pd.DataFrame | None = None


def value_quotes(
    quotes: pd.DataFrame,
    source: CurveSource,
    date: dt.date,
    keys: Floats,
    shift_bp: float | None = None,
    twist_bp: float | None = None,
) -> Valuation:
    """Value the table of `BondList.priced` on one date of a source."""
    curve, notes = source.on(date), [*source.notes, *quotes.attrs["notes"]]
    # A new issue has been priced for the day that it is first paid for.
    new = (quotes["status"] == WHEN_ISSUED) & (quotes["settlement"] == quotes["issue_date"])
    # A fit drops a row whose yield belies its price, but a holding must not leave the total.
    doubted = quotes["status"].str.startswith(CONTRADICTS)
    sound = (quotes["status"] == OK) | ((new | doubted) & quotes["modified_duration"].notna())
    if doubted.any():
        warn(
            f"{listing(quotes['id'][doubted], 3)}: the list's own yield or accrued interest does "
            "not fit the price and terms, which are used. Check for a call or a floating period."
        )
    if curve.kind == "real":
        unfitted = rows_in_fit(curve, quotes, quotes["settlement"]) < 0
        old = sound & (quotes["lag_months"] == OLD_LAG) & unfitted
        quotes = quotes.assign(status=quotes["status"].mask(old, _NOT_IN_FIT))
        sound &= ~old
    exclusions = quotes.loc[~sound, ["id", "name", "status"]].rename(columns={"status": "reason"})
    reasons = listing(f"{n} {why}" for why, n in exclusions["reason"].value_counts().items())
    if not sound.any():
        raise InputError(f"No bond is left to price on this {curve.kind} curve: {reasons}.")
    lines = quotes[sound].reset_index(drop=True)
    admitted = quotes[sound].assign(status=OK) if (new | doubted).any() else quotes
    parts = list(matrices_for(curve, admitted))

    on_curve = _by_line(parts, [_on_curve(curve, matrix) for matrix, _ in parts])
    family = families(lines["kind"], on_curve["maturity_years"], curve)
    known = on_curve.assign(id=lines["known_id"], family=family)
    expected = expected_residuals(source, date, known)
    if (unsure := np.isin(family, SHORT_END) & expected["standard_error_bp"].isna()).any():
        warn(
            f"{listing(lines['id'][unsure], 3)}: bills and the shortest bonds can lie 50 bp or "
            "more off the curve. A standard error needs a price file that quotes several of them."
        )
    yields = (on_curve["fitted_bp"] + expected["residual_bp"]).to_numpy(float) * BP
    fair = _by_line(parts, [_at_yields(matrix, yields[places]) for matrix, places in parts])
    if (beyond := on_curve["maturity_years"] > REACH * curve.horizon).any():
        warn(
            f"{listing(lines['id'][beyond], 3)}: the curve ends at {curve.horizon:.1f} years, so "
            "later payments are priced by extrapolation."
        )

    quoted = lines["quoted"].astype(bool)
    if (early := quoted & ((lines["settlement"] - lines["date"]).dt.days > _FAR_DAYS)).any():
        warn(
            f"{listing(lines['id'][early], 3)}: priced for issue or settlement long after {date}. "
            "If the list's prices are of a later day, give a source for that day."
        )

    columns: dict[str, Any] = {
        "fair_clean_price": fair["clean"],
        "fair_yield_pct": 100 * yields,
        "standard_error_bp": expected["standard_error_bp"],
    }
    if quoted.any():
        columns["z_spread_bp"] = on_curve["z_spread"].where(quoted) / BP
        columns |= {name: lines[name].where(quoted) for name in ("clean_price", "yield_pct")}
        columns["unexplained_bp"] = 100 * columns["yield_pct"] - yields / BP
    columns |= {"settlement": lines["settlement"], "accrued": lines["accrued"]}
    columns["curve_yield_pct"] = on_curve["fitted_bp"] / 100
    columns["last_quoted"] = expected["last_quoted"]
    bonds, total, portfolio = lines[_LABELS].assign(**columns), None, None
    if "nominal" in lines:
        portfolio, fair_values = _portfolio(curve, parts, lines, fair["dirty"].to_numpy(float))
        money = _money(portfolio, keys, shift_bp, twist_bp)
        money.insert(0, "nominal", lines["nominal"])
        money.insert(2, "fair_value", fair_values)
        bonds = pd.concat([bonds, _with_durations(money)], axis=1)
        total = _with_durations(money.sum().to_frame().T)
        total.insert(0, "date", bonds["date"].iloc[0])
        if len(omitted := exclusions[~exclusions["reason"].str.startswith("error")]):
            named = listing((f"{b.id} ({b.reason})" for b in omitted.itertuples()), 3)
            warn(f"The total leaves out {named}. Value them by other means.")
    elif shift_bp is not None or twist_bp is not None:
        raise InputError(
            "A gain or loss needs holdings. Add a nominal column, or give `holdings=`."
        )
    bonds["note"], bonds.attrs = lines["note"], {}
    return Valuation(bonds, total, exclusions.reset_index(drop=True), curve, portfolio, (*notes,))


def _by_line(parts: list[tuple[CashflowMatrix, Ints]], tables: list[Any]) -> pd.DataFrame:
    frames = (pd.DataFrame(table, places) for (_, places), table in zip(parts, tables, strict=True))
    return pd.concat(frames).sort_index()


def _on_curve(curve: Curve, matrix: CashflowMatrix) -> dict[str, Floats]:
    fitted = fair = matrix.cashflows.yields(curve.price(matrix))
    if isinstance(curve, FittedCurve) and curve.bond_effects:
        fair = matrix.cashflows.yields(curve.fair_price(matrix))
    return {
        "maturity_years": matrix.maturities,
        "fitted_bp": fitted / BP,
        "effect_bp": (fair - fitted) / BP,
        "z_spread": z_spreads(curve, matrix),
    }


def _at_yields(matrix: CashflowMatrix, yields: Floats) -> dict[str, Floats]:
    dirty, bonds = matrix.cashflows.prices(yields), matrix.instruments
    clean = dirty - bonds["accrued"].to_numpy(float)
    if matrix.lag_factors is not None:
        # A gilt with an eight-month lag is quoted in money.
        clean *= np.where(bonds["lag_months"] == OLD_LAG, bonds["index_ratio"], 1)
    return {"dirty": dirty, "clean": clean}


def _portfolio(
    curve: Curve, parts: list[tuple[CashflowMatrix, Ints]], lines: pd.DataFrame, fair: Floats
) -> tuple[Portfolio, Floats]:
    """Hold each line at its market price if it has one. Also return what it is worth at fair."""
    hundreds = lines["nominal"].to_numpy(float) / 100
    if "index_ratio" in lines and curve.kind == "real":
        if (unknown := lines["index_ratio"].isna()).any():
            raise InputError(
                f"The value of {listing(lines['id'][unknown], 3)} needs an index ratio. Add an "
                "index_ratio column, or give `price_index=`, with `reference=` if the bond's "
                "base index is not known."
            )
        hundreds = hundreds * lines["index_ratio"].to_numpy(float)
    held, prices = [], fair.copy()
    for matrix, places in parts:
        prices[places] = np.where(lines["quoted"].iloc[places], matrix.prices, fair[places])
        held.append((matrix, places, hundreds[places], z_spreads(curve, matrix, prices[places])))
    portfolio = Portfolio.of(curve, held)
    return portfolio, portfolio.values(portfolio.zero_rates, by_line=True)[0] * fair / prices


def _money(
    portfolio: Portfolio, keys: Floats, shift_bp: float | None, twist_bp: float | None
) -> pd.DataFrame:
    """Tabulate what adds up over lines. The key rates are still DV01s."""
    moves = {
        "shift_gain": (portfolio.shifted, shift_bp),
        "twist_gain": (portfolio.twisted, twist_bp),
    }
    moved = {name: move(size) for name, (move, size) in moves.items() if size is not None}
    value, *others = portfolio.values([portfolio.zero_rates, *moved.values()], by_line=True)
    dv01s = portfolio.key_rate_dv01s(keys)
    columns = {"value": value, "dv01": dv01s.sum(axis=1), "duration": dv01s.sum(axis=1)}
    columns |= {f"duration_{key:g}y": dv01 for key, dv01 in zip(keys, dv01s.T, strict=True)}
    columns |= {name: other - value for name, other in zip(moved, others, strict=True)}
    return pd.DataFrame(columns)


def _with_durations(money: pd.DataFrame) -> pd.DataFrame:
    """A book that is as long as it is short has risk and no value, and so no duration."""
    dv01s = money.filter(like="duration")
    value = money["value"].where(money["value"].abs() > 1e-4 * dv01s.abs().sum(axis=1))
    return money.assign(**dv01s.div(value * BP, axis=0))
