"""The rich/cheap screen."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from termfit.arrays import BP
from termfit.conventions.tenors import Tenor
from termfit.curves.curve import Curve
from termfit.errors import FitError, InputError, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.inflation_curve import InflationCurve
from termfit.fitters.registry import fitter as fitter_of
from termfit.fitters.weights import error_scales, row_weights
from termfit.history.record import History
from termfit.screening.carry import carry_and_rolldown, z_spreads
from termfit.screening.ranking import verdicts
from termfit.screening.signals import WINDOW, todays_scores

_BUSINESS_DAYS = 252
_FAR_REPO = 0.04
_HORIZON = 0.25


@dataclass(frozen=True)
class Screened:
    """The table of `rich_cheap`, indexed by row of the matrix, and what it was made from."""

    table: pd.DataFrame
    curve: FittedCurve
    fair: FittedCurve
    horizon: float

    def against(self, history: History | None, window: int) -> Self:
        """Add each bond's scores against its own past, and expect the gain that they foretell."""
        if history is None:
            return self
        scores = todays_scores(self.curve, history, window)
        closing = 1 - 0.5 ** (self.horizon * _BUSINESS_DAYS / scores["half_life_days"])
        expected = {"expected_bp": scores["deviation_bp"] * closing} if closing.count() else {}
        return replace(self, table=self.table.assign(**scores, **expected))

    def beside(self, nominal: Curve | None) -> Self:
        """Add each linker's breakeven inflation on a nominal curve."""
        if nominal is None:
            return self
        # Joining the two refuses curves of the wrong kinds, or of two dates.
        nominal = InflationCurve(nominal, self.curve).nominal._unbounded()
        breakevens = pd.Series(-100 * z_spreads(nominal, self.curve.matrix))
        return replace(self, table=self.table.assign(breakeven_pct=breakevens))


def rich_cheap(
    curve: FittedCurve,
    history: History | None = None,
    *,
    effects: str | Sequence[str] = "auto",
    horizon: float | str = _HORIZON,
    repo_rate: float | None = None,
    window: int = WINDOW,
    nominal: Curve | None = None,
) -> pd.DataFrame:
    """Return a row per bond, cheapest first. ``residual_bp`` is market less fitted yield.

    Fair value allows for bond `effects`: the curve's own or, if it has none, those of a second
    fit by the same method. The ``verdict`` is ``cheap`` or ``rich`` if the bond's residual from
    fair value, on a curve fitted without it, exceeds 2.5 standard errors plus half its bid-ask
    spread. Otherwise it is ``fair``. `out_of_line` puts first the bonds that are worth a look.

    Args:
        curve: A fit of the day's prices.
        history: Earlier fits by the same method, for z-scores. Later dates in it are ignored.
        effects: As for `Fitter`; ``()`` for none.
        horizon: The years, or tenor, over which carry, roll-down and expected gain are measured.
        repo_rate: The continuous decimal financing rate; by default the curve's.
        window: How many earlier dates of `history` to use.
        nominal: For a real curve, the day's nominal one. It adds ``breakeven_pct``: the constant,
            continuous inflation at which a linker's payments are worth its price on that curve.

    >>> import termfit as tf
    >>> screen = rich_cheap(tf.fitter().fit(tf.datasets.bunds_1998()))
    >>> screen["name"].iloc[-1], bool(screen["residual_bp"].iloc[-1] < 0)
    ('DBR4.75 7/8', True)
    """
    found = screened(curve, effects, horizon, repo_rate).against(history, window).beside(nominal)
    return found.table.reset_index(drop=True)


def screened(
    curve: FittedCurve,
    effects: str | Sequence[str] = "auto",
    horizon: float | str = _HORIZON,
    repo_rate: float | None = None,
) -> Screened:
    """Set each bond against the day's fair value."""
    if not isinstance(curve, FittedCurve):
        raise InputError("rich_cheap takes a fitted curve: tf.fitter().fit(matrix).")
    horizon = Tenor.parse(horizon).years if isinstance(horizon, str) else horizon
    if not 0 < horizon <= 10:
        raise InputError(f"`horizon` is up to 10 years, or a tenor such as 3M, not {horizon:g}.")
    if not abs(repo_rate or 0) < 0.5:
        raise InputError(f"A repo rate of {repo_rate:.0%} cannot be right. Check its unit.")
    matrix, residuals = curve.matrix, curve.residuals
    bonds, flows = matrix.instruments, matrix.cashflows
    reaching = curve._unbounded()
    if repo_rate is not None and abs(repo_rate - (usual := reaching.zero(horizon))) > _FAR_REPO:
        warn(f"The repo rate is {repo_rate:.2%} and the curve's is {usual:.2%}. Check its unit.")
    fair = _fair_value_fit(reaching, effects)
    held_out = fair.leave_one_out()
    yields = matrix.quoted_yields
    unexplained = (yields - flows.yields(fair.fair_price(matrix))) / BP
    dv01 = flows.dollar_durations(yields) * BP
    quoted = {"bid", "ask"} <= set(bonds)
    spread = (bonds["ask"] - bonds["bid"]).to_numpy(float) / dv01 if quoted else np.nan * dv01
    carry, rolldown = carry_and_rolldown(reaching, matrix, horizon, repo_rate)

    columns = {
        "date": pd.Timestamp(matrix.date or matrix.settlement),
        "id": bonds["id"],
        "name": bonds["name"],
        "coupon": bonds.get("coupon", np.nan),
        "maturity": bonds.get("maturity", pd.NaT),
        **{name: residuals[name] for name in residuals.loc[:, "yield_pct":"price_residual"]},
        "z_spread_bp": z_spreads(reaching, matrix) / BP,
        "verdict": "fair",
        "explained_bp": residuals["residual_bp"] - unexplained,
        "unexplained_bp": unexplained,
        "held_out_bp": held_out["held_out_bp"],
        "standard_error_bp": held_out["standard_error_bp"],
        "extrapolated": held_out["extrapolated"],
        "bid_ask_bp": spread,
        "carry_bp": carry / BP,
        "rolldown_bp": rolldown / BP,
        "expected_bp": unexplained,
        "maturity_years": matrix.maturities,
        "dv01": dv01,
        "status": residuals["status"],
    }
    screen = pd.DataFrame(columns).assign(verdict=verdicts)
    if curve.fitter.rules_version == 1:
        # termfit 1.0 also asked that a bond lie on that side of the curve.
        agrees = screen["residual_bp"] * screen["held_out_bp"] > 0
        screen["verdict"] = screen["verdict"].where(agrees, "fair")
    cheapest_first = screen.sort_values("residual_bp", ascending=False, kind="stable")
    return Screened(cheapest_first, curve, fair, horizon)


def _fair_value_fit(curve: FittedCurve, effects: str | Sequence[str]) -> FittedCurve:
    if curve.fitter.effects or not effects:
        return curve
    names = (effects,) if isinstance(effects, str) else tuple(effects)
    fitter, matrix = replace(curve.fitter, effects=names), curve.matrix
    # Effects may bring a lone short bond near enough to stay in. It would then pass for noise,
    # and widen every other bond's standard error.
    if (lone := np.char.startswith(curve.reasons.astype(str), "uncorroborated")).any():
        weights = row_weights(matrix, fitter.weights, error_scales(matrix, fitter.errors))
        fitter = replace(fitter, weights=tuple(weights * ~lone))
    taus = getattr(curve.model, "taus", None)
    if taus is None or not hasattr(fitter, "taus"):
        return FittedCurve.of(fitter, matrix)
    with suppress(FitError):
        fair = FittedCurve.of(fitter, matrix)
        if fair.measured["converged"] or fitter.rules_version == 1:
            return fair
    # Effects and decay times can chase each other from basin to basin.
    return FittedCurve.of(fitter_of(fitter, taus=tuple(taus), start=None), matrix)
