"""Each bond's residual against its own past. Nothing here looks ahead."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from termfit.errors import InputError, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import RULES_VERSION
from termfit.fitters.real_checks import treatment
from termfit.fitters.registry import fitter
from termfit.history.record import History

WINDOW = 60
LEAST_DAYS = 10
# The usual level of a residual drifts, so recent days count for more.
_HALF_LIFE_SHARE = 1 / 12
# A few quiet days say little about a bond's variance, so the market's has this share in it.
_POOLED_SHARE = 0.25
# Below this, a spread of residuals is the rounding of prices.
_LEAST_SD_BP = 0.05


def residual_scores(history: History, window: int = WINDOW) -> pd.DataFrame:
    """Score every bond's leave-one-out residual on every date against the `window` dates before.

    ``deviation_bp`` is the residual less its weighted mean, the weights halving every twelfth of
    the window. ``z_score`` divides that by the weighted standard deviation, whose variance is three
    parts the bond's own and one part the market's mean; positive is cheap.
    ``percentile`` is the share of the window below today. ``half_life_days`` is that of an AR(1)
    fitted to the window, and infinite where it does not revert. A bond needs ten earlier dates.

    >>> import termfit as tf
    >>> history = tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")
    >>> list(residual_scores(history).columns)
    ['date', 'id', 'deviation_bp', 'z_score', 'percentile', 'half_life_days']
    """
    panel = history.panel()
    scores = scores_of(panel, sound_panel(history), window)
    dates, bonds = np.nonzero(panel.notna().to_numpy())
    columns = {name: values.to_numpy()[dates, bonds] for name, values in scores.items()}
    return pd.DataFrame({"date": panel.index[dates], "id": panel.columns[bonds], **columns})


def todays_scores(curve: FittedCurve, history: History, window: int) -> pd.DataFrame:
    """Score the curve's rows, in their order, against the history's earlier dates."""
    if not isinstance(history, History):
        raise InputError("history comes from fit_history, or from load_history(folder).")
    if curve.matrix.date is None:
        raise InputError("The curve has no date, so it cannot be placed in a history.")
    for model in list(history.models.values())[:1]:
        # An inflation history holds the residuals of its real curves.
        getattr(model, "real", model)._require(curve.kind, f"The history of a {curve.kind} curve")
    alike = (fitter(curve.fitter, rules_version=rules) for rules in range(1, RULES_VERSION + 1))
    if history.method not in map(repr, alike):
        raise InputError(
            f"The history was fitted by {history.method} and this curve by {curve.fitter!r}, so "
            "their residuals cannot be compared. Use one method for both."
        )
    date = pd.Timestamp(curve.matrix.date)
    if history.rules_version != curve.fitter.rules_version:
        method = fitter(curve.fitter, rules_version=history.rules_version)
        curve = FittedCurve.of(method, curve.matrix)
    earlier = history.until(date - pd.Timedelta(days=1))
    _require_one_treatment(curve, earlier)
    if earlier.days["basin_cost_bp"].notna().any():
        # Residuals from two basins differ by more than any bond moves.
        before: Any = earlier.models[max(earlier.models)]
        curve = FittedCurve.of(fitter(curve.fitter, start=before.taus), curve.matrix)
    today = curve.leave_one_out().groupby("id")["held_out_bp"].mean().rename(date)
    past = sound_panel(earlier).tail(window)
    _warn_if_unlike(past, today)
    panel = pd.concat([past.reindex(columns=today.index), today.to_frame().T]).astype(float)
    scores = {name: values.iloc[-1] for name, values in scores_of(panel, panel, window).items()}
    return pd.DataFrame(scores).loc[curve.matrix.instruments["id"]].reset_index(drop=True)


def _require_one_treatment(curve: FittedCurve, history: History) -> None:
    """Refuse past residuals that differ from today's by the indexation lag or the seasons."""
    notes, today = history.days["notes"].dropna(), treatment(curve.matrix)
    if curve.kind == "real" and notes.any() and not notes.str.contains(today, regex=False).any():
        raise InputError(
            "The history and this curve treat the price index differently, so their residuals "
            "cannot be compared. Give both the same `price_index=`, `lag=` and `seasonal=`."
        )


def _warn_if_unlike(past: pd.DataFrame, today: pd.Series) -> None:
    known = past.dropna(how="all")
    if len(known) < LEAST_DAYS:
        warn(f"The history has {len(known)} earlier dates, and a z-score needs {LEAST_DAYS}.")
        return
    last, usual_gap = known.index[-1], known.index.to_series().diff().median()
    if today.name - last > max(pd.Timedelta(days=7), 3 * usual_gap):
        warn(f"The history ends on {last.date()}, so its z-scores are stale. Bring it up to date.")
    then, now = set(known.iloc[-1].dropna().index), set(today.index)
    if len(then & now) < 0.8 * len(then | now):
        warn(
            f"The history's last date shares {len(then & now)} of its {len(then)} bonds with "
            f"today's {len(now)}, so z-scores may mislead. Use the same ids and selection for both."
        )


def sound_panel(history: History) -> pd.DataFrame:
    """Blank outliers, and dates when a stray price bent the curve: they are no guide."""
    residuals, days = history.residuals, history.days
    bent = residuals["date"].isin(days["date"][days["stray_prices"] > 0])
    sound = residuals["held_out_bp"].mask(
        bent | residuals["status"].str.startswith("outlier", na=False)
    )
    return replace(history, residuals=residuals.assign(held_out_bp=sound)).panel()


def check_window(window: int) -> None:
    """Refuse a window that is too short to score against."""
    if window < LEAST_DAYS:
        raise InputError(f"`window` is a number of dates, at least {LEAST_DAYS}, not {window}.")


def scores_of(panel: pd.DataFrame, sound: pd.DataFrame, window: int) -> dict[str, pd.DataFrame]:
    """Score each value of `panel` against the earlier values of `sound`."""
    check_window(window)
    past = sound.shift()
    values = np.pad(past.to_numpy(float), ((window - 1, 0), (0, 0)), constant_values=np.nan)
    decay = 0.5 ** (np.arange(window)[::-1] / (window * _HALF_LIFE_SHARE))
    windows = partial(sliding_window_view, window_shape=window, axis=0)
    weight, first, second = (
        windows(np.nan_to_num(power)) @ decay for power in (0 * values + 1, values, values**2)
    )
    count = past.rolling(window, min_periods=0).count()
    weight = np.where(count >= LEAST_DAYS, weight, np.nan)
    deviation = panel - first / weight
    own = 0 * deviation + np.maximum(second / weight - (first / weight) ** 2, _LEAST_SD_BP**2)
    variance = (own * (1 - _POOLED_SHARE)).add(own.mean(axis=1) * _POOLED_SHARE, axis=0)
    below = np.sum(windows(values) < panel.to_numpy(float)[..., None], axis=2)

    now, before = past.where(past.shift().notna()), past.shift().where(past.notna())
    pairs = before.rolling(window - 1, min_periods=LEAST_DAYS - 1)
    persistence = (pairs.cov(now) / pairs.var()).clip(1e-9, 1)
    return {
        "deviation_bp": deviation,
        "z_score": deviation / np.sqrt(variance),
        "percentile": 100 * below / count + 0 * deviation,
        "half_life_days": np.log(2) / np.log(persistence).abs(),
    }
