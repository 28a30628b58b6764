from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.history.scenarios import Scenarios

START = tf.SvenssonCurve((0.05, -0.01, 0.01), (1.4,), settlement="2024-12-31", horizon=10.0)
MOVES = np.array([[0, 0, 0], [0.01, 0, 0], [0, 0.01, -0.02]])
DRAWN = Scenarios(START, 1.0, START.betas + MOVES, 0)
BOOK = pd.DataFrame({"coupon": [0.0], "maturity": ["2029-12-31"], "nominal": [1e6]})
FLAT = tf.InterpolatedCurve([30], [np.exp(-0.9)], settlement="2024-12-31", currency="GBP")


def test_a_zero_coupon_bond_moves_with_each_scenario_s_change(cli, tmp_path):
    t = 1826 / 365
    slope = (1 - np.exp(-t / 1.4)) / (t / 1.4)
    values = 1e6 * np.exp(-t * (0.03 + MOVES @ [1, slope, slope - np.exp(-t / 1.4)]))
    priced = tf.price_bonds(BOOK, FLAT, "gilt", scenarios=DRAWN)
    assert priced.scenarios["value"].tolist() == pytest.approx(values)
    assert priced.total["mean_gain"].item() == pytest.approx(values.mean() - values[0])
    assert "taken to be GBP" in priced.notes[-1]

    book, curve, drawn = (tmp_path / name for name in ("book.csv", "curve.json", "drawn.json"))
    BOOK.to_csv(book, index=False)
    FLAT.save(curve)
    DRAWN.save(drawn)
    options = "--market=gilt", "--show=scenarios", "--format=csv"
    table = cli("price", book, "--on", curve, "--scenarios", drawn, *options).table
    assert table["gain"].tolist() == pytest.approx(values - values[0], abs=1e-4)


def test_scenarios_that_do_not_suit_the_bonds():
    def price(book=BOOK, **changed):
        drawn = replace(DRAWN, origin=replace(START, **changed))
        return tf.price_bonds(book, FLAT, "gilt", scenarios=drawn)

    for changed, message in (({"kind": "real"}, "be nominal"), ({"currency": "USD"}, "currencies")):
        with pytest.raises(tf.InputError, match=message):
            price(**changed)
    with pytest.raises(tf.InputError, match="need holdings"):
        price(BOOK.drop(columns="nominal"))
    with pytest.warns(tf.TermfitWarning, match="changes from 2020-01-31"):
        price(settlement="2020-01-31")
    with pytest.warns(tf.TermfitWarning, match="up to 3 years"):
        price(horizon=3.0)
