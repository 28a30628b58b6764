"""The interface that every curve shares."""

import datetime as dt
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from termfit import upward
from termfit.arrays import Columns, Floats, absent_to_defaults, as_floats, plain
from termfit.cashflows.clock import years_from
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.zero_and_par import par_payments
from termfit.conventions.compounding import from_continuous, times_a_year
from termfit.conventions.dates import as_date
from termfit.conventions.tenors import Tenor
from termfit.curves.arbitrage import rising_intervals
from termfit.errors import InputError, check_choice
from termfit.storable import Storable, since

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from termfit.curves.interpolation.schemes import Scheme

KINDS = ("nominal", "real", "inflation")
EXTRAPOLATIONS = ("flat-forward", "flat-zero", "model", "raise")
STANDARD_TENORS = np.array([0.25, 0.5, *range(1, 11), 12, 15, 20, 25, 30, 40, 50], dtype=float)
LONGEST_YEARS = 1000.0
# A rate this far past the horizon still counts as within the data: the longest bond of a 30-year
# market is usually a little under 30 years.
REACH = 1.05


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve(Storable, ABC):
    """A discount function and the rates that follow from it.

    Wherever a method takes `t`, that is years from settlement, a date, a tenor such as ``6M``
    (half a year, with no calendar), or an array of one of those.
    Rates are decimals, continuous unless `compounding` says ``simple``, ``annual``,
    ``semiannual``, ``quarterly`` or ``monthly``.

    A subclass is a frozen dataclass that supplies `_log_discount` and `_log_discount_slope`.

    Attributes:
        settlement: The date at which the discount factor is 1. Without it, `t` must be years.
        day_count: The clock that turns dates into years.
        frequency: Coupons a year of the bonds whose rate `par` gives.
        horizon: The years that the curve's data reach.
        extrapolation: Beyond the horizon: ``flat-forward``, ``flat-zero``, ``model`` (the curve's
            own formula) or ``raise``.
        kind: ``nominal``, ``real``, or ``inflation``, whose rates are the first less the second.
        currency: Such as ``EUR``, if it is known.

    >>> import termfit as tf
    >>> curve = tf.InterpolatedCurve([1, 2], [0.97, 0.93], settlement="2024-01-02")
    >>> round(curve.discount("2025-01-01"), 6), round(curve.forward(1, 2, compounding="simple"), 6)
    (0.97, 0.043011)
    """

    settlement: dt.date | None = None
    day_count: str = "act/365f"
    frequency: int = 2
    horizon: float = np.inf
    extrapolation: str = "flat-forward"
    kind: str = field(default="nominal", metadata=since(2, before="nominal"))
    currency: str | None = field(default=None, repr=False, metadata=since(2, before=None))

    def __post_init__(self) -> None:
        absent_to_defaults(self)
        check_choice(self.extrapolation, EXTRAPOLATIONS, "extrapolation")
        check_choice(self.kind, KINDS, "kind of curve")
        if (day := self.settlement) is not None:
            self._set(settlement=as_date(day))

    @abstractmethod
    def _log_discount(self, times: Floats) -> Floats:
        """Return the log discount factor at a flat array of years."""

    @abstractmethod
    def _log_discount_slope(self, times: Floats) -> Floats:
        """Return the derivative of `_log_discount`, which is minus the forward rate."""

    def years(self, t: Any) -> Floats:
        """Convert `t` to years on the curve's clock."""
        kind = np.asarray(t).dtype.kind
        if kind in "UO" and (tenors := _as_tenors(t)) is not None:
            times = tenors
        elif kind in "MUS" or (kind == "O" and not all(isinstance(x, Real) for x in np.ravel(t))):
            times = np.asarray(years_from(self.settlement, t, self.day_count))
        elif kind == "m":
            raise InputError("A time span is not a time on a curve. Give years or a date.")
        else:
            times = as_floats(t, "Times")
        if times.size and times.min() < 0:
            raise InputError("A curve starts at settlement, and a time before that was asked for.")
        if times.size and times.max() > LONGEST_YEARS:
            raise InputError(f"A time of {times.max():g} looks like days. Give years, or dates.")
        return times

    def discount(self, t: Any) -> Any:
        """Return the value at settlement of 1 paid at `t`."""
        return plain(np.exp(self._extended(self.years(t))))

    def zero(self, t: Any, *, compounding: str | int = "continuous") -> Any:
        """Return the zero-coupon rate to `t`; at 0, the short rate."""
        return self.forward(0.0, t, compounding=compounding)

    def forward(self, t: Any, end: Any = None, *, compounding: str | int = "continuous") -> Any:
        """Return the instantaneous forward rate at `t`, or the forward rate from `t` to `end`."""
        starts = self.years(t)
        if end is None:
            return plain(from_continuous(self._forwards(starts), times_a_year(compounding), 0.0))
        ends = self.years(end)
        try:
            spans = ends - starts
        except ValueError:
            raise InputError(f"There are {starts.size} starts and {ends.size} ends.") from None
        if (spans < 0).any():
            raise InputError("A forward period ends before it starts. Give the earlier time first.")
        rates = (self._extended(starts) - self._extended(ends)) / np.where(spans > 0, spans, 1)
        if not spans.all():
            rates = np.where(spans > 0, rates, self._forwards(starts))
        return plain(from_continuous(rates, times_a_year(compounding), spans))

    def par(self, t: Any, *, frequency: int | None = None) -> Any:
        """Return the coupon, as a decimal, at which a bond that matures at `t` is worth 100.

        It pays `frequency` times a year, by default as the curve's market does. Payments are
        counted back from `t`, so a broken period comes first.
        """
        times = self.years(t)
        maturities = times.ravel()
        rates = self._par(maturities, self._extended(maturities), frequency or self.frequency)
        return plain(rates.reshape(times.shape))

    def price(self, matrix: CashflowMatrix) -> Floats:
        """Return each row's dirty price per 100, for the matrix's own settlement date."""
        if not isinstance(matrix, CashflowMatrix):
            raise InputError(
                "A curve prices a matrix: CashflowMatrix.from_instruments([bond], settlement). "
                "Give an unquoted bond a clean_price of 100; the result does not depend on it."
            )
        self._require(matrix.kind, f"To price {matrix.kind} payments, the curve")
        one_clock = (self.settlement, self.day_count) == (matrix.settlement, matrix.day_count)
        if one_clock or self.settlement is None or matrix.settlement is None:
            return matrix.present_values(self.discount(matrix.times))
        if matrix.dates is None or matrix.settlement < self.settlement:
            raise InputError(
                f"This curve starts on {self.settlement} ({self.day_count}) and cannot price a "
                f"matrix for {matrix.settlement} ({matrix.day_count}). Build both for one date."
            )
        return matrix.present_values(self.discount(matrix.dates) / self.discount(matrix.settlement))

    def table(self, tenors: Any = None, *, compounding: str | int = "continuous") -> pd.DataFrame:
        """Tabulate the curve in percent, by default at standard tenors up to its horizon."""
        return pd.DataFrame(self._table(tenors, compounding))

    def on_nodes(
        self, times: Any, method: "str | Scheme" = "log-linear"
    ) -> "upward.ResampledCurve":
        """Return the curve through this one's discount factors at `times`, under a scheme.

        Its ``zero_error_bp`` and ``forward_error_bp`` are the largest gaps to this curve.

        >>> import termfit as tf
        >>> curve = tf.InterpolatedCurve([1, 2], [0.97, 0.93])
        >>> round(curve.on_nodes([2]).zero_error_bp, 1)
        58.3
        """
        return upward.resample(self, times, method)

    def arbitrage(self, until: Any = None) -> pd.DataFrame:
        """List the intervals where the discount factor rises, by default up to the horizon.

        Forwards are negative there: an arbitrage wherever cash can be held at no cost. The curve
        is searched day by day. The columns are ``start_years``, ``end_years``, ``discount_rise``.

        >>> import termfit as tf
        >>> tf.InterpolatedCurve([1, 2], [0.91, 0.89], "linear-zero").arbitrage().round(4)
           start_years  end_years  discount_rise
        0       1.8083        2.0         0.0012
        """
        end = min(self.horizon, 100.0) if until is None else float(self.years(until))
        return rising_intervals(self.discount, self.forward, self._breaks(), end)

    def with_extrapolation(self, extrapolation: str) -> Self:
        """Return the same curve with another rule beyond its horizon."""
        return replace(self, extrapolation=extrapolation)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the zero, forward and par curves on `ax`, or on a new figure, and return it."""
        return upward.plot_curve(self, ax=ax)

    def save(self, path: str | Path) -> None:
        """Write the curve as versioned JSON, from which `load_curve` gives the same numbers."""
        upward.save_curve(self, path)

    def _repr_html_(self) -> str:
        return upward.curve_html(self)

    def _table(self, tenors: Any, compounding: str | int = "continuous") -> Columns:
        times = np.atleast_1d(self.years(self._tenors() if tenors is None else tenors))
        logs, forwards = self._extended(np.append(times, 0.0)), self._forwards(times)
        logs, at_start, frequency = logs[:-1], logs[-1], times_a_year(compounding)
        zeros = np.divide(at_start - logs, times, out=forwards.copy(), where=times > 0)
        return {
            "maturity_years": times,
            "discount": np.exp(logs),
            "zero_pct": 100 * from_continuous(zeros, frequency, times),
            "forward_pct": 100 * from_continuous(forwards, frequency, 0.0),
            "par_pct": 100 * self._par(times, logs, self.frequency),
        }

    def _par(self, maturities: Floats, log_discounts: Floats, frequency: int) -> Floats:
        rows, distinct, place, accruals = par_payments(maturities, frequency)
        discounts = np.exp(self._extended(distinct))[place]
        annuities = np.bincount(rows, accruals * discounts, len(maturities))
        if (running := annuities > 0).all():
            return -np.expm1(log_discounts) / annuities
        rates = -np.expm1(log_discounts) / np.where(running, annuities, 1)
        return np.where(running, rates, self._forwards(np.zeros(1)))

    def _require(self, kind: str, role: str) -> None:
        """Refuse to serve in a `role` that needs another kind of curve."""
        if self.kind != kind:
            raise InputError(
                f"{role} must be {kind}, and this one is {self.kind}. "
                f'Give one that was fitted with `curve="{kind}"`.'
            )

    def _breaks(self) -> Floats:
        """Return the rising times at which the curve may not be smooth."""
        return np.empty(0)

    def _last_shown(self) -> float:
        """Return the years up to which tables and reports give rates."""
        return self.horizon * (1 if self.extrapolation == "raise" else REACH)

    def _unbounded(self) -> Self:
        """Return the same curve, but one that answers beyond its horizon."""
        return self.with_extrapolation("flat-forward") if self.extrapolation == "raise" else self

    def _tenors(self) -> Floats:
        tenors = STANDARD_TENORS[self._last_shown() >= STANDARD_TENORS]
        return tenors if len(tenors) else np.array([self.horizon])

    def _inside(self, times: Floats) -> Floats:
        """Flatten the times and hold them to the range where the subclass's formula applies."""
        if self.extrapolation == "raise" and times.size and times.max() > self.horizon + 1e-12:
            raise InputError(
                f"The curve ends at {self.horizon:.4g} years and {times.max():.4g} was asked for. "
                "To go beyond, use curve.with_extrapolation('flat-forward')."
            )
        if self.extrapolation == "model":
            return times.ravel()
        return np.minimum(times.ravel(), self.horizon)

    def _rate_beyond(self) -> float:
        end = np.array([self.horizon])
        if self.extrapolation == "flat-zero":
            return float(-self._log_discount(end)[0] / self.horizon)
        return float(-self._log_discount_slope(end)[0])

    def _extended(self, times: Floats) -> Floats:
        """Return the log discount factor, extrapolated, in the shape of `times`."""
        inside = self._inside(times)
        values, beyond = self._log_discount(inside), times.ravel() - inside
        if beyond.any():
            values = values - self._rate_beyond() * beyond
        return values.reshape(times.shape)

    def _forwards(self, times: Floats) -> Floats:
        inside = self._inside(times)
        rates, beyond = -self._log_discount_slope(inside), times.ravel() > inside
        if beyond.any():
            rates = np.where(beyond, self._rate_beyond(), rates)
        return rates.reshape(times.shape)


def _as_tenors(t: Any) -> Floats | None:
    """Return the years if every value is a tenor."""
    try:
        return np.reshape([Tenor.parse(str(text)).years for text in np.ravel(t)], np.shape(t))
    except InputError:
        return None
