import importlib
import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit import upward
from termfit.storable import STORABLE
from termfit.storage.atomic import atomic_path, locked
from tests.markets import TRUE_CURVE

FROZEN = Path(__file__).parents[1] / "frozen" / "curves-1"
EXPECTED = pd.read_csv(FROZEN / "discounts.csv", index_col="file")


@pytest.mark.parametrize("name", EXPECTED.index)
def test_a_frozen_file_of_version_1_opens_whole(name, tmp_path):
    curve = tf.load_curve(FROZEN / name)
    np.testing.assert_allclose(
        curve.discount(EXPECTED.columns.astype(float)), EXPECTED.loc[name], rtol=1e-11
    )
    curve.save(tmp_path / name)
    assert set(json.loads((FROZEN / name).read_text())["curve"]) <= set(
        json.loads((tmp_path / name).read_text())["curve"]
    )
    if isinstance(curve, tf.FittedCurve):
        assert curve.residuals["residual_bp"].abs().max() < 60


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:40], "not a curve file"),
        (lambda text: "[]", "not a curve file"),
        (lambda text: "[" * 100_000, "not a curve file"),
        (lambda text: text.replace('"version": 1', '"version": 9'), "upgrade"),
        (
            lambda text: text.replace("svensson-curve", "os.system"),
            "import the code that defines it",
        ),
        (lambda text: text.replace('"taus"', '"lambdas"'), "not a curve file"),
        (lambda text: text.replace("9.0", "-9.0"), "taus are above 0"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, change, message):
    file = tmp_path / "curve.json"
    TRUE_CURVE.save(file)
    file.write_text(change(file.read_text()))
    with pytest.raises(tf.InputError, match=rf"curve\.json.*{message}"):
        tf.load_curve(file)


def test_a_missing_file_and_an_unwritable_place_are_named(tmp_path):
    with pytest.raises(tf.InputError, match=r"Cannot read .*none\.json"):
        tf.load_curve(tmp_path / "none.json")
    (tmp_path / "file").touch()
    with pytest.raises(tf.InputError, match="Cannot write"):
        TRUE_CURVE.save(tmp_path / "file" / "curve.json")


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    def write_half():
        with atomic_path(tmp_path / "table.csv") as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "table.csv").write_text("old")
    with pytest.raises(tf.InputError, match="No space left"):
        write_half()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_folder_takes_one_writer_at_a_time(tmp_path):
    with locked(tmp_path), pytest.raises(tf.InputError, match="Another run"), locked(tmp_path):
        pass


def test_a_frozen_fit_of_version_2_opens_whole():
    folder = FROZEN.with_name("curves-2")
    curve = tf.load_curve(folder / "held-by-bills.json")
    expected = pd.read_csv(folder / "held-by-bills.csv")
    pd.testing.assert_frame_equal(curve.band(expected["maturity_years"]), expected, rtol=1e-7)
    assert "hold the short end" in curve.notes[0]


@pytest.mark.parametrize("name", ["smooth-spread", "svensson-plausible", "smith-wilson-converging"])
def test_a_frozen_file_of_version_2_opens_whole_and_is_saved_alike(name, tmp_path):
    file = FROZEN.with_name("curves-2") / f"{name}.json"
    expected = pd.read_csv(file.with_name("discounts.csv"), index_col="file").loc[file.name]
    curve = tf.load_curve(file)
    np.testing.assert_allclose(curve.discount(expected.index.astype(float)), expected, rtol=1e-11)
    curve.save(again := tmp_path / "again.json")
    assert json.loads(again.read_bytes()) == json.loads(file.read_bytes())


def test_every_storable_class_and_added_field_is_in_a_frozen_sample():
    for module in upward.STORABLE_MODULES:
        importlib.import_module(f"termfit.{module}")
    ours = [kind for kind in STORABLE.values() if kind.__module__.startswith("termfit.")]
    marks = {f'"type": "{kind.tag}"' for kind in ours}
    marks |= {f'"{f.name}":' for kind in ours for f in fields(kind) if "since" in f.metadata}
    samples = "".join(file.read_text("utf-8") for file in FROZEN.parent.glob("*/*.json"))
    assert [mark for mark in marks if mark not in samples] == []


def test_a_curve_that_knows_its_currency_needs_version_2(tmp_path):
    for currency, version in ((None, 1), ("GBP", 2)):
        tf.InterpolatedCurve([1], [0.97], currency=currency).save(file := tmp_path / "curve.json")
        assert json.loads(file.read_bytes())["version"] == version


def test_a_fit_of_version_1_keeps_its_rules_and_its_version(tmp_path):
    curve = tf.load_curve(FROZEN / "vrp.json")
    curve.save(tmp_path / "again.json")
    assert curve.fitter.rules_version == 1
    assert json.loads((tmp_path / "again.json").read_bytes())["version"] == 1
