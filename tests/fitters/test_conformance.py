"""What every registered fitter must do."""

import pickle
from functools import cache

import numpy as np
import pytest
from scipy.integrate import simpson

import termfit as tf
from termfit.fitters.registry import FITTERS
from tests.markets import NEGATIVE_CURVE, TENORS, TRUE_CURVE, invented_market, priced

pytestmark = pytest.mark.parametrize("method", FITTERS)

MARKET = invented_market(noise_bp=1)
# A penalty pulls any curve but the smoothest, so recovery is shown with it all but off.
UNPENALISED = {
    "vrp": {"long": -20, "short": -20},
    "waggoner": {"penalties": (1e-9, 1e-9, 1e-9)},
    "fisher-nychka-zervos": {"smoothing": 1e-14},
    "lorimier": {"alpha": 1e9, "errors": "duration"},
    "monotone": {"smoothing": 1e-14},
    "kernel-ridge": {"smoothing": 1e-10},
    "smith-wilson": {"smoothing": 1e-9, "alpha": 0.1},
}


@cache
def fitted(method):
    return tf.fitter(method).fit(MARKET)


def test_it_starts_at_one_and_finds_the_true_curve(method):
    curve = fitted(method)
    assert isinstance(curve, tf.FittedCurve)
    assert curve.discount(0) == pytest.approx(1, abs=1e-9)
    stiff = method in (
        "exponential-polynomial",
        "piecewise-forward",
        "nelson-siegel",
        "mcculloch-spline",
    )
    np.testing.assert_allclose(
        curve.zero(TENORS), TRUE_CURVE.zero(TENORS), atol=25e-4 if stiff else 5e-4
    )


def test_forwards_integrate_to_zero_rates(method):
    curve, times = fitted(method), np.linspace(0, 40, 40_001)
    assert simpson(curve.forward(times), x=times) / 40 == pytest.approx(curve.zero(40), abs=1e-6)


def test_row_order_does_not_matter(method):
    shuffled = tf.fitter(method).fit(MARKET.take(np.random.default_rng(0).permutation(len(MARKET))))
    np.testing.assert_allclose(shuffled.zero(TENORS), fitted(method).zero(TENORS), atol=1e-7)


def test_it_gives_the_same_answer_on_every_run(method):
    assert tf.fitter(method).fit(MARKET).params.equals(fitted(method).params)


def test_two_bonds_may_share_a_maturity(method):
    twins = MARKET.take([*range(len(MARKET)), 10, 39])
    twins = twins.with_prices(twins.prices + 0.01 * (np.arange(len(twins)) >= len(MARKET)))
    curve = tf.fitter(method).fit(twins)
    assert curve.used.all()
    np.testing.assert_allclose(curve.zero(TENORS), fitted(method).zero(TENORS), atol=3e-4)


def test_a_curve_that_it_can_represent_is_recovered(method):
    fitter = tf.fitter(method, **UNPENALISED.get(method, {}))
    own = fitted(method)
    again = fitter.fit(priced(MARKET, own))
    np.testing.assert_allclose(again.zero(TENORS), own.zero(TENORS), atol=2e-6)


def test_rates_may_be_negative(method):
    fitter = tf.fitter(method, **({"floor": -0.02} if method == "monotone" else {}))
    curve = fitter.fit(invented_market(curve=NEGATIVE_CURVE, noise_bp=0.5))
    assert curve.discount(3) > 1
    np.testing.assert_allclose(curve.zero(TENORS), NEGATIVE_CURVE.zero(TENORS), atol=8e-4)


def test_it_survives_a_file_and_a_pickle(method, tmp_path):
    curve, times = fitted(method), np.linspace(0, 60, 121)
    curve.save(tmp_path / "curve.json")
    for copy in (tf.load_curve(tmp_path / "curve.json"), pickle.loads(pickle.dumps(curve))):
        assert copy.discount(times).tolist() == curve.discount(times).tolist()
        assert copy.fitter == curve.fitter
        assert copy.residuals.equals(curve.residuals)
        assert copy.summary() == curve.summary()


def test_one_price_is_too_few(method):
    with pytest.raises(tf.InputError, match=r"1 price.* cannot fix \d+ parameters"):
        tf.fitter(method).fit(MARKET.take([5]))


def test_a_small_table_of_zero_yields_is_fitted(method):
    times = np.array([0.5, 1, 2, 3, 5, 7, 10, 20, 30])
    curve = tf.FittedCurve.of(
        tf.fitter(method), tf.CashflowMatrix.from_zero_rates(times, TRUE_CURVE.zero(times))
    )
    assert curve.residuals["residual_bp"].abs().max() < 30


def test_chosen_bonds_and_the_short_rate_are_exact(method):
    curve = tf.FittedCurve.of(tf.fitter(method, exact=["B20"], short_rate=0.0205), MARKET)
    assert curve.price(MARKET)[20] == pytest.approx(MARKET.prices[20], abs=1e-7)
    assert curve.zero(1 / 365) == pytest.approx(0.0205, abs=1e-8)


def test_bands_and_held_out_residuals_are_of_the_size_of_the_noise(method):
    curve = fitted(method)
    band, error = curve.band(TENORS), curve.diagnostics["rms_error_bp"]
    half_widths = 100 * (band["upper_pct"] - band["zero_pct"])
    assert half_widths.between(0.2 * error, 10 * error).all()
    assert (
        error < np.sqrt(np.mean(curve.leave_one_out()["held_out_bp"][1:-1] ** 2)) * 1.3 < 4 * error
    )
