import json
from pathlib import Path

import pandas as pd
import pytest

import termfit as tf

FROZEN = Path(__file__).parents[1] / "frozen/curve-sets-1"


@pytest.fixture(scope="module")
def quotes():
    return tf.read_quotes(tf.datasets.path("synthetic_swaps.csv.gz"), date="latest")


@pytest.mark.parametrize("method", ["log-linear", "akima/zero", "linear/term-value"])
def test_a_bootstrapped_set_comes_back_whole(quotes, method, tmp_path):
    stale = quotes.assign(status=quotes["status"].mask(quotes.index == 3, "stale"))
    curves = tf.bootstrap_curves(stale, method=method)
    curves.save(tmp_path / "curves.json")
    back = tf.load_curve_set(tmp_path / "curves.json")
    swap = tf.Trade.swap("EURIBOR3M", "43M", 0.02, start="1M", date=curves.date)
    assert back.value(swap) == curves.value(swap)
    assert back.discount is back.forwards["ESTR"]
    for table in (
        lambda x: x.table(),
        lambda x: x.quotes,
        lambda x: x.exclusions,
        lambda x: x.jacobian([1, 5]),
        lambda x: tf.risk(swap, x).quotes,
    ):
        pd.testing.assert_frame_equal(table(back), table(curves), check_exact=True)


def test_a_fitted_curve_and_a_market_by_name(tmp_path):
    curves = tf.CurveSet(tf.NelsonSiegel().fit(tf.datasets.gilts_1996()), market="gbp")
    curves.save(tmp_path / "curves.json")
    back = tf.load_curve_set(tmp_path / "curves.json")
    assert back.forward("6M", "1998-03-02") == curves.forward("6M", "1998-03-02")


@pytest.mark.parametrize(
    ("name", "value"), [("bootstrapped", -0.007192373775240598), ("own", -0.007579427180073368)]
)
def test_the_frozen_samples_open_and_are_saved_alike(name, value, tmp_path):
    curves = tf.load_curve_set(FROZEN / f"{name}.json")
    swap = tf.Trade.swap("EURIBOR6M", "42M", 0.03, date="2024-03-12", market=curves.market)
    assert curves.value(swap) == pytest.approx(value, abs=1e-14)
    curves.save(again := tmp_path / "again.json")
    assert json.loads(again.read_bytes()) == json.loads((FROZEN / f"{name}.json").read_bytes())


def test_a_file_that_is_damaged_newer_or_of_the_other_kind_is_refused(tmp_path):
    path, document = tmp_path / "x.json", json.loads((FROZEN / "bootstrapped.json").read_bytes())
    with pytest.raises(tf.InputError, match="use load_curve_set"):
        tf.load_curve(FROZEN / "own.json")
    with pytest.raises(tf.InputError, match="for one curve use load_curve"):
        tf.load_curve_set(FROZEN.parent / "curves-1/svensson.json")
    document["bootstrap"]["value"]["nodes"]["value"][0] += 1e-4
    for change, message in [
        ({}, "do not price its quotes"),
        ({"version": 2}, "upgrade termfit"),
        ({"forwards": []}, r"x\.json is not a curve file"),
    ]:
        path.write_text(json.dumps(document | change), encoding="utf-8")
        with pytest.raises(tf.InputError, match=message):
            tf.load_curve_set(path)


def test_the_command_saves_the_set(cli, tmp_path):
    cli("bootstrap", tf.datasets.path("synthetic_swaps.csv.gz"), "--out", tmp_path)
    assert tf.load_curve_set(tmp_path / "curves.json").quotes["error_bp"].abs().max() < 1e-6
