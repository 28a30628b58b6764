"""The Smith-Wilson method, as the European insurance supervisor EIOPA applies it."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from termfit.arrays import BP
from termfit.curves.kernels import WilsonKernel
from termfit.errors import FitError, InputError
from termfit.fitters.fitter import Fitter
from termfit.fitters.problem import Estimate, Problem
from termfit.fitters.settings import POSITIVE, RATE
from termfit.fitters.solvers.kernel_regression import KernelRegression
from termfit.storable import since

_LEAST_ALPHA, _BRACKETS = 0.05, (0.2, 0.6, 2.0, 6.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class SmithWilson(Fitter, tag="smith-wilson"):
    """``d(t) = exp(-omega t) (1 + H(t, u) b)``, whose forwards tend to ``omega = ln(1 + ufr)``.

    Attributes:
        ufr: The ultimate forward rate, a decimal compounded annually. Give your supervisor's.
        alpha: The speed of convergence. By default the least, from 0.05, that brings the forward
            rate within 1 bp of omega at the `convergence_point`.
        smoothing: 0 prices every instrument exactly, as EIOPA does, and is the default for rate
            quotes. Bond prices are too noisy for that, so for them it is cross-validated.
        convergence_point: In years from today. By default 40 years after the last payment, or 60
            if that is later. For the krona EIOPA takes 20, which is 10 after the last payment.

    >>> import termfit as tf
    >>> swaps = tf.CashflowMatrix.from_par_rates([1, 2, 5, 10], [0.01, 0.015, 0.02, 0.025])
    >>> round(SmithWilson(ufr=0.036).fit(swaps).forward(200, 201, compounding="annual"), 5)
    0.036
    """

    ufr: float = field(default=0.033, metadata=RATE)
    alpha: float | None = field(default=None, metadata=POSITIVE)
    smoothing: float | None = None
    extrapolation: str = "model"
    convergence_point: float | None = field(default=None, metadata=since(2, before=None) | POSITIVE)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.smoothing is not None and not self.smoothing >= 0:
            raise InputError(f"smoothing must be 0 or more, not {self.smoothing!r}.")

    def _estimate(self, problem: Problem) -> Estimate:
        problem.require(2)
        omega = float(np.log1p(self.ufr))
        point = self.convergence_point or max(problem.end + 40, 60)
        if point <= problem.end:
            raise InputError(
                f"`convergence_point=` is in years from today, and {point:g} is not after the last "
                f"payment, at {problem.end:.3g}. Add the two."
            )
        kinds = problem.matrix.instruments["kind"]
        noisy = kinds.isin(["bond", "bill", "cashflows"]).any() or len(problem.maturities) < len(
            kinds
        )

        def regression(alpha: float) -> KernelRegression:
            return KernelRegression(problem, WilsonKernel(problem.times, alpha), omega)

        smoothing = self.smoothing
        if smoothing is None:
            smoothing = regression(0.1).cross_validated_weight(2.0) / 0.1**3 if noisy else 0.0

        @cache
        def fit(alpha: float) -> Estimate:
            # Wilson's function is alpha cubed times the kernel of a roughness penalty.
            estimate = regression(alpha).fit(smoothing * alpha**3)
            return replace(estimate, chosen={"alpha": alpha, "smoothing": smoothing})

        def excess(alpha: float) -> float:
            try:
                forward = fit(alpha).curve.forward(point)
            except FitError:
                return 10.0
            # The gap shrinks about exponentially in alpha, so its log is quick to solve for.
            return float(np.log(abs(forward - omega) / BP + 1e-12))

        if self.alpha or excess(_LEAST_ALPHA) <= 0:
            return fit(self.alpha or _LEAST_ALPHA)
        enough = next((alpha for alpha in _BRACKETS if excess(alpha) <= 0), None)
        if enough is None:
            raise FitError("No alpha brings the forward rate to the ufr in time. Give alpha.")
        from scipy.optimize import brentq

        return fit(brentq(excess, _LEAST_ALPHA, enough, xtol=1e-6) + 1e-6)
