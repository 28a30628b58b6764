"""Rates as they are shown to a reader: over the maturities that the bonds support, with bands."""

from dataclasses import replace

import numpy as np

from termfit.arrays import Floats
from termfit.cashflows.zero_and_par import par_schedule
from termfit.conventions.compounding import from_continuous, times_a_year
from termfit.curves.curve import Curve
from termfit.errors import check_choice
from termfit.fitters.fitted_curve import REAL_START, FittedCurve
from termfit.fitters.inference import critical_value
from termfit.fitters.problem import Linearisation

LEVEL = 0.95
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def reach(curve: FittedCurve) -> tuple[float, float]:
    """Return the years from short of the first fitted bond to a twentieth past the last."""
    return reach_from(curve.matrix.maturities[curve.used].min(), curve)


def reach_from(shortest: float, curve: Curve) -> tuple[float, float]:
    """Return the `reach` of a curve that was stored without its bonds."""
    return float(shortest * (0.5 if curve.kind == "nominal" else REAL_START)), curve._last_shown()


def par_rates(curve: Curve, times: Floats, coupons: str | None = None) -> Floats:
    """Return decimal par rates for ``annual`` to ``continuous`` coupons, or for the market's.

    >>> import termfit as tf
    >>> flat = tf.SvenssonCurve((0.04, 0, 0), (1,))
    >>> par_rates(flat, np.array([10.0]), "continuous").round(12)
    array([0.04])
    """
    if coupons != "continuous":
        frequency = int(times_a_year(coupons)) if coupons else None
        return np.asarray(curve.par(times, frequency=frequency))
    annuities = curve.discount(np.outer(times, (_NODES + 1) / 2)) @ _WEIGHTS * times / 2
    return np.asarray((1 - curve.discount(times)) / annuities)


def rate_band(
    curve: FittedCurve, times: Floats, rate: str, compounding: str, par_coupons: str | None
) -> Floats:
    """Return three rows in percent: a rate, and its lower and upper 95% limits."""
    check_choice(rate, ("zero", "forward", "par"), "rate")
    if rate == "par":
        margins = np.outer([0, -1, 1], _par_margins(curve, times))
        return np.asarray(100 * (par_rates(curve, times, par_coupons) + margins))
    band = curve.band(times, rate, LEVEL).to_numpy()[:, 1:].T / 100
    return 100 * from_continuous(band, times_a_year(compounding), times * (rate == "zero"))


def _par_margins(curve: FittedCurve, times: Floats) -> Floats:
    """A par rate is as uncertain as its bond's price, over the bond's annuity."""
    posterior = curve._solution.posterior
    rows, payments, accruals = par_schedule(times, curve.frequency)
    values, log_discount = accruals * curve.discount(payments), posterior.model.gradient
    by_price = curve.discount(times)[:, None] * log_discount(times)
    np.add.at(by_price, rows, (curve.par(times)[rows] * values)[:, None] * log_discount(payments))
    by_rate = by_price / np.bincount(rows, values, len(times))[:, None]
    # Over a period from 0 to 1, `rate_errors` judges whatever has this gradient at 1.
    of_par = replace(posterior, model=Linearisation(lambda ends: ends[:, None] * by_rate))
    errors = of_par.rate_errors(np.zeros(len(times)), np.ones(len(times)))
    return critical_value(posterior, LEVEL) * errors
