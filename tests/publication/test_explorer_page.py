"""A release's explorer. Every price is synthetic."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.publication.manifest import manifest_bytes, read_manifest

PAGE, GONE = "explorer.html", "SYNTH15"


def without_one(prices):
    return prices[prices["id"] != GONE]


def data_of(folder):
    page = (folder / PAGE).read_text(encoding="utf-8")
    return json.loads(re.search('id="data" type="application/json">(.*?)</', page)[1])


def test_day_by_day_gives_the_same_page_though_a_bond_and_its_file_are_gone(desk):
    desk.arrive(0)
    desk.arrive(1, change=without_one)
    whole = tf.publish(desk.config(out=desk.folder / "whole")).folder
    desk.publish(date=desk.days[0][0])
    (desk.folder / f"{desk.days[0][0]}.csv").unlink()
    desk.publish()
    assert desk.files()[PAGE] == desk.files(whole)[PAGE]
    bonds, fit = data_of(desk.out)["bonds"]["nominal"], tf.load_curve(desk.out / "curve.json")
    assert bonds["names"][bonds["ids"].index(GONE)] == "Synthetic 1.25% Sep 2034"
    steps = {name: np.cumsum(one) for name, one in bonds["steps"].items()}
    latest, expected = steps["day"] == 1, fit.residuals.sort_values("id")
    assert steps["residual_bp"][latest] / 100 == pytest.approx(expected["residual_bp"], abs=0.006)
    years = steps["maturity_years"][latest] / 1000
    assert years == pytest.approx(expected["maturity_years"], abs=0.012)


@pytest.mark.parametrize("files_kept", [True, False])
def test_a_users_own_file_is_kept_and_the_page_comes_once_it_is_moved(desk, files_kept):
    desk.arrive(0)
    desk.publish()
    (desk.out / PAGE).unlink()
    forget_page(desk.out)
    (desk.out / PAGE).write_text("mine")
    desk.arrive(1, change=without_one)
    with pytest.warns(tf.TermfitWarning, match="left as it is"):
        desk.publish()
    assert desk.files()[PAGE] == b"mine"

    (desk.out / PAGE).unlink()
    if not files_kept:
        (desk.folder / f"{desk.days[0][0]}.csv").unlink()
    desk.arrive(2, change=without_one)
    desk.publish(date=desk.days[2][0])
    assert (GONE in data_of(desk.out)["bonds"]["nominal"]["ids"]) == files_kept
    assert (f"{GONE} are not drawn".encode() in desk.files()[PAGE]) != files_kept
    assert tf.verify_release(desk.out) == []


def test_a_release_of_1_0_gains_the_page_with_its_next_day(desk):
    folder = shutil.copytree(Path(__file__).parents[1] / "frozen/release-1", desk.folder / "old")
    desk.days[2][1][::2].to_csv(folder / "prices/third.csv", index=False)
    release = tf.publish(folder / "publish.toml")
    assert (release.revisions, tf.verify_release(release.folder)) == ((), [])
    data = data_of(release.folder)
    assert data["dates"] == list(map(str, release.dates))
    days = read_manifest(release.folder)["days"].values()
    assert sum(data["bonds"]["nominal"]["counts"]) == sum(day["bonds"] for day in days)


def test_a_frozen_page_hands_on_a_bond_whose_prices_are_gone(desk):
    frozen = Path(__file__).parents[1] / "frozen/release-3-explorer"
    folder = shutil.copytree(frozen, desk.folder / "old")
    assert tf.verify_release(folder / "release") == []
    prices = pd.read_csv(tf.datasets.path("synthetic_linkers.csv.gz")).query("date == '2024-06-28'")
    without_one(prices).to_csv(folder / "prices/synthetic.csv", index=False)
    bonds = data_of(tf.publish(folder / "publish.toml").folder)["bonds"]["nominal"]
    assert bonds["names"][bonds["ids"].index(GONE)] == prices.set_index("id")["name"][GONE]


def forget_page(folder):
    manifest = read_manifest(folder)
    del manifest["outputs"][PAGE], manifest["checksum"]
    (folder / "manifest.json").write_bytes(manifest_bytes(manifest))
