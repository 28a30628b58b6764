"""Each bond's residual against its own past. Nothing here looks ahead."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from termfit.analysis.history import History
from termfit.errors import InputError
from termfit.fitters.fitted_curve import FittedCurve

WINDOW = 60
LEAST_DAYS = 10
# The usual level of a residual drifts, so recent days count for more.
_HALF_LIFE_SHARE = 1 / 12
# A few quiet days say little about a bond's variance, so the market's has this share in it.
_POOLED_SHARE = 0.25
# Below this, a spread of residuals is the rounding of prices.
_LEAST_SD_BP = 0.05
_STRONG_SIGNAL = 2.0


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
    scores = _scores(panel, window)
    dates, bonds = np.nonzero(panel.notna().to_numpy())
    columns = {name: values.to_numpy()[dates, bonds] for name, values in scores.items()}
    return pd.DataFrame({"date": panel.index[dates], "id": panel.columns[bonds], **columns})


def todays_scores(curve: FittedCurve, history: History, window: int) -> pd.DataFrame:
    """Score the curve's rows, in their order, against the history's earlier dates."""
    if curve.matrix.date is None:
        raise InputError("The curve has no date, so it cannot be placed in a history.")
    if history.method != repr(curve.fitter):
        raise InputError(
            f"The history was fitted by {history.method} and this curve by {curve.fitter!r}, so "
            "their residuals cannot be compared. Use one method for both."
        )
    date, panel = pd.Timestamp(curve.matrix.date), history.panel()
    today = curve.leave_one_out().groupby("id")["residual_bp"].mean().rename(date)
    panel = pd.concat(
        [panel[panel.index < date].tail(window).reindex(columns=today.index), today.to_frame().T]
    )
    scores = {name: values.iloc[-1] for name, values in _scores(panel, window).items()}
    return pd.DataFrame(scores).loc[curve.matrix.instruments["id"]].reset_index(drop=True)


def check_signal(
    history: History, horizons: Sequence[int] = (5, 20), window: int = WINDOW
) -> pd.DataFrame:
    """Walk forward: does a high z-score foretell a falling residual over each horizon of dates?

    A position is entered a date after its signal, so that noise in one price, which reverses at
    once, does not pass for profit. The ends of the curve are left out, and so are costs.

    ``correlation`` is the mean over dates of the rank correlation of z-score with the residual's
    fall, and ``t_statistic`` its Newey-West t. The rest describe signals beyond 2.

    >>> import termfit as tf
    >>> history = tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), market="gilt")
    >>> list(check_signal(history).columns)
    ['horizon_days', 'correlation', 't_statistic', 'signals', 'hit_rate', 'mean_gain_bp']
    """
    import statsmodels.api as sm

    panel = history.panel()
    z = _scores(panel, window)["z_score"].mask(history.panel("extrapolated") > 0)
    rows = []
    for horizon in horizons:
        fall = (panel.shift(-1) - panel.shift(-1 - horizon)).where(z.notna())
        enough = fall.count(axis=1) >= 5
        ranks = (values[enough].rank(axis=1) for values in (z.where(fall.notna()), fall))
        daily = pd.DataFrame.corrwith(*ranks, axis=1).dropna().to_numpy()
        if len(daily) < 10:
            raise InputError(f"A {horizon}-day check needs over {horizon + 2 * LEAST_DAYS} dates.")
        mean = sm.OLS(daily, np.ones(len(daily))).fit(
            cov_type="HAC", cov_kwds={"maxlags": 2 * horizon}
        )
        gains = pd.Series(
            (np.sign(z) * fall).where(z.abs() > _STRONG_SIGNAL).to_numpy().ravel()
        ).dropna()
        rows.append(
            (horizon, daily.mean(), mean.tvalues[0], len(gains), (gains > 0).mean(), gains.mean())
        )
    columns = ["horizon_days", "correlation", "t_statistic", "signals", "hit_rate", "mean_gain_bp"]
    return pd.DataFrame(rows, columns=columns)


def _scores(panel: pd.DataFrame, window: int) -> dict[str, pd.DataFrame]:
    if window < LEAST_DAYS:
        raise InputError(f"window is a number of dates, at least {LEAST_DAYS}, not {window}.")
    past = panel.shift()
    values = np.pad(past.to_numpy(float), ((window - 1, 0), (0, 0)), constant_values=np.nan)
    decay = 0.5 ** (np.arange(window)[::-1] / (window * _HALF_LIFE_SHARE))
    weight, first, second = (
        np.lib.stride_tricks.sliding_window_view(np.nan_to_num(power), window, axis=0) @ decay
        for power in (0 * values + 1, values, values**2)
    )
    count = past.rolling(window, min_periods=0).count()
    weight = np.where(count >= LEAST_DAYS, weight, np.nan)
    deviation = panel - first / weight
    own = 0 * deviation + np.maximum(second / weight - (first / weight) ** 2, _LEAST_SD_BP**2)
    variance = (own * (1 - _POOLED_SHARE)).add(own.mean(axis=1) * _POOLED_SHARE, axis=0)
    below = panel.rolling(window + 1, min_periods=LEAST_DAYS + 1).rank() - 1

    now, before = past.where(past.shift().notna()), past.shift().where(past.notna())
    pairs = before.rolling(window - 1, min_periods=LEAST_DAYS - 1)
    persistence = (pairs.cov(now) / pairs.var()).clip(1e-9, 1)
    return {
        "deviation_bp": deviation,
        "z_score": deviation / np.sqrt(variance),
        "percentile": 100 * below / count,
        "half_life_days": np.log(2) / np.log(persistence).abs(),
    }
