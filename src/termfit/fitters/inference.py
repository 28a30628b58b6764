"""Bands, held-out residuals and summaries of a fitted curve."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.linalg import qr

from termfit.arrays import BP, Columns, Floats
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


def leave_one_out(curve: "FittedCurve", solution: Solution, refit: bool) -> Columns:
    """Tabulate each row's yield less its fair yield on the fit without it."""
    matrix, used, posterior = curve.matrix, curve.used, solution.posterior
    count = int(used.sum())
    leverage, scales = np.zeros(len(matrix)), np.full(len(matrix), np.nan)
    leverage[used] = posterior.leverage[:count]
    # A loss that discounts a large error does not make that error any less surprising.
    scales[used] = (solution.problem.scales / np.sqrt(solution.trust))[:count]
    alone = leverage > _MOST_LEVERAGE
    alone[used] |= solution.problem.exact[:count]
    room = np.where(alone, np.nan, 1 - leverage)
    fair = matrix.prices + (curve._fair_prices - matrix.prices) / room
    if solution.effect_fit and (errors := solution.effect_fit.held_out) is not None:
        fair[used] = np.where(alone[used], np.nan, matrix.prices[used] + errors[:count])
    for row in np.flatnonzero(used if refit else alone):
        fair[row] = _refitted_price(curve, int(row))
    flows, maturities = matrix.cashflows, matrix.maturities
    error = posterior.noise / np.sqrt(room) / (scales * np.abs(matrix.dollar_durations))
    ends = (maturities <= maturities[used].min()) | (maturities >= maturities[used].max())
    return {
        "held_out_bp": (matrix.quoted_yields - flows.yields(fair)) / BP,
        "standard_error_bp": np.where(used & ~alone, error, posterior.noise) / BP,
        "leverage": leverage,
        "extrapolated": ends,
    }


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
