import datetime as dt
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf

ALL = ["nominal", "real", "inflation"]
FROZEN = Path(__file__).parents[1] / "frozen" / "release-3"
DAY = dt.date(2024, 6, 28)


@pytest.fixture(scope="module")
def last_days():
    return list(pd.read_csv(tf.datasets.path("synthetic_linkers.csv.gz")).groupby("date"))[-4:]


@pytest.fixture
def desk(desk, last_days):
    """The days are 25 to 28 June 2024, and May's index counts as known from the 26th."""
    desk.days = last_days
    desk.index = desk.folder / "index.txt"
    months = pd.read_csv(tf.datasets.path("synthetic_price_index.csv")).tail(17)
    months.set_axis(["month", "RPI"], axis=1).iloc[1:].to_csv(desk.index, index=False)
    desk.three = {"curves": ALL, "price_index": desk.index}
    return desk


def without_manifest(files):
    return {name: data for name, data in files.items() if name != "manifest.json"}


def test_the_banks_three_workbooks_hold_nominal_less_real(desk):
    desk.arrive(3)
    desk.publish(**desk.three)
    assert tf.verify_release(desk.out) == []
    books = ("boe_style.xlsx", "boe_style_real.xlsx", "boe_style_inflation.xlsx")
    curves = [tf.read_curves(desk.out / name, sheet="4. spot curve")[DAY] for name in books]
    assert [curve.kind for curve in curves] == ALL
    tenors = np.array([2.5, 5, 10, 30])
    nominal, real, inflation = (curve.zero(tenors) for curve in curves)
    np.testing.assert_allclose(inflation, nominal - real, atol=2e-8)
    true = tf.SvenssonCurve((0.033, -0.003, 0.0), (3.0,))
    np.testing.assert_allclose(inflation[2:], true.zero(tenors[2:]), atol=5e-4)
    for name in ("curves_inflation.csv", "fits_inflation.jsonl"):
        curve = tf.read_curves(desk.out / name)[DAY]
        assert (curve.kind, curve.zero(10)) == ("inflation", pytest.approx(inflation[2], abs=1e-8))


def test_the_tips_file_has_the_feds_shape(desk):
    desk.arrive(3)
    desk.publish(style="fed", curves=ALL, sample={"drop_newest": 0, "drop_terms": []})
    tips = pd.read_csv(desk.out / "fed_style_tips.csv", skiprows=18).iloc[0]
    nominal = pd.read_csv(desk.out / "fed_style.csv", skiprows=9).iloc[0]
    assert len(tips) == 127
    for ours, real, money in (("10", "Y10", "Y10"), ("PY10",) * 3, ("1F04",) * 3):
        gap = nominal[f"SVEN{money}"] - tips[f"TIPS{real}"]
        assert tips[f"BKEVEN{ours}"] == pytest.approx(gap, abs=2e-6)
    curve = tf.read_curves(desk.out / "fed_style_tips.csv")[DAY]
    assert (curve.kind, 100 * curve.zero(7)) == ("real", pytest.approx(tips["TIPSY07"], abs=1e-6))
    annuity = curve.discount(np.arange(5.5, 10.1, 0.5)).sum() / 2
    par = 100 * (curve.discount(5) - curve.discount(10)) / annuity
    assert tips["TIPS5F5"] == pytest.approx(par, abs=1e-5)


@pytest.mark.filterwarnings("ignore::termfit.TermfitWarning")
@pytest.mark.parametrize(
    ("style", "market", "index", "real", "treated"),
    [
        ("fed", "gilt", "RPI", {}, True),
        ("boe", "gilt", "RPI", {"lag": False}, False),
        ("boe", "ust", "CPIAUCNS", {}, False),
        ("fed", "ust", "CPIAUCNS", {"lag": True}, True),
    ],
)
def test_the_lag_goes_by_the_market_in_any_style(desk, style, market, index, real, treated):
    desk.index.write_text(desk.index.read_text().replace("RPI", index))
    desk.arrive(3)
    desk.publish(**desk.three, style=style, market=market, real=real, layout="tidy", waive=[DAY])
    assert (tf.load_curve(desk.out / "curve_real.json").matrix.lag_factors is not None) == treated
    [settings] = json.loads(desk.files()["manifest.json"])["settings"].values()
    assert settings["real"]["lag"] is treated


def test_day_by_day_with_a_growing_index_gives_the_same_bytes(desk):
    whole = desk.index.read_text()
    desk.index.write_text("Release date,25-06-2024\n" + whole)
    desk.arrive(0)
    desk.publish(**desk.three, layout="tidy")
    desk.index.write_text(whole + "2024-06,121.0\n")
    desk.arrive(1)
    assert desk.publish(**desk.three, layout="tidy").revisions == ()
    desk.publish(**desk.three, layout="tidy", out=desk.folder / "once")
    assert without_manifest(desk.files()) == without_manifest(desk.files(desk.folder / "once"))

    desk.index.write_text(whole[: whole.index("2024-04")] + "2024-04,121.9\n2024-05,122\n")
    with pytest.raises(tf.InputError, match="has other inputs to its real curve"):
        desk.publish(**desk.three, layout="tidy")
    desk.index.write_text(whole[: whole.index("2024-05")])
    with pytest.raises(tf.InputError, match="no figure for 2024-05"):
        desk.publish(**desk.three, layout="tidy")


def test_curves_are_added_without_a_revision_and_withdrawn_only_with_one(desk):
    desk.arrive(2, 3)
    desk.publish(layout="tidy")
    before = without_manifest(desk.files())
    (desk.folder / "2024-06-27.csv").unlink()
    with pytest.warns(tf.TermfitWarning, match="no real curve on 2024-06-27"):
        release = desk.publish(**desk.three, layout="tidy")
    assert (release.added, release.revisions) == ((DAY,), ())
    after = desk.files()
    nominal = {**after, "report.html": after["report_nominal.html"]}
    assert {name for name in before if before[name] != nominal[name]} == {"explorer.html"}
    assert json.loads(after["manifest.json"])["version"] == 3

    desk.arrive(2)
    assert desk.publish(**desk.three, layout="tidy").added == (dt.date(2024, 6, 27),)
    with pytest.raises(tf.InputError, match="the real curve is withdrawn"):
        desk.publish(layout="tidy")
    desk.publish(layout="tidy", revise=True)
    now = without_manifest(desk.files())
    assert {name: data for name, data in now.items() if "/" not in name} == before
    assert "revisions/001/curves_real.csv" in now


def test_a_linkers_bad_price_holds_the_whole_day_or_is_left_out(desk):
    def slip(prices):
        prices.loc[prices["id"] == "SYNTH28", "clean_price"] += 6
        return prices

    desk.arrive(2)
    desk.arrive(3, change=slip)
    with pytest.raises(tf.GateError, match=r"2024-06-28: Real curve: .*SYNTH28"):
        desk.publish(curves=ALL, layout="tidy")
    assert not desk.out.exists()
    with pytest.warns(tf.TermfitWarning, match="Real curve: SYNTH28 is left out as a stray"):
        desk.publish(curves=["real"], layout="tidy", stray_prices="exclude")
    assert [name for name in desk.files() if name.endswith(".csv")] == ["curves_real.csv"]
    (desk.out / "fits_real.jsonl").write_text("")
    assert tf.verify_release(desk.out) == ["fits_real.jsonl was changed"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"curves": ["nominal", "reel"]}, "Did you mean 'real'"),
        ({"price_index": "rpi.csv"}, "price_index is for a real curve"),
        ({"curves": ALL, "real": {"lag": True}}, "needs the price index"),
        ({"curves": ALL, "real": {"tenor": [5]}}, "Did you mean 'tenors'"),
    ],
)
def test_a_config_that_cannot_be_meant_is_refused(desk, keys, message):
    with pytest.raises(tf.InputError, match=message):
        desk.publish(**keys)


def test_a_release_of_version_3_opens_verifies_and_appends(desk):
    folder = shutil.copytree(FROZEN, desk.folder / "frozen")
    assert tf.verify_release(folder / "release") == []
    before = (folder / "release" / "curves_inflation.csv").read_text()
    desk.days[3][1].to_csv(folder / "prices" / "later.csv", index=False)
    release = tf.publish(folder / "publish.toml")
    assert (release.added, release.revisions) == ((DAY,), ())
    assert (folder / "release" / "curves_inflation.csv").read_text().startswith(before)


def test_a_frozen_releases_prices_read_again_revise_no_real_day(desk):
    folder = shutil.copytree(FROZEN.with_name("release-3-explorer"), desk.folder / "frozen")
    (folder / "prices" / "synthetic.csv").rename(folder / "prices" / "renamed.csv")
    release = tf.publish(folder / "publish.toml")
    assert (len(release.dates), release.added, release.revisions) == (2, (), ())


@pytest.mark.filterwarnings("ignore::termfit.TermfitWarning")
def test_linkers_settle_on_the_day_that_the_nominal_bonds_accrued_shows(market_data):
    file = market_data / "de/bundesbank_workbook_2022-08.xlsx"
    quotes = tf.read_quotes(file, curve="inflation", sheet="05.08.2022")
    sound = quotes[quotes["status"] == "ok"]
    assert {*sound["kind"]} == {"bond", "linker"}
    assert {*sound["settlement"].astype(str)} == {"2022-08-08"}
