"""The residuals of fits. Those of many are tabulated together, since yields are solved for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from termfit.arrays import BP, Columns, Floats
from termfit.instruments.flows import Cashflows

if TYPE_CHECKING:
    from termfit.fitters.fitted_curve import FittedCurve


def residuals(curves: Sequence["FittedCurve"], held_out: Sequence[Floats] = ()) -> Columns:
    """Lay the curves' rows end to end. Each one's `held_out` prices add ``held_out_bp``."""
    flows = Cashflows.join([curve.matrix.cashflows for curve in curves])
    prices = np.concatenate([curve.matrix.prices for curve in curves])
    fitted_prices = np.concatenate([curve._prices for curve in curves])
    reasons = np.concatenate([curve.reasons for curve in curves])
    market, fitted = flows.yields(prices), flows.yields(fitted_prices)
    columns = {
        "maturity_years": np.concatenate([curve.matrix.maturities for curve in curves]),
        "yield_pct": 100 * market,
        "fitted_yield_pct": 100 * fitted,
        "residual_bp": (market - fitted) / BP,
        "price_residual": prices - fitted_prices,
        "status": np.where(reasons == "", "ok", reasons),
    }
    if held_out:
        columns["held_out_bp"] = (market - flows.yields(np.concatenate(held_out))) / BP
    return columns
