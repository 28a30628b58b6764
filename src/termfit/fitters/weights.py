"""How price errors are measured and weighted."""

from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, as_floats, median, rms
from termfit.cashflows.matrix import CashflowMatrix
from termfit.errors import InputError, listing

ERROR_MEASURES = ("duration", "yield", "price", "relative-price", "price-over-duration")
LOSSES = ("squared", "huber", "tukey")

# A locked market is not a price known without error.
_LEAST_SPREAD_SHARE = 0.1
_MAD_TO_SD = 1.4826


def price_unit(matrix: CashflowMatrix) -> float:
    """Return the one scale that makes unweighted price errors about as large as yield errors."""
    return 1 / rms(matrix.dollar_durations)


def error_scales(matrix: CashflowMatrix, measure: str) -> Floats:
    """Return what each row's price error is multiplied by, near the market price."""
    if measure == "price":
        return np.full(len(matrix), price_unit(matrix))
    if measure == "relative-price":
        return 1 / _values(matrix)
    if measure == "price-over-duration":
        return _values(matrix) / 100 / np.abs(matrix.dollar_durations)
    if measure == "yield":
        return yield_tangent(matrix, matrix.prices)[0]
    return 1 / np.abs(matrix.dollar_durations)


def yield_tangent(matrix: CashflowMatrix, prices: Floats) -> tuple[Floats, Floats]:
    """Return scales and targets whose error has the value and slope of the exact yield error.

    They hold at these model prices, so refitting until they settle minimises the yield errors.
    """
    flows = matrix.cashflows
    yields = flows.yields(prices)
    slopes = flows.dollar_durations(yields)
    return 1 / np.abs(slopes), prices - (matrix.quoted_yields - yields) * slopes


def row_weights(matrix: CashflowMatrix, weights: Any, scales: Floats) -> Floats:
    """Return the weight of each row's squared error; those above 0 have a mean of 1."""
    if weights is None:
        return np.ones(len(matrix))
    if weights == "bid-ask":
        spreads = (_column(matrix, "ask") - _column(matrix, "bid")) * scales
        values = np.maximum(spreads, max(_LEAST_SPREAD_SHARE * np.median(spreads), 1e-9)) ** -2.0
    elif isinstance(weights, str):
        values = _column(matrix, weights)
    elif isinstance(weights, dict):
        if lacking := [name for name in matrix.ids if name not in weights]:
            raise InputError(f"The weights lack the ids {listing(lacking)}. Give one for each.")
        values = as_floats([weights[name] for name in matrix.ids], "weights")
    else:
        values = as_floats(weights, "weights")
    if values.shape != (len(matrix),) or values.min() < 0 or not values.any():
        raise InputError(f"weights must be {len(matrix)} numbers, none below 0 and not all 0.")
    return np.asarray(values / values[values > 0].mean())


def robust_scale(errors: Floats) -> float:
    """Estimate the standard deviation of errors about 0 from their median size."""
    return max(_MAD_TO_SD * median(np.abs(errors)), 0.01 * BP)


def loss_weights(loss: str, standardised: Floats) -> Floats:
    """Return the weights under which least squares has the robust loss's first-order conditions."""
    from statsmodels.robust import norms

    norm = norms.HuberT() if loss == "huber" else norms.TukeyBiweight()
    # Not quite 0, so that a spline's interval is never left without a price.
    return np.asarray(np.maximum(norm.weights(standardised), 1e-8))


def _values(matrix: CashflowMatrix) -> Floats:
    """Return the worth of what each row receives: its price, unless it also pays out."""
    return matrix.timed.total(np.maximum(matrix.timed.discounted(matrix.yields), 0))


def _column(matrix: CashflowMatrix, name: str) -> Floats:
    if name not in matrix.instruments:
        raise InputError(
            f"The weights need a column {name!r}. Add it to the quotes, or choose from: "
            f"{listing(matrix.instruments.select_dtypes('number'), 12)}."
        )
    values = pd.to_numeric(matrix.instruments[name], errors="coerce").to_numpy(float)
    if not np.isfinite(values).all():
        lacking = listing(np.array(matrix.ids)[~np.isfinite(values)])
        raise InputError(f"The weights need {name} for {lacking}. Fill it in or leave them out.")
    return np.asarray(values)
