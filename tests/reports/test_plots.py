import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import termfit as tf


@pytest.fixture(scope="module")
def curve():
    return tf.fitter().fit(tf.datasets.bunds_1998())


@pytest.mark.parametrize("name", ["curve", "yields", "residuals", "band", "change"])
def test_a_plot_draws_on_the_axes_given_and_changes_no_global_setting(curve, name):
    ax, before = Figure().subplots(), dict(matplotlib.rcParams.copy())
    arguments = (curve, curve) if name == "change" else (curve,)
    assert getattr(tf.plots, f"plot_{name}")(*arguments, ax=ax) is ax
    assert ax.has_data()
    assert dict(matplotlib.rcParams.copy()) == before


def test_no_name_covers_a_point():
    quotes = tf.read_quotes(tf.datasets.path("synthetic_day.csv"), "gilt")
    curve = tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes))
    ax = tf.plots.plot_residuals(curve, Figure((8, 3)).subplots())
    ax.figure.draw_without_rendering()
    points = ax.transData.transform(curve.residuals[["maturity_years", "residual_bp"]])
    assert len(ax.texts) == 6
    for name in ax.texts:
        assert Text.get_window_extent(name).padded(2).count_contains(points) == 0


@pytest.mark.parametrize("rate", ["zero", "forward"])
def test_a_band_is_drawn_in_the_compounding_asked_for(curve, rate):
    [line] = tf.plots.plot_band(curve, rate, Figure().subplots(), compounding="annual").lines
    assert line.get_ydata() == pytest.approx(100 * np.expm1(getattr(curve, rate)(line.get_xdata())))


def test_a_long_name_beside_its_point_keeps_its_year():
    quotes = tf.read_quotes(tf.datasets.path("synthetic_day.csv"), market="gilt")
    quotes["name"] = "A very long-winded " + quotes["name"]
    curve = tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes))
    [richest] = curve.residuals.nsmallest(1, "residual_bp")["name"]
    ax = tf.plots.plot_residuals(curve, Figure().subplots(), labels=1)
    assert richest[-8:] in [text.get_text()[-8:] for text in ax.texts]
