"""One group's curve on one date, and its spread where both curves have bonds."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from termfit.arrays import Floats
from termfit.cashflows.matrix import CashflowMatrix
from termfit.errors import FitError, InputError
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.methods.smooth_spread import SmoothSpread
from termfit.spreads.benchmark import Base
from termfit.spreads.reach import held

# With fewer, no bond can be priced from the others.
LEAST_BONDS = 3
# From here a government's own curve prices held-out bonds about as well as a spread does.
OWN_CURVE_BONDS = 15
# Among so many bonds of mixed credit, one in distress can be told, and given less weight.
_HUBER_BONDS = 10
_WIDE_SCATTER_BP = 50
# The table leaves those maturities out, so these doubts of a fit do not touch it.
_ANSWERED = ("Nothing matures from", "The base curve")


@dataclass(frozen=True, eq=False)
class GroupFit:
    """A group's curve, with its decimal zero rates and spreads at the tenors that are held."""

    curve: FittedCurve
    tenors: Floats
    zeros: Floats
    spreads: Floats
    doubts: tuple[str, ...]

    @classmethod
    def of(
        cls, matrix: CashflowMatrix, base: Base, method: Fitter, tenors: Floats, *, mixed: bool
    ) -> Self:
        """Fit by `method` if the bonds are many and of one government; else as a smooth spread."""
        if len(matrix) < LEAST_BONDS:
            raise InputError(f"It has fewer than {LEAST_BONDS} bonds to fit.")
        if mixed or len(matrix) < OWN_CURVE_BONDS:
            method = _spread_fitter(method, base, len(matrix), mixed)
        curve = FittedCurve.of(method, matrix)
        maturities = matrix.maturities[curve.used]
        tenors = tenors[held(tenors, maturities) & base.holds(tenors)]
        if not tenors.size:
            raise FitError(
                "No tenor lies among both its bonds and the benchmark's: its own run from "
                f"{maturities.min():.1f} to {maturities.max():.1f} years. Choose with `tenors=`."
            )
        zeros = curve._unbounded().zero(tenors)
        spreads = zeros - base.curve.zero(tenors)
        doubts = standing(curve.warnings)
        scatter = curve.measured["rms_error_bp"]
        if mixed and scatter > max(_WIDE_SCATTER_BP, np.median(base.z_spreads_bp(matrix))):
            doubts += (
                f"Its bonds lie {scatter:.0f} bp RMS from their curve, which is more than its "
                "spread. Check their prices, or group them more finely with `by=`.",
            )
        return cls(curve, tenors, zeros, spreads, doubts)


def standing(doubts: tuple[str, ...]) -> tuple[str, ...]:
    """Keep the doubts of a fit that bear on a table of spreads."""
    return tuple(doubt for doubt in doubts if not doubt.startswith(_ANSWERED))


def _spread_fitter(method: Fitter, base: Base, bonds: int, mixed: bool) -> SmoothSpread:
    huber = mixed and bonds >= _HUBER_BONDS and method.loss == "squared"
    return SmoothSpread(
        base=base.curve,
        mixed=mixed,
        loss="huber" if huber else method.loss,
        # To first order, a bond far wide of the curve would seem wider still, and drag it up.
        errors="yield" if mixed and method.errors == "duration" else method.errors,
        weights=method.weights,
        robust=method.robust,
        effects=method.effects,
    )
