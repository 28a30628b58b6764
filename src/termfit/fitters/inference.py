"""Bands, held-out residuals and summaries of a fitted curve."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.linalg import qr

from termfit.arrays import BP, Columns, Floats, Mask
from termfit.curves.curve import REACH
from termfit.errors import FitError, InputError, check_choice
from termfit.fitters.posterior import Posterior
from termfit.fitters.solution import Solution

if TYPE_CHECKING:
    from termfit.fitters.fitted_curve import FittedCurve

# The band on the instantaneous forward rate is that of the rate over these years.
_INSTANT = 0.02
# A band reaches this many times as far as one price has pulled the curve.
_PAST_A_PULL = 1.25
# Above this, a row fixes its own fitted price and the closed form is 0 over 0.
_MOST_LEVERAGE = 1 - 1e-9


class Summary(str):
    """Text that shows as itself at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)


def critical_value(posterior: Posterior, level: float) -> float:
    """Return the two-sided quantile of Student's t."""
    from scipy.special import stdtrit

    if not 0 < level < 1:
        raise InputError(f"level is a probability, such as 0.95, not {level!r}.")
    return float(stdtrit(max(posterior.residual_freedom, 0.01), (1 + level) / 2))


def band(
    curve: "FittedCurve",
    posterior: Posterior,
    times: Floats,
    rate: str,
    level: float,
    until: Floats | None = None,
) -> pd.DataFrame:
    """Tabulate a rate with its limits. Beyond the data there is no evidence, and no band.

    With `until`, the rate is the forward rate from `times` to there.
    """
    check_choice(rate, ("zero", "forward"), "rate")
    values = curve.zero(times) if rate == "zero" else curve.forward(times)
    ends = np.clip(times + _INSTANT / 2 * (rate == "forward"), _INSTANT, curve.horizon)
    starts = np.maximum(ends - _INSTANT, 0) * (rate == "forward")
    if until is not None:
        values, (starts, ends) = curve.forward(times, until), np.broadcast_arrays(times, until)
        ends = np.maximum(ends, starts + _INSTANT)
    margin = critical_value(posterior, level) * posterior.rate_errors(starts, ends)
    if curve.fitter.rules_version > 1:
        margin = np.maximum(margin, _PAST_A_PULL * posterior.lone_pulls(starts, ends))
    margin[(times if until is None else ends) > REACH * curve.horizon] = np.nan
    columns = {f"{rate}_pct": values, "lower_pct": values - margin, "upper_pct": values + margin}
    return pd.DataFrame({"maturity_years": times, **{k: 100 * v for k, v in columns.items()}})


def leave_one_out(curve: "FittedCurve", refit: bool) -> Columns:
    """Tabulate each row's yield less its fair yield on the fit without it."""
    matrix, used, solution = curve.matrix, curve.used, curve._solution
    (leverage, room), noise = _leverage_and_room(curve), solution.posterior.noise
    scales = np.full(len(matrix), np.nan)
    # A loss that discounts a large error does not make that error any less surprising.
    scales[used] = (solution.problem.scales / np.sqrt(solution.trust))[: used.sum()]
    error = noise / np.sqrt(room) / (scales * np.abs(matrix.dollar_durations))
    fair_yields = matrix.cashflows.yields(prices_without(curve, refit))
    return {
        "held_out_bp": (matrix.quoted_yields - fair_yields) / BP,
        "standard_error_bp": np.where(used & ~np.isnan(room), error, noise) / BP,
        "leverage": leverage,
        "extrapolated": at_the_ends(curve),
    }


def prices_without(curve: "FittedCurve", refit: bool = False) -> Floats:
    """Return each row's fair price on the fit without it."""
    prices, used, effect_fit = curve.matrix.prices, curve.used, curve._solution.effect_fit
    room = _leverage_and_room(curve)[1]
    fair = prices + (curve._fair_prices - prices) / room
    if effect_fit and effect_fit.held_out is not None:
        fair[used] = prices[used] + effect_fit.held_out[: used.sum()]
    for row in np.flatnonzero(used if refit else np.isnan(room)):
        fair[row] = _refitted_price(curve, int(row))
    return fair


def at_the_ends(curve: "FittedCurve") -> Mask:
    """Mark the rows that a fit without them would have to extrapolate to."""
    maturities = curve.matrix.maturities
    fitted = maturities[curve.used]
    return np.asarray((maturities <= fitted.min()) | (maturities >= fitted.max()))


def _leverage_and_room(curve: "FittedCurve") -> tuple[Floats, Floats]:
    """Return each row's leverage, and 1 less that; NaN if the row fixes its own fitted price."""
    used, solution = curve.used, curve._solution
    count, leverage = int(used.sum()), np.zeros(len(used))
    leverage[used] = solution.leverage[:count]
    alone = leverage > _MOST_LEVERAGE
    alone[used] |= solution.problem.exact[:count]
    return leverage, np.where(alone, np.nan, 1 - leverage)


def _refitted_price(curve: "FittedCurve", row: int) -> float:
    try:
        held = np.arange(len(curve.matrix)) == row
        return float(curve.held_out_prices(held)[0])
    except (FitError, InputError):
        # The others are too few to fit, so there is no such residual.
        return float("nan")


def regression(curve: "FittedCurve", solution: Solution) -> Any:
    """Run ordinary least squares on the scaled problem, whose estimates are the free parameters."""
    import statsmodels.api as sm

    posterior = solution.posterior
    if len(posterior.penalty):
        raise InputError(
            f"This {curve.fitter.name} fit is penalised, so it is no ordinary regression. "
            "Use its bse, conf_int and band."
        )
    params, to_params = curve.params, posterior.model.to_params
    design = posterior.design
    if to_params is not None:
        # Constraints tie some parameters to the others; regress on a set that is free.
        free = np.sort(qr(to_params.T, mode="r", pivoting=True)[1][: to_params.shape[1]])
        params, design = params.iloc[free], design @ np.linalg.inv(to_params[free])
    response = design @ params.to_numpy() - posterior.errors
    return sm.OLS(response, pd.DataFrame(design, columns=params.index)).fit()


def summary(curve: "FittedCurve") -> Summary:
    """Describe the fit in text."""
    matrix = curve.matrix
    dates = {"date": matrix.date, "settlement": matrix.settlement}
    facts = {"method": repr(curve.fitter), **{k: v for k, v in dates.items() if v}}
    facts |= {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in curve.diagnostics.items()}
    lines = [f"{name:<20}{value}" for name, value in facts.items()]
    if len(curve.parameters) <= 30:
        table = pd.concat([curve.params.rename("estimate"), curve.bse, curve.conf_int()], axis=1)
        lines += ["", table.to_string(float_format="{:.6g}".format)]
    counts = curve.exclusions["reason"].value_counts()
    if len(counts):
        lines += ["", "Left out:", *(f"{count:>6}  {reason}" for reason, count in counts.items())]
    lines += [f"Note: {note}" for note in curve.notes]
    lines += [f"Warning: {doubt}" for doubt in curve.warnings]
    return Summary("\n".join(lines))
