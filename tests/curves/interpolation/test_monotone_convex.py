import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import termfit as tf


def curve(forwards, widths=1.0):
    widths = np.broadcast_to(widths, len(forwards))
    return tf.InterpolatedCurve(
        np.cumsum(widths), np.exp(-np.cumsum(widths * forwards)), "monotone-convex"
    )


def papers_g(g0, g1, x):
    """Equations 27 to 34, one point at a time."""
    if g0 * g1 > 0:
        eta, level = g1 / (g1 + g0), -g0 * g1 / (g0 + g1)
        if x < eta:
            return level + (g0 - level) * ((eta - x) / eta) ** 2
        return level + (g1 - level) * ((x - eta) / (1 - eta)) ** 2
    if abs(g1) > 2 * abs(g0):
        eta = (g1 + 2 * g0) / (g1 - g0)
        return g0 if x <= eta else g0 + (g1 - g0) * ((x - eta) / (1 - eta)) ** 2
    if abs(g0) > 2 * abs(g1):
        eta = 3 * g1 / (g1 - g0)
        return g1 if x >= eta else g1 + (g0 - g1) * ((eta - x) / eta) ** 2
    return g0 * (1 - 4 * x + 3 * x**2) + g1 * (-2 * x + 3 * x**2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("g0", "g1"), [(-3, 4), (-1, 5), (-5, 1), (2, 3), (-1, 2), (-2, 1)], ids=str
)
def test_each_sector_against_the_paper(g0, g1, sign):
    g0, g1 = sign * g0 / 1000, sign * g1 / 1000
    made = curve([0.05 + 2 * g0, 0.05, 0.05 + 2 * g1])
    for x in np.linspace(0, 1, 11):
        assert made.forward(1 + x) == pytest.approx(0.05 + papers_g(g0, g1, x), abs=1e-13)
        area = quad(lambda u: 0.05 + papers_g(g0, g1, u), 0, x, epsabs=1e-13)[0]
        assert np.log(made.discount(1) / made.discount(1 + x)) == pytest.approx(area, abs=1e-10)


def test_knot_forwards_are_equations_22_to_24():
    made = curve([0.03, 0.04], [1.0, 3.0])
    assert made.forward([0, 1, 4]) == pytest.approx([0.02875, 0.0325, 0.04375])


def check(made):
    grid = np.linspace(0, made.horizon, 4001)
    forwards = made.forward(grid)
    assert made.discount(made.times) == pytest.approx(made.discounts, rel=1e-13)
    assert made.zero(made.times - 1e-10) == pytest.approx(made.zero(made.times + 1e-10), abs=1e-8)
    # A jump in the zero rate would be a period forward far beyond the instantaneous ones.
    bound = 3 * np.abs(made.forward(np.append(0, made.times[:-1]), made.times)).max()
    assert np.abs(made.forward(grid[:-1], grid[1:])).max() <= bound + 1e-10
    assert np.isfinite(forwards).all()
    return forwards


@pytest.mark.parametrize(
    "forwards",
    [
        [0.05] * 4,
        [0.0] * 3,
        [0.05],
        [0.03, 0.03, 0.05, 0.05],
        [0.04, 0.04, 0.06],
        [0.06, 0.04, 0.04],
        [0.02, 0.0, 0.02],
        [-0.005, -0.002, 0.003, -0.001],
    ],
    ids=str,
)
def test_cases_that_others_got_wrong(forwards):
    found = check(curve(forwards))
    if min(forwards) >= 0:
        assert found.min() > -1e-14


def test_g_of_zero_at_one_end_leaves_the_interval_flat():
    inside = np.linspace(1.001, 1.999, 9)
    assert curve([0.04, 0.04, 0.06]).forward(inside) == pytest.approx(0.04)
    assert curve([0.06, 0.04, 0.04]).forward(inside) == pytest.approx(0.04)


def test_the_collar_holds_at_the_first_and_last_node():
    made = curve([0.001, 0.08, 0.001])
    assert made.forward([0, 1, 2, 3]) == pytest.approx([0, 0.002, 0.002, 0], abs=1e-14)


def test_the_collar_is_off_only_beside_negative_forwards():
    made = curve([-0.01, -0.004, 0.03, 0.001])
    assert made.forward([0, 1, 2, 3]) == pytest.approx([-0.0115, -0.007, 0.013, 0.002])


def test_prices_do_not_jump_as_a_forward_crosses_zero():
    above, below = (curve([0.02, tiny, 0.02]).discount(1.25) for tiny in (1e-12, -1e-12))
    assert above == pytest.approx(below, abs=1e-9)


def intervals(least):
    forwards = st.floats(least, 0.15) | st.sampled_from([0.01, 0.05])
    return st.lists(st.tuples(forwards, st.floats(0.01, 5)), min_size=1, max_size=10)


@given(intervals(1e-6))
def test_positive_discrete_forwards_give_positive_forwards(pairs):
    assert check(curve(*np.transpose(pairs))).min() > -1e-13


@given(intervals(-0.02))
def test_any_forwards_give_a_continuous_curve_through_the_nodes(pairs):
    check(curve(*np.transpose(pairs)))
