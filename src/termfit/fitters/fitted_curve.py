"""A curve together with the fit that made it."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import BP, Columns, Floats, Mask, stack
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.basis_curves import SpreadCurve
from termfit.curves.curve import Curve
from termfit.errors import FitError, InputError
from termfit.fitters import inference
from termfit.fitters.diagnostics import base_doubts, diagnose
from termfit.fitters.effects import BondEffects
from termfit.fitters.residuals import residuals
from termfit.fitters.shared_settings import Begun, solve
from termfit.fitters.solution import Solution
from termfit.storable import since

if TYPE_CHECKING:
    from termfit.fitters.fitter import Fitter

# A real curve is shown from this share of its first maturity: no bill holds its short end.
REAL_START = 0.7


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FittedCurve(Curve, tag="fitted-curve"):
    """What `Fitter.fit` returns: a `Curve` with parameters, residuals, exclusions and inference.

    Inference takes the scaled errors to be independent with one variance, the model to be true,
    and knots and smoothing to be known. Real residuals of neighbouring bonds are correlated, so
    read a band as the least uncertainty there is.

    Attributes:
        fitter: The method and its settings.
        matrix: The instruments, including those that the fit left out.
        warnings: Each doubt that the fit raised.
        notes: What the fit did or saw that a reader should know, but that is no doubt.

    >>> import termfit as tf
    >>> curve = tf.fitter().fit(tf.datasets.bunds_1998())
    >>> round(curve.diagnostics["rms_error_bp"]), list(curve.residuals.columns)
    (4, ['id', 'name', 'maturity_years', 'yield_pct', 'fitted_yield_pct', 'residual_bp', ...])
    """

    model: Curve
    fitter: "Fitter"
    matrix: CashflowMatrix
    parameters: dict[str, float]
    reasons: NDArray[Any]
    measured: dict[str, Any]
    warnings: tuple[str, ...] = ()
    bond_effects: BondEffects | None = None
    notes: tuple[str, ...] = field(default=(), metadata=since(2, before=()))

    @classmethod
    def of(cls, fitter: "Fitter", matrix: CashflowMatrix) -> Self:
        """Fit and measure the result. Doubts are recorded, and left for the caller to raise."""
        return cls._finished(fitter, matrix, None)

    @classmethod
    def _finished(cls, fitter: "Fitter", matrix: CashflowMatrix, begun: Begun | None) -> Self:
        try:
            solution = solve(fitter, matrix, begun)
        except np.linalg.LinAlgError:
            raise FitError(
                f"These prices do not fix a {fitter.name} curve. Check them, give more, or choose "
                "a method with fewer parameters."
            ) from None
        model = solution.model(fitter.base)
        current = fitter.rules_version > 1
        curve = cls(
            model=model,
            fitter=fitter,
            matrix=matrix,
            parameters=solution.estimate.params,
            reasons=solution.reasons,
            measured={},
            bond_effects=solution.effect_fit.effects if solution.effect_fit else None,
            settlement=matrix.settlement,
            day_count=matrix.day_count,
            frequency=matrix.frequency,
            horizon=solution.problem.end,
            extrapolation=fitter.extrapolation,
            kind=matrix.kind,
            # What termfit 1.0 began is still stored as it stored it.
            currency=matrix.currency if current else None,
        )
        may_hold = current and bool(matrix.spare_bills)
        measured, doubts, notes = diagnose(
            model, solution, matrix, curve._fair_prices, may_hold, fitter._expects_scatter
        )
        doubts += base_doubts(fitter.base, curve) if fitter.base else []
        curve._set(measured=measured, warnings=tuple(doubts), _solution=solution)
        curve._set(notes=tuple(notes) if current else ())
        return curve

    def _log_discount(self, times: Floats) -> Floats:
        return self.model._log_discount(times)

    def _log_discount_slope(self, times: Floats) -> Floats:
        return self.model._log_discount_slope(times)

    def __repr__(self) -> str:
        day = f" on {self.matrix.date}" if self.matrix.date else ""
        count, error = self.measured["instruments"], self.measured["rms_error_bp"]
        return f"<FittedCurve: {self.fitter.name}{day}, {count} instruments, {error:.2f} bp RMS>"

    def __getstate__(self) -> dict[str, Any]:
        # The solver's state holds closures. It is rebuilt if inference is asked for.
        return {name: value for name, value in vars(self).items() if name != "_solution"}

    @property
    def params(self) -> pd.Series:
        """The model's parameters by name."""
        return pd.Series(self.parameters, name=self.fitter.name, dtype=float)

    @property
    def used(self) -> Mask:
        """Which rows of `matrix` were fitted."""
        return np.asarray(self.reasons == "")

    @property
    def residuals(self) -> pd.DataFrame:
        """A row per instrument. ``residual_bp`` is market less fitted yield, so positive is cheap.

        ``price_residual`` is market less fitted price, and ``status`` is ``ok`` or why the fit
        left the instrument out. Bond effects are not deducted.
        """
        names = {name: self.matrix.instruments[name].array for name in ("id", "name")}
        return pd.DataFrame(names | residuals([self]))

    @property
    def exclusions(self) -> pd.DataFrame:
        """The ``id``, ``name`` and ``reason`` of all that the reader, selection or fit left out."""
        if self.used.all():
            return self.matrix.exclusions.copy()
        return pd.DataFrame(self._exclusions(), dtype=str)

    @property
    def diagnostics(self) -> dict[str, Any]:
        """Fit error, forward range, gaps, convergence, conditioning and what the method chose."""
        return {**self.measured, "degrees_of_freedom": self._solution.posterior.degrees_of_freedom}

    @property
    def spread(self) -> Curve:
        """The fitted spread over the fitter's `base`, as a curve whose rates are spreads."""
        if not isinstance(self.model, SpreadCurve):
            raise InputError("This curve was fitted with no base curve, so it has no spread.")
        return self._placed(self.model.spread)

    def alone(self) -> Curve:
        """Return the same curve without the prices and the fit, to share or to store in bulk."""
        return self._placed(self.model)

    def _tenors(self) -> Floats:
        tenors = super()._tenors()
        if self.kind == "nominal":
            return tenors
        first = REAL_START * self.matrix.maturities[self.used].min()
        return np.asarray(tenors[tenors >= min(first, tenors[-1])])

    def _placed(self, model: Curve) -> Curve:
        return replace(model, **{f.name: getattr(self, f.name) for f in fields(Curve)})

    @property
    def effects(self) -> pd.DataFrame:
        """The yield in bp that each bond effect adds to each row of `matrix`."""
        found = {} if self.bond_effects is None else self.bond_effects.premiums(self.matrix)
        columns = {f"{name}_bp": premium / BP for name, premium in found.items()}
        return pd.DataFrame({"id": self.matrix.ids, **columns})

    def fair_price(self, matrix: CashflowMatrix) -> Floats:
        """Return `price`, adjusted for the bond effects that were estimated with the curve."""
        return self._with_effects(matrix, self.price(matrix))

    @property
    def bse(self) -> pd.Series:
        """The standard errors of `params`; 0 for one that was fixed or is at a bound."""
        return pd.Series(self._solution.posterior.standard_errors(), self.params.index, name="bse")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Return the ``lower`` and ``upper`` confidence limits of `params`."""
        margin = inference.critical_value(self._solution.posterior, level) * self.bse
        return pd.DataFrame({"lower": self.params - margin, "upper": self.params + margin})

    def band(self, t: Any = None, rate: str = "zero", level: float = 0.95) -> pd.DataFrame:
        """Return a pointwise confidence band on the ``zero`` or ``forward`` curve, in percent.

        Where one price holds the curve, the band reaches past the curve that would be without it.
        """
        times = np.atleast_1d(self.years(self._tenors() if t is None else t))
        return inference.band(self, self._solution.posterior, times, rate, level)

    def leave_one_out(self, *, refit: bool = False) -> pd.DataFrame:
        """Return ``held_out_bp``: each residual from fair value on a curve fitted without it.

        The closed form is exact for a model that is linear in discount factors, and first-order
        otherwise; knots and smoothing stay as chosen. `refit` fits once per instrument instead.
        ``standard_error_bp`` is what chance alone gives, and ``extrapolated`` marks the two ends.
        """
        columns = inference.leave_one_out(self, refit)
        return pd.DataFrame({"id": self.matrix.instruments["id"].array, **columns})

    def held_out_prices(self, held: Mask) -> Floats:
        """Fit again without the rows that the mask marks, and return their fair prices."""
        fitter, kept = self.fitter, self.matrix.take(~held)
        labels = {*kept.ids, *kept.instruments["name"]}
        fitter = replace(
            fitter,
            exact=tuple(name for name in fitter.exact if name in labels),
            weights=tuple(np.array(w)[~held]) if isinstance(w := fitter.weights, tuple) else w,
            extrapolation=fitter.extrapolation.replace("raise", "flat-forward"),
        )
        return self.of(fitter, kept).fair_price(self.matrix.take(held))

    def regression(self) -> Any:
        """Return the statsmodels results of an unpenalised fit, linearised if it is not linear."""
        return inference.regression(self, self._solution)

    def summary(self) -> str:
        """Describe the fit in text: method, errors, diagnostics, parameters and exclusions."""
        return inference.summary(self)

    def _exclusions(self) -> Columns:
        unused, by_fit = ~self.used, self.matrix._names | {"reason": self.reasons}
        return stack([self.matrix._left_out, {k: v[unused] for k, v in by_fit.items()}])

    @cached_property
    def _prices(self) -> Floats:
        # An outlier may be the longest bond, and keeps its residual whatever the extrapolation.
        return self._unbounded().price(self.matrix)

    @cached_property
    def _fair_prices(self) -> Floats:
        return self._with_effects(self.matrix, self._prices)

    def _with_effects(self, matrix: CashflowMatrix, prices: Floats) -> Floats:
        return prices if self.bond_effects is None else self.bond_effects.adjust(matrix, prices)

    @cached_property
    def _solution(self) -> Solution:
        solution = solve(self.fitter, self.matrix)
        fitted = self.model.spread if isinstance(self.model, SpreadCurve) else self.model
        times = solution.problem.times
        gap = solution.estimate.curve._log_discount(times) - fitted._log_discount(times)
        if np.abs(gap / times).max() > 0.01 * BP:
            raise FitError(
                "This version of termfit would fit the saved prices differently, so it cannot "
                "infer about the saved curve. Use curve.fitter.fit(curve.matrix)."
            )
        return solution
