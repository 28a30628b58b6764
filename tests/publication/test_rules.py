"""A release that termfit 1.0 began goes on by its rules, until it is moved."""

import json
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import termfit as tf
from termfit.publication.config import Config

FROZEN = Path(__file__).parents[1] / "frozen"
# What termfit 1.0.0 publishes at 2, 5, 10 and 30 years, given the prices that `old` adds.
THIRD_DAY_BY_1_0 = [3.774178, 3.68619, 3.910718, 4.320329]


@pytest.fixture
def old(desk, monkeypatch):
    """The config of the frozen release of version 1, with a third day's prices waiting."""
    monkeypatch.chdir(shutil.copytree(FROZEN / "release-1", desk.folder / "frozen"))
    desk.days[2][1][::2].to_csv("prices/third.csv", index=False)
    return tomllib.loads(Path("publish.toml").read_text())


def zeros():
    return pd.read_csv("release/curves.csv")["zero_pct"].tolist()


def manifest():
    return json.loads(Path("release/manifest.json").read_text())


def test_a_new_day_has_the_numbers_and_settings_of_1_0(old):
    before = manifest()
    release = tf.publish(old)
    assert zeros()[8:] == pytest.approx(THIRD_DAY_BY_1_0, abs=2e-6)
    assert (manifest()["version"], manifest()["settings"]) == (1, before["settings"])
    assert "`revise=True`" in release.notes[-1]


@pytest.mark.filterwarnings("ignore:.*contradicts itself")
def test_a_row_that_1_0_fitted_and_that_now_contradicts_itself_waits_for_the_move(old):
    before, prices = zeros(), pd.read_csv("prices/synthetic.csv")
    yields = tf.read_quotes(prices, "gilt")["yield_pct"] + (prices["id"] == "SYNTH09")
    prices.assign(yield_pct=yields).to_csv("prices/synthetic.csv", index=False)
    assert (len(tf.publish(old).added), zeros()[:8]) == (1, before)
    tf.publish(old, revise=True)
    left_out = manifest()["days"]["2024-01-02"]["exclusions"]
    assert left_out["contradicts itself: its yield is not that of its terms"] == ["SYNTH09"]


@pytest.mark.parametrize("name", ["boe", "bundesbank", "ecb", "fed"])
def test_a_house_style_or_a_style_object_has_the_old_rules_too(old, name):
    Path("house.toml").write_text(f'style = "{name}"\nname = "ours"')
    config = {key: old[key] for key in ("market", "prices", "out")} | {"name": "ours"}
    named, *others = (
        Config.of({**config, "style": style}, rules_version=1).settings()
        for style in (name, "house.toml", replace(tf.Style.named(name), name="ours"))
    )
    assert others == [named, named]


def test_correcting_one_price_changes_no_other_day(old):
    tf.publish(old)
    before, prices = zeros(), pd.read_csv("prices/third.csv")
    prices.loc[5, "clean_price"] += 0.05
    prices.to_csv("prices/third.csv", index=False)
    assert tf.publish(old, revise=True).revisions == ("2024-01-04 has other prices or settings",)
    assert zeros()[:8] == before[:8]
    assert "rules_version" not in manifest()


def test_moving_needs_revise_keeps_the_old_figures_and_lasts(old):
    before = Path("release/curves.csv").read_bytes()
    with pytest.raises(tf.InputError, match=r"rules move from version 1 to 2.*`revise=True`"):
        tf.publish({**old, "rules_version": 2})
    pinned = {**old, "rules_version": 1, "end": "2024-01-03"}
    assert tf.publish(pinned, revise=True).revisions == ()
    tf.publish(old, revise=True)
    assert Path("release/revisions/001/curves.csv").read_bytes() == before
    assert not any("1.0" in note for note in tf.publish(old).notes)
    tf.publish({**old, "out": "new"})
    assert Path("release/fits.jsonl").read_bytes() == Path("new/fits.jsonl").read_bytes()
    assert (manifest()["version"], manifest()["rules_version"]) == (2, 2)


def test_a_release_of_version_2_opens_verifies_and_appends(desk):
    folder = shutil.copytree(FROZEN / "release-2", desk.folder / "frozen")
    assert tf.verify_release(folder / "release") == []
    before = (folder / "release" / "curves.csv").read_text()
    # A file that has changed is judged again, so this also holds the days' digests.
    prices = desk.days[2][1][::2].assign(date="2024-04-03")
    prices.to_csv(folder / "prices" / "synthetic.csv", index=False, header=False, mode="a")
    with pytest.warns(tf.TermfitWarning, match="Skipped 1 of"):
        release = tf.publish(folder / "publish.toml")
    assert (len(release.added), release.revisions, release.skipped) == (1, (), ())
    assert (folder / "release" / "curves.csv").read_text().startswith(before)
    assert [*json.loads((folder / "release" / "manifest.json").read_text())["skipped"]]
