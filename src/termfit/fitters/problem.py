"""What a method is asked to solve, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from termfit.arrays import Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.curve import Curve
from termfit.errors import InputError


@dataclass(frozen=True, eq=False)
class Problem:
    """Find discount factors d that make ``scales * (C d - targets)`` small.

    Error measures, weights, exact prices, a base curve and bond effects all reach a method
    through `scales`, `targets` and the matrix, so no method need know of them.

    Attributes:
        matrix: The rows to fit.
        targets: The prices to aim at.
        scales: What turns a price error into an error of about the size of a decimal yield.
        price_unit: The scale of an unweighted price error per 100.
        exact: The rows that are weighted so heavily that they say nothing about noise.
    """

    matrix: CashflowMatrix
    targets: Floats
    scales: Floats
    price_unit: float
    exact: Mask

    @property
    def times(self) -> Floats:
        """The payment times, in years."""
        return self.matrix.times

    @property
    def end(self) -> float:
        """The last payment time."""
        return float(self.matrix.times[-1])

    @cached_property
    def maturities(self) -> Floats:
        """The distinct maturities, rising."""
        return np.unique(self.matrix.maturities)

    @cached_property
    def flows(self) -> Any:
        """C with each row scaled, dense or sparse."""
        cashflows = self.matrix.timed
        return self.matrix.laid_out(self.scales[cashflows.rows] * cashflows.amounts)

    @cached_property
    def prices(self) -> Floats:
        """The targets, scaled."""
        return self.scales * self.targets

    def errors(self, discounts: Floats) -> Floats:
        """Return each row's scaled error, model less market."""
        return np.asarray(self.flows @ discounts - self.prices)

    def tangent(self, basis: Floats, exponent: Floats | None = None) -> tuple[Floats, Floats]:
        """Return X and y such that the errors of ``d = exp(-basis c)`` are about ``y - X c``.

        The expansion is about ``d = exp(-exponent)`` or, without one, about each row's own yield.
        """
        if exponent is not None:
            discounts = np.exp(-exponent)
            if basis.shape[1] > len(self.matrix):
                design = (self.flows * discounts) @ basis
            else:
                design = self.flows @ (discounts[:, None] * basis)
            return design, self.errors(discounts * (1 + exponent))
        matrix = self.matrix
        values = self.scales[matrix.timed.rows] * matrix.timed.discounted(matrix.yields)
        at_zero = matrix.prices + matrix.yields * matrix.dollar_durations
        return matrix.laid_out(values) @ basis, self.scales * (at_zero - self.targets)

    def require(self, parameters: int) -> None:
        """Refuse a model with more parameters than the prices can fix."""
        prices, distinct = len(self.matrix), len(self.maturities)
        if min(prices, distinct) < parameters:
            at = f" at {distinct} maturities" if distinct < prices else ""
            raise InputError(
                f"{prices} prices{at} cannot fix {parameters} parameters. "
                "Give more prices, or choose a method with fewer parameters."
            )


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A fitted model to first order in its free coefficients, from which inference follows.

    Attributes:
        gradient: From times to the derivative of the log discount factor by each coefficient.
        penalty: R such that ``|R c|^2`` was added to the squared errors, if anything was.
        to_params: The derivative of the reported parameters by the coefficients, if they differ.
        leftover: A kernel's prior covariance between two times that no coefficient carries.
    """

    gradient: Callable[[Floats], Floats]
    penalty: Floats | None = None
    to_params: Floats | None = None
    leftover: Callable[[Floats, Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer.

    Attributes:
        curve: The fitted model.
        params: Its parameters by name.
        linearise: Called only if standard errors, bands or held-out errors are asked for.
        converged: Whether the iteration met its tolerance.
        condition: The condition number of the last linear system.
        chosen: The settings that the method chose from the data.
        doubts: What the method itself has to warn of.
    """

    curve: Curve
    params: dict[str, float]
    linearise: Callable[[], Linearisation]
    converged: bool = True
    condition: float = 1.0
    chosen: dict[str, Any] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class LeveredEstimate(Estimate):
    """The answer of a solver that has each row's leverage at hand."""

    leverage: Floats


def numbered(prefix: str, values: Any, start: int = 1) -> dict[str, float]:
    """Name parameters ``prefix1``, ``prefix2`` and so on."""
    return {f"{prefix}{number}": float(value) for number, value in enumerate(values, start)}
