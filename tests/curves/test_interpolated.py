import numpy as np
import pytest

import termfit as tf

# Cremers and Schwarz's normal, inverse and flat zero rates at 1 to 4 years.
YEARS = np.arange(1.0, 5)
SCENARIOS = np.array([[5, 6.5, 7.5, 8.2], [8.5, 7, 6, 5.3], [7, 7, 7, 7]]) / 100


def scenario(number, method, **settings):
    return tf.InterpolatedCurve(YEARS, np.exp(-SCENARIOS[number] * YEARS), method, **settings)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("linear-discount", 0.988068), ("log-linear", 0.988060), ("linear-zero", 0.988040)],
)
def test_satish_table_3_16(method, expected):
    dates = ["1998-10-26", "1999-01-26", "1999-04-26"]
    curve = tf.InterpolatedCurve(dates, [1, 0.99101, 0.98247], method, settlement=dates[0])
    assert curve.discount("1999-02-26") == pytest.approx(expected, abs=5e-7)


def test_cremers_schwarz_counterexample():
    curve = tf.InterpolatedCurve([1, 2], [0.91, 0.89], "linear-zero")
    assert curve.discount(1.8) == pytest.approx(0.88882386, abs=5e-9)
    first, second = -np.log(0.91), -np.log(0.89) / 2
    (found,) = curve.arbitrage().itertuples()
    assert found.start_years == pytest.approx((1 + first / (first - second)) / 2)
    assert found.discount_rise == pytest.approx(0.89 - curve.discount(found.start_years))


@pytest.mark.parametrize("number", range(3))
def test_cremers_schwarz_scenarios(number):
    starts = YEARS[:-1, None] + np.linspace(0, 0.9, 10)
    linear, geometric = scenario(number, "linear-discount"), scenario(number, "log-linear")
    assert (np.diff(linear.forward(starts, starts + 0.1)) > 0).all()
    assert np.diff(geometric.forward(starts, starts + 0.1)) == pytest.approx(0, abs=1e-13)
    assert linear.arbitrage().empty
    assert geometric.arbitrage().empty


def test_arbitrage_finds_every_interval_and_step():
    curve = tf.InterpolatedCurve([1, 2, 2.0001, 3, 4], [1.01, 0.98, 0.981, 0.95, 0.96])
    expected = [[0, 1, 0.01], [2, 2.0001, 0.001], [3, 4, 0.01]]
    assert curve.arbitrage().to_numpy() == pytest.approx(np.array(expected), abs=1e-8)
    assert curve.arbitrage(until=10)["end_years"].iloc[-1] == 10
    assert scenario(1, "constant-zero").arbitrage()["start_years"].tolist() == [1, 2, 3]


def test_buckets_are_the_papers_theorem():
    early, late, share = 0.91, 0.89, 0.8
    ratio = late / early
    expected = {
        "linear-discount": [0, 1 - share, share],
        "log-linear": [0, (1 - share) * ratio**share, share * ratio ** (share - 1)],
    }
    for method, weights in expected.items():
        buckets = tf.InterpolatedCurve([1, 2], [early, late], method).bucket(1.8, 1)
        assert buckets["amount"].tolist() == pytest.approx(weights, abs=1e-8)


def test_linear_zero_buckets_need_cash_to_rebuild_the_factor():
    buckets = tf.InterpolatedCurve([1, 2], [0.91, 0.89], "linear-zero").bucket(1.8, 1)
    exponents = np.array([1.8 * 0.2, 0.9 * 0.8])
    expected = 0.88882386 * np.array([1 - exponents.sum(), *exponents])
    assert buckets["present_value"].tolist() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("extrapolation", ["flat-forward", "flat-zero"])
@pytest.mark.parametrize("method", ["log-linear", "natural-cubic", "monotone-convex"])
def test_buckets_keep_value_and_risk(method, extrapolation):
    curve = scenario(0, method, extrapolation=extrapolation)
    times, amounts = np.array([0.3, 1.7, 2, 3.9, 6]), np.array([5, -20, 5, 105, 50])
    moved = curve.discounts + 1e-6 * np.array([1, -2, 3, 1])
    other = tf.InterpolatedCurve(YEARS, moved, method, extrapolation=extrapolation)
    buckets = curve.bucket(times, amounts)
    for each in (curve, other):
        value = buckets["amount"] @ each.discount(buckets["maturity_years"])
        assert value == pytest.approx(amounts @ each.discount(times), abs=2e-8)


def test_linear_discount_stays_positive_far_out():
    discounts = np.exp(-np.array([0.05, 0.058, 0.064, 0.068]) * YEARS)
    curve = tf.InterpolatedCurve(YEARS, discounts, "linear-discount")
    assert 0 < curve.discount(50) < discounts[-1]
    with pytest.raises(tf.FitError, match="no discount factor above 0 at 50"):
        curve.with_extrapolation("model").discount(50)


def test_resampling_reports_its_error(tmp_path):
    # Forwards of 2% and 4% on one node of 3%: off by 100 bp throughout the first year.
    curve = tf.InterpolatedCurve([1, 2], np.exp([-0.02, -0.06]), settlement="2024-01-02")
    coarse = curve.on_nodes(["2026-01-01"])
    assert (coarse.zero_error_bp, coarse.forward_error_bp) == pytest.approx((100, 100))
    assert coarse.settlement == curve.settlement
    assert curve.on_nodes([0, 0.5, 1, 2]).zero_error_bp < 1e-3
    coarse.save(tmp_path / "curve.json")
    assert tf.load_curve(tmp_path / "curve.json").zero_error_bp == coarse.zero_error_bp


def test_a_fitted_curve_resamples():
    fitted = tf.Svensson().fit(tf.datasets.bunds_1998())
    nodes, grid = np.arange(1.0, 10), np.linspace(0.001, 9, 5000)
    copy = fitted.on_nodes(nodes, "monotone-convex")
    assert copy.discount(nodes) == pytest.approx(fitted.discount(nodes))
    gap = 1e4 * np.abs(copy.zero(grid) - fitted.zero(grid)).max()
    assert copy.zero_error_bp == pytest.approx(gap, rel=0.05)


def test_long_and_empty_arrays():
    times, curve = np.linspace(0, 4, 20_001), scenario(2, "monotone-convex")
    np.testing.assert_allclose(curve.discount(times), np.exp(-0.07 * times), rtol=1e-13)
    assert curve.forward([]).shape == (0,)


def test_later_changes_to_the_inputs_do_not_reach_the_curve():
    times, discounts = np.array([1.0, 2.0]), np.array([0.9, 0.8])
    curve = tf.InterpolatedCurve(times, discounts)
    discounts[:] = 0.5
    assert curve.discount(1) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("times", "discounts", "method", "message"),
    [
        ([2, 1], [0.9, 0.95], "log-linear", "not in order: 1 years follows 2"),
        ([1, 2, 2], [0.95, 0.9, 0.9], "log-linear", "node at 2 years is repeated"),
        ([1, 2], [0.95, 0], "log-linear", "at 2 years is 0; it must be above 0"),
        ([1, 2], [-0.1, 0.9], "linear-discount", "at 1 years is -0.1"),
        ([1, 2], [1.002, 0.99], "linear-log-zero", "log of zero rates.*at 1 years is -0.1998%"),
        ([1, 2], [97, 93], "log-linear", "price per 100"),
        ([0, 1], [0.99, 0.9], "log-linear", "at time 0 is 1"),
        ([0], [1], "log-linear", "node after time 0"),
        ([1, 2], [0.9], "log-linear", "2 times and 1 discount"),
        ([1, 2], [0.9, np.nan], "log-linear", "finite"),
    ],
)
def test_bad_nodes(times, discounts, method, message):
    with pytest.raises(tf.InputError, match=message):
        tf.InterpolatedCurve(times, discounts, method)


def test_rates_given_as_discount_factors_are_warned_of():
    with pytest.warns(tf.TermfitWarning, match="If they are rates"):
        tf.InterpolatedCurve([1, 2], [0.03, 0.035])
