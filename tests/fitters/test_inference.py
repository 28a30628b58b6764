import numpy as np
import pytest
from scipy.optimize import curve_fit

import termfit as tf
from tests.markets import TENORS, invented_market, priced

MARKET = invented_market(noise_bp=2)


def test_svenssons_standard_errors_are_those_of_nonlinear_least_squares():
    matrix = priced(MARKET, noise_bp=0.2)
    curve = tf.Svensson().fit(matrix)

    def prices(_, *x):
        return tf.SvenssonCurve(x[:4], x[4:]).price(matrix)

    _, covariance = curve_fit(prices, None, matrix.prices, curve.params, matrix.dollar_durations)
    np.testing.assert_allclose(curve.bse, np.sqrt(np.diag(covariance)), rtol=0.01)


@pytest.mark.parametrize("method", ["bspline", "bspline-forward", "mcculloch-polynomial"])
def test_statsmodels_gives_the_same_table(method):
    curve = tf.FittedCurve.of(tf.fitter(method), MARKET)
    results = curve.regression()
    free = results.params.index
    np.testing.assert_allclose(results.params, curve.params[free], rtol=1e-6)
    np.testing.assert_allclose(results.conf_int(0.1), curve.conf_int(0.9).loc[free], rtol=1e-6)
    assert curve.diagnostics["degrees_of_freedom"] == pytest.approx(len(free))


def test_a_penalised_fit_is_no_ordinary_regression():
    with pytest.raises(tf.InputError, match="penalised"):
        tf.fitter("vrp").fit(MARKET).regression()


@pytest.mark.parametrize("rate", ["zero", "forward"])
def test_bands_cover_a_true_model_as_often_as_they_say(rate):
    fitter = tf.fitter("bspline", knots=(2, 5, 12))
    truth, hits = fitter.fit(MARKET), []
    for seed in range(200):
        band = fitter.fit(priced(MARKET, truth, 2, seed)).band(TENORS, rate)
        hits.append(
            100 * getattr(truth, rate)(TENORS) - band[["lower_pct", "upper_pct"]].to_numpy().T
        )
    covered = np.mean([(low >= 0) & (high <= 0) for low, high in hits])
    assert 0.92 < covered < 0.98


def test_there_is_no_band_beyond_the_data():
    assert tf.fitter().fit(MARKET).band([10, 50])["upper_pct"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("fitter", "tolerance_bp"),
    [
        (tf.fitter("bspline", knots=(2, 5, 12)), 1e-7),
        (tf.fitter("vrp", knots=(1, 2, 5, 12)), 0.02),
        (tf.fitter("kernel-ridge", smoothing=1e-4), 0.03),
        (tf.fitter("svensson", taus=(1.5, 9)), 0.02),
    ],
)
def test_leave_one_out_has_a_closed_form(fitter, tolerance_bp):
    curve = fitter.fit(MARKET)
    quick, slow = curve.leave_one_out(), curve.leave_one_out(refit=True)
    assert quick["extrapolated"].tolist() == [True, *[False] * 38, True]
    np.testing.assert_allclose(
        quick["held_out_bp"][1:-1], slow["held_out_bp"][1:-1], atol=tolerance_bp
    )


def test_an_exactly_priced_bond_cannot_hide():
    free, pinned = (
        tf.fitter("bspline", exact=exact).fit(MARKET).leave_one_out() for exact in ((), "B20")
    )
    assert pinned["held_out_bp"][20] == pytest.approx(free["held_out_bp"][20], abs=0.1)


def test_the_summary_names_the_method_the_parameters_and_what_was_left_out():
    text = tf.Svensson(weights=np.arange(40) > 0).fit(MARKET).summary()
    assert all(
        words in text for words in ("svensson", "tau2", "rms_error_bp", "1  its weight is 0")
    )
