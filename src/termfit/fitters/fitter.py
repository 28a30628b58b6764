"""The settings that every method shares."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.curve import EXTRAPOLATIONS, Curve
from termfit.errors import InputError, check_choice, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.problem import Estimate, Problem
from termfit.fitters.real_checks import require_enough_linkers
from termfit.fitters.settings import RATE, check_setting, whole
from termfit.fitters.weights import ERROR_MEASURES, LOSSES
from termfit.storable import Storable, since

RULES_VERSION = 2


@dataclass(frozen=True, kw_only=True, repr=False)
class Fitter(Storable, ABC):
    """A method and its settings. It holds no data, and `fit` changes nothing.

    A new method is a frozen dataclass that supplies `_estimate`; every setting below then works.

    Attributes:
        errors: What is squared and summed. ``duration`` is the price error over price times
            duration, which is the yield error to first order; ``yield`` is the exact error in
            quoted yield; ``price`` and ``relative-price`` are what they say.
            ``price-over-duration``, the Bank of England's, is the price error per 100 over
            duration alone, so a bond far below par counts for less than with ``duration``.
        weights: On the squared errors: ``bid-ask`` (one over the squared spread), the name of a
            column such as ``amount``, or a number per row or by id. A weight of 0 leaves
            a row out.
        exact: The ids or names of instruments to price exactly.
        short_rate: Pin the overnight rate to this continuous decimal rate.
        base: Fit a spread over this curve. The result is the sum, and ``.spread`` the spread.
        robust: Find outliers one by one and leave them out. They keep a residual and a reason.
        loss: ``squared``, or ``huber`` or ``tukey`` to give large errors less weight.
        effects: Lasting reasons for a bond to trade off the curve, estimated with it: ``coupon``,
            ``newest``, ``green``, ``amount``, or any column. ``auto`` is those four, where known.
        extrapolation: Beyond the last payment; see `Curve`.
        rules_version: 1 gives the numbers of termfit 1.0, where later rules correct them. What was
            stored with 1.0 goes on by it.

    >>> import termfit as tf
    >>> curve = tf.fitter("vrp", exact=["bond 9"]).fit(tf.datasets.gilts_1996())
    >>> abs(round(float(curve.residuals["price_residual"].iloc[-1]), 8))
    0.0
    """

    errors: str = "duration"
    weights: str | tuple[float, ...] | dict[str, float] | None = None
    exact: tuple[str, ...] = ()
    short_rate: float | None = field(default=None, metadata=RATE)
    base: Curve | None = None
    robust: bool = False
    loss: str = "squared"
    effects: tuple[str, ...] = ()
    extrapolation: str = "flat-forward"
    rules_version: int = field(
        default=RULES_VERSION, metadata=since(2, before=1) | whole(1, RULES_VERSION)
    )

    def __post_init__(self) -> None:
        given: Any = self.weights
        if isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex):
            self._set(weights={str(label): float(weight) for label, weight in given.items()})
        for setting in fields(self):
            value = getattr(self, setting.name)
            if isinstance(value, list | range | np.ndarray | pd.Series | pd.Index):
                self._set(**{setting.name: tuple(np.asarray(value, dtype=object).tolist())})
            check_setting(setting, value)
        self._set(exact=_names(self.exact), effects=_names(self.effects))
        check_choice(self.errors, ERROR_MEASURES, "error measure")
        check_choice(self.loss, LOSSES, "loss")
        check_choice(self.extrapolation, EXTRAPOLATIONS, "extrapolation")
        if not isinstance(self.base, Curve | None):
            raise InputError("base must be a Curve, such as an earlier fit or load_curve(path).")

    def __repr__(self) -> str:
        # Stored histories hold this text, so it has the method's name and not its class's.
        given = (f", {name}={value!r}" for name, value in self.settings.items())
        return f"fitter({self.name!r}{''.join(given)})"

    @property
    def name(self) -> str:
        """What tables and messages call the method."""
        return self.tag or type(self).__name__

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        return {
            f.name: getattr(self, f.name)
            for f in fields(self)
            if getattr(self, f.name) != f.default
        }

    @property
    def _expects_scatter(self) -> bool:
        """Whether bonds may lie far from the curve with no fault, as those of mixed credit do."""
        return False

    def fit(self, matrix: CashflowMatrix) -> FittedCurve:
        """Fit the matrix's prices. A doubtful result raises a `TermfitWarning`."""
        if not isinstance(matrix, CashflowMatrix):
            raise InputError(
                "fit takes a CashflowMatrix. Build one with CashflowMatrix.from_quotes."
            )
        require_enough_linkers(matrix)
        curve = FittedCurve.of(self, matrix)
        for doubt in curve.warnings:
            warn(f"{self.name}{f' on {matrix.date}' if matrix.date else ''}: {doubt}")
        return curve

    @abstractmethod
    def _estimate(self, problem: Problem) -> Estimate:
        """Solve the weighted problem, usually by one call into a shared solver."""

    def _estimate_together(self, problems: Sequence[Problem]) -> list[Estimate | None]:
        """Solve many problems at once, if that is quicker. None leaves one to `_estimate`."""
        return [None] * len(problems)


def _names(given: Any) -> tuple[str, ...]:
    return (str(given),) if isinstance(given, str | int) else tuple(map(str, given or ()))
