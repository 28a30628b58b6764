"""Term premia, on synthetic yields with known parameters and against the New York Fed's."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from benchmarks.premia import new_york_gaps, trials
from datasets.make_synthetic_premia import Economy, as_table
from termfit.arrays import rms
from termfit.reading.official.short_rates import read_short_rate

FROZEN = Path(__file__).parents[1] / "frozen" / "premia-1"
YIELDS, PREMIA = Economy().simulate(400, seed=3)
TABLE = as_table(YIELDS)


@pytest.fixture(scope="module")
def panel():
    return tf.read_yields(TABLE)


@pytest.fixture(scope="module")
def premia(panel):
    return tf.term_premia(panel)


def test_the_new_york_feds_figures(market_data):
    gaps = new_york_gaps(market_data / "long-run")
    assert gaps[2].shape == (769, 10)
    assert max(map(rms, gaps)) < 0.5


def test_known_parameters_are_recovered():
    found = trials(Economy(0.98), 6000, 2).mean()
    assert found["root"] == pytest.approx(0.98, abs=0.005)
    assert found["priced_root"] == pytest.approx(0.998, abs=1e-4)
    assert abs(found["error_bp"]) < 20


def test_intervals_cover_nine_times_in_ten():
    assert 0.85 < trials(Economy(0.98), 360, 50)[["2Y", "5Y", "10Y"]].mean(axis=None) < 0.95


def test_the_parts_add_up_to_the_given_yields(premia):
    table = premia.table
    assert table["fitted_pct"].to_numpy() == pytest.approx(YIELDS[:, 11::12].ravel(), abs=0.05)
    assert table["expected_pct"].add(table["premium_pct"]).values == pytest.approx(
        table["fitted_pct"].values
    )
    assert np.corrcoef(table["premium_pct"], PREMIA[:, 11::12].ravel())[0, 1] > 0.9


def test_forward_parts_follow_from_spot_parts(panel, premia):
    spot = premia.table.set_index(["maturity_years", "date"])
    found = tf.term_premia(panel, model=premia.model, rate="forward", tenors=[5, 10])
    assert "premium at 10 years" in premia.summary()
    assert "premium from 5 to 10 years" in found.summary()
    forward = found.table.query("start_years == 5")
    for part in ("fitted_pct", "expected_pct", "premium_pct"):
        assert forward[part].values == pytest.approx((2 * spot[part][10] - spot[part][5]).values)


def test_only_finished_months_are_estimated_on_and_every_day_is_split(premia):
    mid_month = TABLE.assign(date=TABLE["date"] + pd.Timedelta(days=9), **{"120M": TABLE["108M"]})
    found = tf.term_premia(pd.concat([TABLE, mid_month.tail(5)]))
    assert found.table["date"].nunique() == 405
    assert np.array_equal(found.model.lambda1, premia.model.lambda1)


def test_no_return_spans_a_gap(premia):
    found = tf.term_premia(TABLE.drop(range(100, 130)))
    # One return across the gap would swamp the variance of the returns' errors.
    assert found.model.s2 < 2 * premia.model.s2


def test_a_saved_model_leaves_old_dates_as_they_were(panel, tmp_path):
    early = tf.term_premia(panel.between(end="2015-12-31"))
    early.model.save(tmp_path / "model.json")
    later = tf.term_premia(panel, model=tmp_path / "model.json").table
    assert len(later) > len(early.table)
    assert later.head(len(early.table)).equals(early.table)


def test_a_model_must_be_of_the_historys_currency(premia, synthetic_history):
    few = tf.read_yields(synthetic_history.until(min(synthetic_history.models)))
    assert "taken to be GBP" in tf.term_premia(few, model=premia.model).notes[-1]
    with pytest.raises(tf.InputError, match="model is of USD"):
        tf.term_premia(few, model=replace(premia.model, currency="USD"))


@pytest.mark.parametrize("command", ["premia", "forecast"])
def test_nothing_is_written_into_a_release(cli, command, tmp_path):
    (tmp_path / "manifest.json").touch()
    assert "is a release" in cli(command, FROZEN / "yields.csv", "--out", tmp_path).err
    assert len(list(tmp_path.iterdir())) == 1


def test_a_model_is_saved_as_it_was_stored(tmp_path):
    tf.load_premium_model(FROZEN / "premia.json").save(again := tmp_path / "again.json")
    assert json.loads(again.read_bytes()) == json.loads((FROZEN / "premia.json").read_bytes())


def test_the_frozen_model_gives_its_figures():
    table = tf.term_premia(FROZEN / "yields.csv", model=FROZEN / "premia.json").table
    stored = pd.read_csv(FROZEN / "premia.csv")
    assert table.iloc[:, 1:].to_numpy() == pytest.approx(stored.iloc[:, 1:].to_numpy(), abs=1e-9)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"version": 2}, "upgrade"), ({"format": "x"}, "another format"), ({"model": {}}, "missing")],
)
def test_other_files_are_refused(change, words, tmp_path):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(json.loads((FROZEN / "premia.json").read_bytes()) | change))
    with pytest.raises(tf.InputError, match=words):
        tf.load_premium_model(path)


def test_doubts_are_raised():
    rising = as_table(YIELDS[:60] + 1.02 ** np.arange(60)[:, None]).drop(columns=["1M", "2M"])
    with pytest.warns(tf.TermfitWarning):
        said = " ".join(tf.term_premia(rising).warnings)
    assert all(words in said for words in ("is short", "explosive", "yield is extrapolated"))


def test_expected_rates_that_run_away_are_refused():
    soaring = as_table(YIELDS[:60] + 1.05 ** np.arange(60)[:, None])
    with pytest.raises(tf.FitError, match="run away"):
        tf.term_premia(soaring)


def test_the_short_rate_mends_a_doubtful_one_month_yield(premia):
    policy = pd.Series((YIELDS[:, 0] - 0.1) / 0.9, TABLE["date"].dt.to_period("M"))
    spoilt = TABLE.assign(**{"1M": TABLE["1M"] + (TABLE["date"] < "1995")})
    spoilt = tf.read_yields(spoilt)
    found = tf.term_premia(spoilt, short_rate=policy, short_rate_until="1994-12-31")
    assert "regression on the short rate on 120 month-ends" in found.notes[-1]
    # A little stays: the spoilt yield also bends the spline through its neighbours.
    mended, left = (one.table["premium_pct"] for one in (found, tf.term_premia(spoilt)))
    assert rms(mended - premia.table["premium_pct"]) < rms(left - premia.table["premium_pct"]) / 4


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
@pytest.mark.parametrize("step", ["MS", "D"])
def test_a_short_rate_shows_its_order_of_day_and_month(form, step, tmp_path):
    dates = pd.date_range("2020-01-01", periods=30, freq=step)
    pd.Series(4.0, dates.strftime(form)).to_csv(path := tmp_path / "policy.csv")
    assert read_short_rate(path).index.tolist() == dates.tolist()


def test_a_short_rate_may_start_in_a_later_column(tmp_path):
    (path := tmp_path / "policy.csv").write_text(",Date,Rate\n,2020-01-31,1.5\n,2020-02-29,1.25\n")
    assert read_short_rate(path).tolist() == [1.5, 1.25]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": "2017-06-01"}, "at least 22"),
        ({"tenors": [30]}, "up to 10 years"),
        ({"factors": 0}, "1 to 5"),
        ({"model": FROZEN / "premia.json", "end": "2000-01-01"}, "as it is"),
        ({"short_rate": pd.Series(YIELDS[:, 0] / 100, TABLE["date"])}, "decimals"),
        ({"short_rate": pd.Series(YIELDS[:, 0] * 100, TABLE["date"])}, "points from"),
        ({"short_rate": pd.Series(np.linspace(100, 300, 400), TABLE["date"])}, "points from"),
        ({"short_rate": TABLE}, "one column"),
    ],
)
def test_bad_settings_are_refused(panel, options, words):
    with pytest.raises(tf.InputError, match=words):
        tf.term_premia(panel, **options)


def test_the_command_writes_its_table_plot_and_model(cli, tmp_path):
    arguments = "premia", FROZEN / "yields.csv", "--model", FROZEN / "premia.json"
    run = cli(*arguments, "--out", tmp_path, "--format", "csv")
    assert list(run.table)[:5] == [
        "date",
        "maturity_years",
        "fitted_pct",
        "expected_pct",
        "premium_pct",
    ]
    assert {path.name for path in tmp_path.iterdir()} == {"premia.csv", "premia.json", "premia.png"}
    assert "90% interval" in run.err
