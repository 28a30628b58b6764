import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import BSpline

from termfit.curves.bases import SplineBasis, clamped
from termfit.curves.basis_curves import ExponentCurve


@pytest.mark.parametrize("degree", range(6))
@pytest.mark.parametrize("intervals", [1, 2, 40])
def test_integrated_splines_are_scipys(degree, intervals):
    random = np.random.default_rng(intervals)
    breaks = np.append(0, np.cumsum(10 ** random.uniform(-2, 1, intervals)))
    knots = clamped(breaks, degree)
    times = np.append(breaks, random.uniform(0, 2 * breaks[-1] - breaks[-2], 200))
    theirs = BSpline(knots, np.eye(intervals + degree), degree)
    ours = SplineBasis(knots, degree, integrated=True)
    assert ours.values(times) == pytest.approx(theirs.antiderivative()(times), rel=1e-9, abs=1e-11)
    assert ours.slopes(times) == pytest.approx(theirs(times), abs=1e-9)
    nodes, rows = ours.roughness(min(degree, 2))
    weights = np.diff(breaks)[:, None] / 2 * np.polynomial.legendre.leggauss(4)[1]
    expected = np.sqrt(weights).reshape(-1, 1) * theirs(nodes, min(degree, 2))
    assert rows == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())

    coefficients = random.uniform(0, 0.1, intervals + degree)
    curve = ExponentCurve(ours, coefficients)
    assert curve.forward(times) == pytest.approx(theirs(times) @ coefficients, rel=1e-9)
    assert curve.discount(0) == 1


def test_a_default_history_imports_only_the_cheap_parts_of_scipy():
    program = """
import sys, termfit as tf
tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), "gilt", jobs=1)
print(*sys.modules)
"""
    modules = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "scipy.sparse" in modules
    assert not {"scipy.interpolate", "scipy.optimize", "scipy.stats"} & modules
