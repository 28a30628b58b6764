"""What a source of curves knows of single bonds: their terms, residuals and last quotes."""

import datetime as dt
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.selection import Selection
from termfit.conventions.old_linkers import OLD_LAG
from termfit.curves.curve import Curve
from termfit.errors import TermfitError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.curve_sources import CurveSource
from termfit.quotes.curve_kinds import REAL
from termfit.quotes.quote_table import OK
from termfit.reading.issuers import issuers_of
from termfit.valuation.list_matrices import matrices_for

_SHORT_END_REASONS = r"bill|fewer than \d+ days|linker under"


def known_terms(source: CurveSource, date: dt.date) -> pd.DataFrame | None:
    """Return a row per bond that the source had seen by this date, with its latest terms.

    Those that a price file lists beside the curve's own issuer are marked ``foreign``.
    """
    day, curve = pd.Timestamp(date), source.on(date)
    if source.history is not None:
        seen = source.history.residuals
        rows = seen.loc[seen["date"] <= day, ["id", "name"]].assign(kind="bond", status=OK)
        if (terms := source.history.terms) is not None:
            rows = pd.concat([rows, terms[terms["id"].isin(rows["id"])].assign(status=OK)])
    elif source.quotes is not None and "coupon" in source.quotes:
        rows = source.quotes[source.quotes["date"] <= day].sort_values("date", kind="stable")
        rows = rows[rows["maturity"].notna() & ~rows["status"].str.startswith("error")]
        rows = rows.drop_duplicates("id", keep="last")
        # Another issuer's strips and linkers were left out for their kind, so status is not enough.
        codes, other = issuers_of(rows), rows["status"].str.startswith("other issuer")
        fitted = codes[rows["status"] == OK]
        rows = rows.assign(foreign=other | ~np.isin(codes, ["", *set(fitted)]))
    elif isinstance(curve, FittedCurve) and "coupon" in curve.matrix.instruments:
        rows = _terms_of(curve.matrix)
    else:
        return None
    return rows.drop_duplicates("id", keep="last")


def _terms_of(matrix: CashflowMatrix) -> pd.DataFrame:
    """A matrix keeps no first coupon date, but a long first period shows in the payments."""
    days = {"date": pd.Timestamp(matrix.date), "settlement": pd.Timestamp(matrix.settlement)}
    bonds = matrix.instruments.assign(status=OK, **days)
    if "issue_date" not in bonds or matrix.dates is None:
        return bonds
    flows, maturity = matrix.cashflows, bonds["maturity"]
    months = (flows.counts - 1) * (12 // matrix.frequency)
    upcoming = [end - pd.DateOffset(months=int(n)) for end, n in zip(maturity, months, strict=True)]
    regular = bonds["coupon"].to_numpy(float) / matrix.frequency
    long = (flows.amounts[flows.starts] > regular + 1e-6) & (flows.counts > 1)
    first = pd.Series(upcoming, dtype=maturity.dtype)
    first = first.mask(maturity.dt.is_month_end, first + pd.offsets.MonthEnd(0))
    return bonds.assign(first_coupon=first.where(long & bonds["issue_date"].notna()))


def residuals_on(
    source: CurveSource, date: dt.date, *, held_out: bool = False
) -> pd.DataFrame | None:
    """Return a date's rows of `History.residuals`; None if it has no fit, or only the curve.

    Each has its ``family``. A price file adds the bills and short bonds that its fit left out.
    """
    if (history := source.history) is not None:
        rows = history.residuals[history.residuals["date"] == pd.Timestamp(date)]
        return _with_families(rows, history.terms, source.on(date)) if len(rows) else None
    curve: Curve | None = None
    with suppress(TermfitError):
        curve = source.on(date)
    if not isinstance(curve, FittedCurve):
        return None
    rows = _with_families(curve.residuals, curve.matrix.instruments, curve)
    if held_out:
        rows["held_out_bp"] = curve.leave_one_out()["held_out_bp"]
    beside = [_residuals(curve, matrix) for matrix in _unfitted_short_end(source, curve)]
    return pd.concat([rows, *beside], ignore_index=True)


def families(kinds: Any, years: Any, curve: Curve) -> Any:
    """Sort instruments into those that err alike: ``strip``, ``bill``, ``short`` or ``bond``."""
    least_days = Selection.min_linker_days if curve.kind == REAL else Selection.min_days
    found = [kinds == "strip", kinds == "bill", years < least_days / 365]
    return np.select(found, ["strip", "bill", "short"], "bond")


def _with_families(rows: pd.DataFrame, terms: pd.DataFrame | None, curve: Curve) -> pd.DataFrame:
    bills = [] if terms is None or "kind" not in terms else terms["id"][terms["kind"] == "bill"]
    found = [rows["status"].astype(str).str.startswith("strip"), rows["id"].isin(bills)]
    kinds = np.select(found, ["strip", "bill"], "bond")
    return rows.assign(family=families(kinds, rows["maturity_years"], curve))


def _unfitted_short_end(source: CurveSource, curve: FittedCurve) -> list[CashflowMatrix]:
    left_out, quotes = curve.matrix.exclusions, source.quotes
    ids = left_out["id"][left_out["reason"].str.match(_SHORT_END_REASONS)]
    if quotes is None or ids.empty:
        return []
    quotes = quotes[(quotes["date"] == pd.Timestamp(curve.matrix.date)) & quotes["id"].isin(ids)]
    quotes = quotes[(quotes["kind"] != "strip") & (quotes.get("lag_months") != OLD_LAG)]
    return [matrix for matrix, _ in matrices_for(curve, quotes)]


def _residuals(curve: Curve, matrix: CashflowMatrix) -> pd.DataFrame:
    yields, years = matrix.quoted_yields, matrix.maturities
    gaps = (yields - matrix.cashflows.yields(curve.price(matrix))) / BP
    rows = {"id": matrix.ids, "family": families(matrix.instruments["kind"], years, curve)}
    figures = {"maturity_years": years, "yield_pct": 100 * yields, "residual_bp": gaps}
    return pd.DataFrame({**rows, **figures, "held_out_bp": gaps, "status": OK})


def last_quoted(source: CurveSource, date: dt.date) -> pd.Series:
    """Return by id the last date before this one on which the source has a sound price."""
    rows = source.quotes if source.history is None else source.history.residuals
    if rows is None or not {"id", "date"} <= {*rows}:
        return pd.Series(dtype="datetime64[s]")
    rows = rows.loc[rows["date"] < pd.Timestamp(date), ["id", "date", "status"]]
    return rows[rows["status"].str.match(f"{OK}$|strip:")].groupby("id")["date"].max()
