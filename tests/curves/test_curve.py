import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import termfit as tf
from tests.markets import TRUE_CURVE, invented_market


@dataclass(frozen=True, eq=False)
class Linear(tf.Curve):
    """A forward rate of level + slope t, for which every rate has a closed form."""

    level: float = 0.03
    slope: float = 0.0

    def _log_discount(self, times):
        return -self.level * times - self.slope * times**2 / 2

    def _log_discount_slope(self, times):
        return -self.level - self.slope * times


def test_every_rate_follows_from_the_log_discount_factor():
    curve = Linear(slope=0.002)
    assert curve.discount(0) == 1
    assert curve.zero([0, 10]) == pytest.approx([0.03, 0.04])
    assert (curve.forward(10), curve.forward(2, 4), curve.forward(3, 3)) == pytest.approx(
        (0.05, 0.036, 0.036)
    )
    assert curve.zero(10, compounding="annual") == pytest.approx(np.expm1(0.04))
    assert curve.zero(10, compounding="simple") == pytest.approx(np.expm1(0.4) / 10)


def test_the_par_rate_of_a_flat_curve_is_its_rate_compounded():
    assert Linear().par([1, 30]) == pytest.approx(2 * np.expm1(0.015))
    assert Linear(frequency=1).par(5) == pytest.approx(np.expm1(0.03))
    assert Linear().par([0, 0.25]) == pytest.approx([0.03, 4 * np.expm1(0.0075)])


@pytest.mark.parametrize(
    "date",
    [
        "2025-01-01",
        dt.date(2025, 1, 1),
        pd.Timestamp("2025-01-01 15:00"),
        np.datetime64("2025-01-01"),
    ],
)
def test_a_date_counts_actual_days_from_settlement(date):
    curve = Linear(settlement="2024-01-02")
    assert curve.discount(date) == pytest.approx(np.exp(-0.03))
    assert curve.discount(pd.Series([date, date])) == pytest.approx([np.exp(-0.03)] * 2)


def test_results_have_the_shape_of_the_times():
    for rate in (TRUE_CURVE.discount, TRUE_CURVE.zero, TRUE_CURVE.forward, TRUE_CURVE.par):
        assert isinstance(rate(1), float)
        assert rate(np.ones((2, 3))).shape == (2, 3)
        assert rate([]).shape == (0,)


@pytest.mark.parametrize(
    ("rule", "zero", "forward"),
    [("flat-forward", 0.045, 0.05), ("flat-zero", 0.04, 0.04), ("model", 0.05, 0.07)],
)
def test_extrapolation_is_as_named(rule, zero, forward):
    curve = Linear(slope=0.002, horizon=10).with_extrapolation(rule)
    assert (curve.zero(20), curve.forward(20)) == pytest.approx((zero, forward))


@pytest.mark.parametrize(
    ("t", "message"),
    [
        (11, "ends at 10"),
        (-1, "before"),
        (3650, "days"),
        (np.nan, "finite"),
        ("2025-01-01", "settlement"),
    ],
)
def test_a_time_that_cannot_be_answered_is_refused(t, message):
    with pytest.raises(tf.InputError, match=message):
        Linear(horizon=10, extrapolation="raise").zero(t)


def test_a_later_matrix_is_priced_for_its_own_settlement():
    matrix = invented_market(8)
    earlier = Linear(settlement="2023-06-01")
    np.testing.assert_allclose(earlier.price(matrix), Linear().price(matrix))
    with pytest.raises(tf.InputError, match="cannot price"):
        Linear(settlement="2024-06-01").price(matrix)


@pytest.mark.parametrize("form", [{}, {"adjusted": True}, {"compounding": "annual"}])
def test_svenssons_forwards_integrate_to_its_zero_rates(form):
    curve = replace(TRUE_CURVE, **form)
    assert quad(curve.forward, 0, 12)[0] / 12 == pytest.approx(curve.zero(12), abs=1e-12)
    assert curve.zero(0) == pytest.approx(curve.zero(1e-7), abs=1e-8)


@pytest.mark.parametrize("form", [{}, {"adjusted": True}, {"compounding": "annual"}])
def test_svenssons_gradient_matches_bumping(form):
    times, x = np.array([0, 0.4, 3, 25]), np.append(TRUE_CURVE.betas, np.log(TRUE_CURVE.taus))

    def log_discounts(x):
        return np.log(tf.SvenssonCurve(x[:4], np.exp(x[4:]), **form).discount(times))

    bumped = [(log_discounts(x + h) - log_discounts(x - h)) / 2e-6 for h in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(replace(TRUE_CURVE, **form).gradient(times).T, bumped, atol=1e-7)


def test_svenssons_zero_rate_is_his_formula():
    x, y = 5 / 1.5, 5 / 9
    slope = (1 - np.exp(-x)) / x
    expected = (
        0.04
        - 0.02 * slope
        + 0.015 * (slope - np.exp(-x))
        + 0.02 * ((1 - np.exp(-y)) / y - np.exp(-y))
    )
    assert TRUE_CURVE.zero(5) == pytest.approx(expected, abs=1e-15)
    assert replace(TRUE_CURVE, compounding="annual").discount(5) == pytest.approx(
        (1 + expected) ** -5
    )


def test_a_tenor_is_its_nominal_years():
    assert TRUE_CURVE.zero("10Y") == TRUE_CURVE.zero(10)
    np.testing.assert_equal(TRUE_CURVE.discount(["6M", "3Y6M"]), TRUE_CURVE.discount([0.5, 3.5]))


def test_betas_in_percent_are_warned_of():
    with pytest.warns(tf.TermfitWarning, match="divide by 100"):
        tf.SvenssonCurve((4.1, -1.9, 0.0, -2.7), (0.5, 2.2))


def test_pricing_a_bare_bond_names_the_way_to_do_it():
    with pytest.raises(tf.InputError, match="from_instruments"):
        TRUE_CURVE.price(tf.Bond(4, "2030-06-07", market="gilt"))
