import pickle
from dataclasses import dataclass

import numpy as np
import pytest
import QuantLib as ql
from scipy.interpolate import Akima1DInterpolator, CubicSpline, PchipInterpolator

import termfit as tf
from termfit.curves.interpolation import interpolants
from termfit.curves.interpolation.schemes import SCHEMES
from termfit.storable import Storable

pytestmark = pytest.mark.filterwarnings("ignore:The quartic")

TIMES = np.array([0.2, 1, 2, 3.4, 5, 10, 20])
RATES = np.array([0.031, 0.034, 0.039, 0.037, 0.0375, 0.042, 0.044])
DISCOUNTS = np.exp(-RATES * TIMES)
KNOTS, GRID = np.append(0, TIMES), np.linspace(0.013, 19.99, 301)


def curve(method, nodes=None):
    return tf.InterpolatedCurve(TIMES[:nodes], DISCOUNTS[:nodes], method)


@pytest.mark.parametrize("nodes", [1, 2, 3, 7])
@pytest.mark.parametrize("method", SCHEMES)
def test_every_scheme_recovers_nodes_and_differentiates_itself(method, nodes):
    made = curve(method, nodes)
    assert made.discount(KNOTS[: nodes + 1]) == pytest.approx([1, *DISCOUNTS[:nodes]], abs=1e-13)
    assert made.forward(GRID) == pytest.approx(made.forward(GRID - 1e-6, GRID + 1e-6), abs=1e-8)


@pytest.mark.parametrize("method", SCHEMES)
def test_every_scheme_saves_and_pickles(method, tmp_path):
    made = curve(method)
    expected = made.discount(GRID)
    made.save(tmp_path / "curve.json")
    assert (tf.load_curve(tmp_path / "curve.json").discount(GRID) == expected).all()
    assert (pickle.loads(pickle.dumps(made)).discount(GRID) == expected).all()


@pytest.mark.parametrize("method", [name for name in SCHEMES if "discount" not in name])
def test_a_flat_curve_stays_flat(method):
    flat = tf.InterpolatedCurve(TIMES, np.exp(-0.07 * TIMES), method)
    assert flat.forward(GRID) == pytest.approx(0.07, abs=1e-11)


@pytest.mark.filterwarnings("ignore:.* is deprecated:FutureWarning")
@pytest.mark.parametrize(
    ("method", "peer", "nodes"),
    [
        ("log-linear", ql.DiscountCurve, [1, *DISCOUNTS]),
        ("linear-zero", ql.ZeroCurve, [RATES[0], *RATES]),
        ("linear-log-zero", ql.LogLinearZeroCurve, [RATES[0], *RATES]),
        ("natural-cubic", ql.NaturalCubicZeroCurve, [RATES[0], *RATES]),
        ("bessel", ql.ParabolicCubicZeroCurve, [RATES[0], *RATES]),
        ("cubic-discount", ql.NaturalCubicDiscountCurve, [1, *DISCOUNTS]),
        ("log-cubic", ql.NaturalLogCubicDiscountCurve, [1, *DISCOUNTS]),
        ("bessel-rate-time", ql.LogParabolicCubicDiscountCurve, [1, *DISCOUNTS]),
    ],
)
def test_against_quantlib(method, peer, nodes):
    theirs = peer([ql.Date(2, 1, 2024) + round(365 * t) for t in KNOTS], nodes, ql.Actual365Fixed())
    expected = [theirs.discount(t) for t in GRID.tolist()]
    assert curve(method).discount(GRID) == pytest.approx(expected, abs=1e-13)


def test_financial_cubic_against_scipy():
    spline = CubicSpline(KNOTS, [RATES[0], *RATES], bc_type=("natural", "clamped"))
    assert curve("financial-cubic").zero(GRID) == pytest.approx(spline(GRID), abs=1e-13)


def joined(interpolant, values, knots=KNOTS):
    return interpolant(knots, np.array(values, dtype=float)[:, None])


def test_end_conditions():
    values = np.append(0, RATES * TIMES)
    spline = joined(interpolants.quadratic_natural, values)
    assert [spline(0.1, 3), spline(20, 2)] == pytest.approx([0, 0], abs=1e-12)
    assert spline(TIMES - 1e-10, 2) == pytest.approx(spline(TIMES, 2), abs=1e-10)
    spline = joined(interpolants.quadratic, values)
    assert spline(np.append(GRID, 20), 3) == pytest.approx(0, abs=1e-12)
    assert spline(20, 1) == pytest.approx(0, abs=1e-14)


def test_hyman_is_monotone_between_nodes_and_bessel_where_that_is():
    zeros = curve("hyman").zero(np.linspace(KNOTS[:-1], TIMES, 50))
    direction = np.sign(np.diff(RATES, prepend=RATES[0]))
    assert (np.diff(zeros, axis=0) * direction > -1e-15).all()
    assert zeros[:, 0] == pytest.approx(RATES[0])
    parabola = (KNOTS + 5) ** 2
    assert joined(interpolants.hyman, parabola)(GRID)[:, 0] == pytest.approx((GRID + 5) ** 2)


def test_akima_is_akimas_where_bends_are_large_and_continuous_where_they_vanish():
    values = 1e6 * np.append(0, RATES)
    expected = Akima1DInterpolator(KNOTS, values)(GRID)
    assert joined(interpolants.akima, values)(GRID)[:, 0] == pytest.approx(expected, rel=1e-6)
    # Slopes of 1, 1, 3, 3: Akima's own slope in the middle jumps from 2 to 3 on any nudge.
    for nudge in (0, 1e-10):
        spline = joined(interpolants.akima, [nudge, 1, 2, 5, 8], np.arange(5.0))
        assert spline(2.0, 1) == pytest.approx(2, abs=1e-5)


def test_harmonic_is_pchip_inside_and_unfiltered_at_the_ends():
    values = np.append(0.04, RATES)
    slopes = joined(interpolants.harmonic, values)(KNOTS, 1)[:, 0]
    assert slopes[1:-1] == pytest.approx(PchipInterpolator(KNOTS, values)(KNOTS[1:-1], 1))
    assert slopes[-1] == pytest.approx(
        np.polyval(np.polyder(np.polyfit(KNOTS[-3:], values[-3:], 2)), 20)
    )


def test_the_quartic_forward_is_smoothest_and_warns():
    with pytest.warns(tf.TermfitWarning, match="oscillates"):
        quartic = curve("quartic-forward")
    grid = np.linspace(0, 20, 4001)
    forwards = quartic.forward(grid)

    def roughness(values):
        return (np.diff(values, 2) ** 2).sum()

    # Any change that keeps the nodes and the flat end must add roughness.
    change = np.polynomial.Polynomial.fromroots([*KNOTS, 20, 20]).deriv()(grid)
    change *= 1e-5 / np.abs(change).max()
    assert roughness(forwards) < min(roughness(forwards + change), roughness(forwards - change))


def test_hagan_west_linear_on_rates_goes_negative():
    made = tf.InterpolatedCurve([1, 2], np.exp([-0.08, -0.10]), "linear-zero")
    assert made.arbitrage()[["start_years", "end_years"]].to_numpy() == pytest.approx(
        np.array([[11 / 6, 2]])
    )


def test_hagan_west_zig_zag_and_its_parity():
    times = np.arange(1.0, 11)
    made = tf.InterpolatedCurve(
        times, np.exp(-np.where(times > 5, 0.06, 0.05) * times), "linear-forward"
    )
    assert made.forward([5, 6, 7, 8]) == pytest.approx([0.05, 0.17, -0.05, 0.17])
    times = np.sort(np.append(times, 6.5))
    made = tf.InterpolatedCurve(
        times, np.exp(-np.where(times > 5, 0.06, 0.05) * times), "linear-forward"
    )
    assert made.forward([7, 8]) == pytest.approx([0.17, -0.05])


def test_piecewise_constant():
    assert curve("constant-zero").zero([0.1, 1.5, 2, 2.01]) == pytest.approx(RATES[[0, 2, 2, 3]])
    assert curve("constant/forward").discount(GRID) == pytest.approx(
        curve("log-linear").discount(GRID)
    )


@dataclass(frozen=True)
class NotAKnot(Storable, tag="test-not-a-knot"):
    def __call__(self, knots, values):
        return CubicSpline(knots, values)


def test_a_scheme_from_outside_bootstraps_and_saves(tmp_path):
    matrix = tf.CashflowMatrix.from_par_rates(TIMES, RATES)
    made = tf.bootstrap(matrix, tf.Scheme(NotAKnot(), "rate-time"))
    assert made.par(TIMES) == pytest.approx(RATES, abs=1e-12)
    made.save(tmp_path / "curve.json")
    assert tf.load_curve(tmp_path / "curve.json").zero(7) == made.zero(7)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("exponential", "two schemes"),
        ("monotone_convex", "Did you mean 'monotone-convex'"),
        ("monotone-convex/zero", "rate-time alone"),
        ("constant/discount", "cannot start"),
        ("akima/forward", "cannot recover the nodes"),
        (CubicSpline, "a name or a Scheme"),
    ],
)
def test_bad_schemes(method, message):
    with pytest.raises(tf.InputError, match=message):
        curve(method)
