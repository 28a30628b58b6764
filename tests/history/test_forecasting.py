import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from benchmarks.forecasts import FORMS, TRUTHS, YEARS, coverage, simulated
from datasets import make_synthetic_yields as truth
from termfit.history import dynamic_nelson_siegel as dns
from termfit.history.panel import read_yields

YIELDS = tf.datasets.path("synthetic_yields.csv")
FROZEN = Path(__file__).parents[1] / "frozen/scenarios-1/scenarios.json"
COLUMNS = ["date", "horizon_years", "maturity_years", "zero_pct", "lower_pct", "upper_pct"]


@pytest.fixture(scope="module")
def panel():
    return read_yields(YIELDS)


@pytest.fixture(scope="module")
def ahead(panel):
    return tf.forecast(panel, ["1M", "6M"], record_from="2023-01-01")


def test_diebold_and_li_s_factors_and_the_random_walk(market_data):
    path = market_data / "long-run/fama_bliss_1970-2000.csv"
    found = tf.forecast(path, "6M", tenors=[10], start="1985-01-01", record_from="1994-01-01")
    factors = found.factors.iloc[:, 1:4]
    assert factors.mean().tolist() == pytest.approx([7.580, -2.099, -0.164], abs=5e-4)
    assert factors.std().tolist() == pytest.approx([1.524, 1.608, 1.686], abs=5e-4)
    assert (found.factors["rms_error_bp"] ** 2).mean() ** 0.5 == pytest.approx(6.5, abs=0.05)
    changes = pd.read_csv(path).query("Date > 19940000")["120"].diff(6).dropna()
    assert found.record["forecasts"].item() == len(changes)
    assert found.record["no_change_rms_error_bp"].item() == pytest.approx(
        100 * (changes**2).mean() ** 0.5
    )


@pytest.mark.parametrize("form", FORMS)
def test_known_parameters_are_recovered(form):
    model = FORMS[form](simulated(form, 2000, 0), YEARS)
    assert model.decay == pytest.approx(TRUTHS[form]["decay"], rel=0.02)
    assert model.transition == pytest.approx(TRUTHS[form]["transition"], abs=0.03)
    mean = np.linalg.solve(np.eye(3) - model.transition, model.intercept)
    assert mean == pytest.approx(truth.MEAN, abs=0.4)
    # In two steps, the factors' own errors pass for shocks.
    assert np.diag(model.shocks) == pytest.approx(np.diag(truth.SHOCKS), rel=0.3)
    if model.filtered:
        assert model.shocks == pytest.approx(truth.SHOCKS, abs=0.02)
        assert np.sqrt(model.noise) == pytest.approx(truth.NOISE, rel=0.1)


def test_the_state_space_estimates_are_a_peak_of_the_likelihood():
    yields = simulated("state-space", 300, 1)
    model = dns.state_space(yields, YEARS)
    peak = dns._state_space(model, yields).loglike()
    for name in ("decay", "transition", "shocks", "noise"):
        for scale in (0.98, 1.02):
            moved = replace(model, **{name: scale * getattr(model, name)})
            assert dns._state_space(moved, yields).loglike() < peak


def test_intervals_hold_nine_outcomes_in_ten():
    assert all(85 < held < 95 for held in coverage("two-step", 40, 360, [1, 12]))
    assert 85 < coverage("state-space", 4, 360, [1])[0] < 95


def test_a_lasting_error_of_fit_is_carried_forward():
    table = pd.read_csv(YIELDS).tail(60)
    table["36M"] += 2
    found = tf.forecast(table, "1M", tenors=[3])
    assert found.curve().zero(3) == pytest.approx(table["36M"].iloc[-1] / 100, abs=0.003)
    assert found.record["ratio"].item() < 1.2


@pytest.mark.parametrize("form", FORMS)
def test_no_forecast_looks_ahead(form):
    table = pd.read_csv(YIELDS).tail(60)
    changed = table.copy()
    changed.loc[table["date"] > "2024-10-31", "24M"] -= 0.3
    options = {"horizon": "1M", "method": form, "record_from": "2024-10-01"}
    past, other = (tf.forecast(one, **options).past for one in (table, changed))
    before, made = past["date"] <= "2024-10-31", COLUMNS[3:]
    assert before.any() and past[before][made].equals(other[before][made])  # noqa: PT018
    assert (past[~before]["zero_pct"] != other[~before]["zero_pct"]).all()
    then = tf.forecast(table, "1M", form, date="2024-10-31", record_from="2024-09-01").table
    assert past[past["date"] == "2024-10-31"][made].to_numpy() == pytest.approx(
        then[made].to_numpy()
    )


def test_curves_and_scenarios_agree_with_the_table(ahead):
    row = ahead.table.iloc[-1]
    curves = (ahead.curve(), *ahead.interval("6M"))
    assert [100 * curve.zero(10) for curve in curves] == pytest.approx(row[COLUMNS[3:]].tolist())
    assert str(ahead.curve("1M").settlement) == "2025-01-31"
    drawn = ahead.scenarios(20_000, seed=3)
    rates = 100 * (ahead.origin.zero(10) + drawn.changes([10])[:, 0])
    assert np.percentile(rates, [50, 5, 95]) == pytest.approx(row[COLUMNS[3:]].tolist(), abs=0.04)
    assert drawn[7].zero(30) - ahead.origin.zero(30) == pytest.approx(drawn.changes([30])[7, 0])
    assert (ahead.scenarios(5, seed=3).betas == drawn.betas[:5]).all()
    assert (ahead.scenarios(5, seed=4).betas != drawn.betas[:5]).all()


@pytest.mark.parametrize(
    ("step", "count", "horizon", "period"),
    [("B", 700, "1M", "weekday"), ("B", 400, "2W", "week"), ("W-FRI", 420, "3M", "month")],
)
def test_daily_and_weekly_dates_with_gaps(step, count, horizon, period):
    table = truth.simulate(count, 0, step=step).drop([20, 21, 22, 150])
    found = tf.forecast(table, horizon, record_from=table["date"].iloc[-30])
    assert found.period == period
    assert (found.table["date"] == table["date"].iloc[-1]).all()
    ten = table.set_index("date")["120M"]
    first = found.past.query("maturity_years == 10").iloc[0]
    later = ten.index[np.isclose(ten, first["actual_pct"], rtol=1e-9)][0]
    assert (later - first["date"]).days == pytest.approx(365 * first["horizon_years"], rel=0.1)


def test_a_gap_in_the_months_is_not_taken_for_one_step():
    yields = simulated("two-step", 100, 0)
    yields[50], moved = np.nan, yields + np.where(np.arange(100) > 50, 30, 0)[:, None]
    moved[50] = np.nan
    assert dns.two_step(moved, YEARS).shocks[0, 0] < 0.2


def test_an_error_of_fit_lasts_through_a_gap_on_the_last_date():
    """The factors take up part of the two points, and lose it when the maturity is missing."""
    table = pd.read_csv(YIELDS).tail(60)
    on_curve = table["3M"].iloc[-1]
    table["3M"] += 2
    table.loc[table.index[-1], "3M"] = np.nan
    found = tf.forecast(table, "1M", tenors=[0.25])
    assert 0.7 < found.table["zero_pct"].item() - on_curve < 2.2


def test_intervals_that_failed_in_the_record_are_warned_of():
    """Every move is four times as large in the dates that the record covers."""
    table = pd.read_csv(YIELDS).ffill().bfill().set_index("date")
    moves = table.diff().fillna(table)
    moves.iloc[-60:] *= 4
    with pytest.warns(tf.TermfitWarning, match="held under 80% of outcomes, not 90%.* 1M ahead"):
        found = tf.forecast(moves.cumsum().reset_index(), "1M", record_from="2020-01-01")
    assert found.record["coverage_pct"].min() < 80


def test_doubts_are_raised(panel):
    late = {"record_from": "2024-11-01"}
    with pytest.warns(tf.TermfitWarning, match="only 20.0 times as long"):
        tf.forecast(panel, "6M", start="2015-01-01", record_from="2024-05-01")
    with pytest.warns(tf.TermfitWarning, match="only 5.0 times as long"):
        tf.forecast(panel, start="2020-01-01", record_from="2023-12-01")
    table = pd.read_csv(YIELDS).tail(60)
    table.iloc[:, 1:] += 1.06 ** np.arange(60)[:, None]
    with pytest.warns(tf.TermfitWarning, match="no return to a mean"):
        assert np.diag(tf.forecast(table, "1M", **late).model.transition).max() == pytest.approx(1)
    table = pd.read_csv(YIELDS).tail(60)
    table.iloc[30, 1:6] = np.nan
    with pytest.warns(tf.TermfitWarning, match="left out: 2022-07-31"):
        tf.forecast(table, "1M", **late)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2022-06-01"}, "takes 37 in a row"),
        ({"start": "2024-12-01"}, "Give a longer history"),
        ({"horizon": "1W"}, "a month apart"),
        ({"horizon": "-1"}, "time ahead"),
        ({"tenors": [30]}, "no yields at 30 years"),
        ({"decay": 1.37}, "a rate a month"),
        ({"record_from": "2024-06-01"}, "and 2023-12-31"),
    ],
)
def test_what_cannot_be_forecast_is_refused(panel, options, message):
    with pytest.raises(tf.InputError, match=message):
        tf.forecast(panel, **options)


def test_stored_scenarios_open_whole(tmp_path):
    frozen = tf.load_scenarios(FROZEN)
    assert (len(frozen), frozen.seed, str(frozen.origin.settlement)) == (3, 1, "2024-12-31")
    assert frozen[0].zero(0) == pytest.approx(
        sum(json.loads(FROZEN.read_text())["betas"]["value"][:2])
    )
    frozen.save(path := tmp_path / "again.json")
    assert list(json.loads(path.read_text())) == list(json.loads(FROZEN.read_text()))
    assert (tf.load_scenarios(path).changes([1, 5]) == frozen.changes([1, 5])).all()
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))
    with pytest.raises(tf.InputError, match="upgrade termfit"):
        tf.load_scenarios(path)


def test_the_command_shows_its_record_also_when_it_loses(cli, tmp_path):
    table = pd.read_csv(YIELDS).tail(60)
    # Rates that stop moving half way leave no change with nothing to be beaten by.
    table.iloc[30:, 1:] = table.iloc[30, 1:].to_numpy(float)
    table.iloc[-1, 1:] += 0.01
    table.to_csv(path := tmp_path / "yields.csv", index=False)
    run = cli(
        "forecast",
        path,
        "--horizon=1M",
        "--format=csv",
        "--scenarios=9",
        "--out",
        tmp_path,
        "--record-from=2024-09-01",
    )
    assert list(run.table) == COLUMNS
    assert "the model lost to no change" in run.err
    assert len(tf.load_scenarios(tmp_path / "scenarios.json")) == 9
    curve = tf.load_curve(tmp_path / "forecast_curve.json")
    assert 100 * curve.zero(10) == pytest.approx(run.table["zero_pct"].iloc[-1])
    assert (tmp_path / "forecast.png").stat().st_size > 10_000
