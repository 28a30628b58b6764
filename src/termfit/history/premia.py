"""From any source of curves to term premia, with the doubts that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, Ints, Mask, as_floats, rms
from termfit.conventions.dates import DateLike
from termfit.conventions.markets import Market
from termfit.curves.curve import REACH
from termfit.errors import FitError, InputError, check_choice, listing, warn
from termfit.history.acm import PremiumModel, load_premium_model, smoothed
from termfit.history.one_month_yield import one_month_yields
from termfit.history.panel import YieldPanel, read_yields

MODEL_FILE = "premia.json"

_FACTORS, _LONGEST_YEARS = 5, 10
# The regression of returns has up to 11 coefficients.
_FEWEST_MONTHS = 22
# Rates have gone one way for decades at a time, so less than this says little about their mean.
_SHORT_SAMPLE_YEARS = 30
# Weekly data put month-ends 28 or 35 days apart, and a holiday moves one by a few more.
_MONTH_DAYS = 24, 38
_GOOD_FIT, _POOR_FIT, _NO_FIT = 10 * BP, 25 * BP, 100 * BP
# Published premia stay within about 5%.
_MOST_PREMIUM_PCT = 20


@dataclass(frozen=True, eq=False, repr=False)
class TermPremia:
    """What `term_premia` returns.

    Attributes:
        table: ``date``, ``maturity_years``, and the continuous rate ``fitted_pct`` with its parts
            ``expected_pct`` and ``premium_pct``. ``lower_pct`` and ``upper_pct`` bound the premium
            with 90% confidence. Forward rates also have ``start_years``.
        model: The estimates. Save them to split later dates in the same way.
        rms_error_bp: The gap between fitted and given yields, at whole years.
        notes: What was assumed.
        warnings: The doubts that were raised.
    """

    table: pd.DataFrame
    model: PremiumModel
    rms_error_bp: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<TermPremia: {self.summary()}>"

    def summary(self) -> str:
        """Describe the model, and the latest premium at the longest maturity."""
        model, last = self.model, self.table.iloc[-1]
        span = f"from {start:g} to" if (start := last.get("start_years")) else "at"
        return (
            f"{len(model.phi)} factors from {model.months} month-ends, {model.start:%Y-%m} to "
            f"{model.end:%Y-%m}, fit the yields to {self.rms_error_bp:.1f} bp RMS. On "
            f"{last['date']:%Y-%m-%d} the premium {span} {last['maturity_years']:g} years is "
            f"{last['premium_pct']:.2f}% (90% interval {last['lower_pct']:.2f} to "
            f"{last['upper_pct']:.2f})."
        )


def term_premia(
    source: Any,
    market: str | Market | None = None,
    *,
    short_rate: Any = None,
    short_rate_until: DateLike | None = None,
    tenors: Sequence[float] | None = None,
    rate: str = "zero",
    factors: int | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    model: PremiumModel | str | Path | None = None,
    **reading: Any,
) -> TermPremia:
    """Split each date's rates into expected short rates and a term premium.

    The model is Adrian, Crump and Moench's (2013). It is estimated on month-ends.

    Args:
        source: Anything that `read_yields` takes, with its `market` and `reading` options.
        short_rate: A file or Series of a policy or bill rate by date, in percent. It stands in
            for the one-month yield where that is extrapolated, or up to `short_rate_until`.
        tenors: Years, each a whole number of months. By default 1 to 10.
        rate: ``zero``, or ``forward`` from each tenor to the next: ``[5, 10]`` gives 5y5y.
        factors: By default five, or fewer if five do not price the curves.
        start: The first date to estimate on; `end` is the last. Every date is split all the same.
        model: A model or its file, to apply as it is. Each date's figures then stay for good.

    >>> import termfit as tf
    >>> premia = term_premia(tf.datasets.path("synthetic_premia.csv.gz"), tenors=[2, 10])
    >>> premia.table.columns[:5].tolist()
    ['date', 'maturity_years', 'fitted_pct', 'expected_pct', 'premium_pct']
    """
    check_choice(rate, ("zero", "forward"), "rate")
    panel = read_yields(source, market, **reading)
    settings = short_rate, short_rate_until, factors, start, end
    notes: list[str] = []
    doubts: list[str] = []
    if model is None:
        sample = panel.between(start, end).month_ends()
        model, notes, doubts = _estimate(sample, short_rate, short_rate_until, factors)
    elif any(setting is not None for setting in settings):
        raise InputError("A saved model is applied as it is. Give `model=` or settings, not both.")
    elif not isinstance(model, PremiumModel):
        model = load_premium_model(model)
    notes += _same_curves(model, panel)
    yields = panel.at(np.arange(1, model.longest + 1) / 12).to_numpy()
    ends = _months(tenors, model.longest)
    starts = np.append(0, ends[:-1]) * (rate == "forward")
    fitted, expected, lower, upper = 100 * model._parts(yields, starts, ends).reshape(4, -1)
    if not (largest := np.abs(fitted - expected).max()) <= _MOST_PREMIUM_PCT:
        raise FitError(
            f"The model's expected rates run away on {panel.name}: a premium reaches "
            f"{largest:,.0f}%. Give a longer sample, or a `model=` that was estimated on one, "
            "such as the central bank's curves."
        )
    columns = {
        "date": panel.reach.index.repeat(len(ends)).astype("datetime64[ms]"),
        "maturity_years": np.tile(ends / 12, len(yields)),
        "fitted_pct": fitted,
        "expected_pct": expected,
        "premium_pct": fitted - expected,
        "lower_pct": lower,
        "upper_pct": upper,
    }
    if rate == "forward":
        columns["start_years"] = np.tile(starts / 12, len(yields))
    errors = model._errors(yields)
    doubts += _doubts(model, panel, errors)
    for doubt in doubts:
        warn(doubt)
    said = (*panel.notes, *notes), tuple(doubts)
    return TermPremia(pd.DataFrame(columns), model, rms(errors) / BP, *said)


def _estimate(
    sample: YieldPanel, short_rate: Any, until: DateLike | None, factors: int | None
) -> tuple[PremiumModel, list[str], list[str]]:
    if factors not in (None, *range(1, _FACTORS + 1)):
        raise InputError(f"`factors=` takes 1 to {_FACTORS}, not {factors}.")
    follows = _a_month_apart(sample)
    if follows.sum() < _FEWEST_MONTHS:
        raise InputError(
            f"{sample.name} has {follows.sum()} changes from one month-end to the next. Premia "
            f"need at least {_FEWEST_MONTHS}, and decades to be trusted. Give a longer sample, or "
            "a `model=` that was estimated on one, such as the central bank's curves."
        )
    # An unfinished last month, or one between two gaps, gives no return.
    sample = sample._only(np.append(follows, False) | np.append(False, follows))
    now = np.flatnonzero(_a_month_apart(sample))
    years = int(min(REACH * sample.reach["longest"].median(), _LONGEST_YEARS))
    if years < 3:
        raise InputError(f"{sample.name} does not reach 3 years. Give longer yields.")
    yields = sample.at(np.arange(1, 12 * years + 1) / 12).to_numpy(copy=True)
    yields[:, 0], notes, doubts = one_month_yields(sample, short_rate, until)
    rank = int(np.linalg.matrix_rank(yields[:, 2:] - yields[0, 2:], rtol=1e-7))
    if rank < (factors or 1):
        raise FitError(f"{sample.name} moves in only {rank} ways, too few for the factors.")
    first, last = min(sample.curves), max(sample.curves)
    curve = sample.curves[last]
    about = {"start": first, "end": last, "months": len(yields)}
    about |= {"kind": curve.kind, "currency": curve.currency}
    counts = [int(factors)] if factors else range(min(rank, _FACTORS), min(rank, 3) - 1, -1)
    tried = []
    for count, smooth in product(counts, (False, True)):
        model = PremiumModel._estimate(smoothed(yields) if smooth else yields, now, count, **about)
        with np.errstate(over="ignore", invalid="ignore"):
            tried.append((np.nan_to_num(rms(model._errors(yields)), nan=np.inf), smooth, model))
        if tried[-1][0] < _GOOD_FIT:
            break
    error, smooth, model = min(tried, key=lambda trial: trial[0])
    if error > _NO_FIT:
        raise FitError(
            f"The model misses the yields of {sample.name} by over {_NO_FIT / BP:.0f} bp. Give a "
            "longer sample, or another number of `factors=`."
        )
    if smooth:
        notes.append("The yields are too rough to give returns, so they were smoothed first.")
    return model, notes, doubts


def _a_month_apart(sample: YieldPanel) -> Mask:
    days = np.diff(sample.reach.index.to_numpy("datetime64[D]")).astype(int)
    return np.asarray((_MONTH_DAYS[0] <= days) & (days <= _MONTH_DAYS[1]))


def _same_curves(model: PremiumModel, panel: YieldPanel) -> list[str]:
    """Refuse the model of other curves, or note that it cannot be told from one."""
    curve = panel.curves[max(panel.curves)]
    if curve.kind == "inflation":
        raise InputError(f"{panel.name} holds inflation rates. Give nominal or real yields.")
    for own, given in ((model.kind, curve.kind), (model.currency, curve.currency)):
        if own and given and own != given:
            raise InputError(
                f"The model is of {own} curves, and {panel.name} holds {given} ones. "
                "Estimate another."
            )
    if curve.currency and not model.currency:
        return [f"The model's curves showed no currency. They are taken to be {curve.currency}."]
    return []


def _months(tenors: Sequence[float] | None, longest: int) -> Ints:
    if tenors is None:
        return np.arange(12, longest + 1, 12)
    months = 12 * np.unique(as_floats(tenors, "Tenors"))
    whole: Ints = months.round().astype(int)
    unknown = (np.abs(months - whole) > 0.05) | (whole < 1) | (whole > longest)
    if unknown.any() or not len(whole):
        raise InputError(
            f"The model has whole months up to {longest // 12} years. Choose `tenors=` among them."
        )
    return np.unique(whole)


def _doubts(model: PremiumModel, panel: YieldPanel, errors: Floats) -> list[str]:
    doubts, dates = [], np.array(list(panel.curves))
    if model.months < 12 * _SHORT_SAMPLE_YEARS:
        doubts.append(
            f"The sample is short: {model.months / 12:.1f} years. Expected rates revert to its "
            "mean, so the premium's level can be off by more than its interval shows. Use "
            f"{_SHORT_SAMPLE_YEARS} years or more."
        )
    if model.persistence >= 1:
        doubts.append(
            f"The factors' dynamics are explosive (largest root {model.persistence:.4f}), so "
            "expected rates never settle and long premia mean little. Use a longer sample."
        )
    if len(short := dates[REACH * panel.reach["longest"] < model.longest / 12]):
        years = model.longest // 12
        doubts.append(f"Yields are extrapolated to {years} years on {listing(short, 3)}.")
    if len(poor := dates[np.sqrt(np.mean(errors**2, axis=1)) > _POOR_FIT]):
        limit = f"{_POOR_FIT / BP:.0f} bp RMS"
        doubts.append(f"The model misses the yields by over {limit} on {listing(poor, 3)}.")
    return doubts
