import json
import subprocess
import sys
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.cashflows.daily import days_of
from termfit.history.daily_fits import DailyFits
from termfit.history.record import SCHEMAS


def assert_same(one, other):
    for table in SCHEMAS:
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True)
    assert [c.zero(7) for c in one.models.values()] == [c.zero(7) for c in other.models.values()]


def first_days(quotes, count):
    return quotes[quotes["date"].isin(quotes["date"].unique()[:count])].copy()


@pytest.fixture
def fitted_dates(monkeypatch):
    dates, fit_day = [], DailyFits._fit_day

    def counting(self, day, *arguments, **options):
        dates.append(str(day.date))
        return fit_day(self, day, *arguments, **options)

    monkeypatch.setattr(DailyFits, "_fit_day", counting)
    return dates


def test_each_date_is_its_own_one_day_fit(synthetic_quotes, synthetic_history):
    curve = tf.fitter().fit(tf.CashflowMatrix.from_quotes(synthetic_quotes, date="2024-03-01"))
    rates = synthetic_history.curves.set_index("date").loc["2024-03-01"]
    np.testing.assert_allclose(rates, curve.table(), atol=1e-10)
    np.testing.assert_allclose(
        synthetic_history.panel("residual_bp").loc["2024-03-01"],
        curve.residuals["residual_bp"],
        atol=1e-8,
    )
    assert synthetic_history.curve("2024-03-01").zero("2030-01-01") == pytest.approx(
        curve.zero("2030-01-01")
    )


def test_each_date_has_its_own_exclusions(synthetic_quotes):
    quotes = first_days(synthetic_quotes, 5)
    dates, first, second = quotes["date"].unique(), *quotes["id"].iloc[[8, 9]]
    changes = [(1, first, "stale"), (2, first, "stale"), (3, first, "odd"), (4, second, "odd")]
    for day, bond, reason in changes:
        quotes.loc[(quotes["date"] == dates[day]) & (quotes["id"] == bond), "status"] = reason
    expected = [(dates[day], bond, reason) for day, bond, reason in changes]
    found = tf.fit_history(quotes).exclusions.query("id in [@first, @second]")
    assert [*zip(found["date"], found["id"], found["reason"], strict=True)] == expected
    days = days_of(quotes, None, None)
    tables = [days.on(date)["exclusions"].query(f"id in {[first, second]}") for date in days.dates]
    assert [[*table["reason"]] for table in tables] == [[], *([one[2]] for one in changes)]


def test_results_do_not_depend_on_the_workers_or_their_tasks(
    synthetic_quotes, synthetic_history, monkeypatch
):
    monkeypatch.setattr("termfit.history.daily_fits._QUICK_DAYS_A_TASK", 30)
    assert_same(tf.fit_history(synthetic_quotes, jobs=2), synthetic_history)


def test_a_dask_cluster_gives_the_same_results(synthetic_quotes, synthetic_history):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        assert_same(
            tf.fit_history(synthetic_quotes, scheduler=cluster.scheduler_address), synthetic_history
        )


def test_a_date_that_fails_does_not_stop_the_others(synthetic_quotes):
    quotes = first_days(synthetic_quotes, 4)
    quotes = quotes[(quotes["date"] != "2024-01-03") | (quotes["id"] == "SYNTH05")]
    quotes.loc[quotes["date"] == "2024-01-04", "status"] = "placeholder"
    with pytest.warns(tf.TermfitWarning, match="failed on 2 of 4 dates"):
        history = tf.fit_history(quotes)
    assert len(history.models) == 2
    first, second = history.failures["reason"]
    assert "cannot fix" in first
    assert "placeholder" in second


def test_a_store_adds_only_new_or_changed_dates(synthetic_quotes, tmp_path, fitted_dates):
    tf.fit_history(first_days(synthetic_quotes, 5), store=tmp_path)
    quotes = first_days(synthetic_quotes, 6)
    quotes.loc[quotes.index[quotes["date"] == "2024-01-04"][9], "clean_price"] += 0.01
    fitted_dates.clear()
    history = tf.fit_history(quotes[quotes["date"] > "2024-01-02"], store=tmp_path)
    assert fitted_dates == ["2024-01-04", "2024-01-09"]
    assert_same(history, tf.fit_history(quotes))
    assert_same(tf.load_history(tmp_path), history)
    assert len(pd.read_parquet(tmp_path / "residuals.parquet")) == 6 * 28


KILLED_RUN = """
import os, sys, pandas as pd, termfit as tf
from termfit.history import daily_fits
daily_fits._QUICK_DAYS_A_TASK = 40
write, left = pd.DataFrame.to_parquet, [int(sys.argv[2])]
def dying(table, path, **options):
    left[0] -= 1
    write(table, path, **options) if left[0] else os._exit(9)
pd.DataFrame.to_parquet = dying
tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), "gilt", store=sys.argv[1], jobs=1)
"""


@pytest.mark.parametrize(("writes", "kept"), [(8, 40), (18, 100)])
def test_a_killed_run_resumes(
    synthetic_quotes, synthetic_history, tmp_path, fitted_dates, writes, kept
):
    assert subprocess.run([sys.executable, "-c", KILLED_RUN, tmp_path, str(writes)]).returncode == 9
    assert len(tf.load_history(tmp_path).models) == kept
    assert_same(tf.fit_history(synthetic_quotes, store=tmp_path, jobs=1), synthetic_history)
    assert len(fitted_dates) == 100 - kept
    assert not (tmp_path / "journal").exists()


def test_a_store_never_mixes_methods_or_versions(synthetic_quotes, tmp_path):
    quotes = first_days(synthetic_quotes, 2)
    tf.fit_history(quotes, store=tmp_path)
    with pytest.raises(tf.InputError, match="other settings"):
        tf.fit_history(quotes, method="svensson", store=tmp_path)
    with pytest.raises(tf.InputError, match="selection"):
        tf.fit_history(quotes, selection=tf.Selection(max_years=10), store=tmp_path)
    header = tmp_path / "history.json"
    header.write_text(json.dumps({**json.loads(header.read_text()), "version": 9}))
    with pytest.raises(tf.InputError, match="Upgrade"):
        tf.load_history(tmp_path)
    with pytest.raises(tf.InputError, match="not a stored history"):
        tf.load_history(tmp_path / "nowhere")


def test_staying_in_a_basin_steadies_parameters_and_resumes(synthetic_quotes, tmp_path):
    options = {"method": tf.Svensson(tau_bounds=(0.5, 30)), "stay_in_basin": True}
    quotes = first_days(synthetic_quotes, 20)
    steady = tf.fit_history(quotes, **options)
    best = tf.fit_history(quotes, method=options["method"])
    np.testing.assert_allclose(
        steady.days["basin_cost_bp"],
        steady.days["rms_error_bp"] - best.days["rms_error_bp"],
        atol=1e-9,
    )
    assert steady.days["basin_cost_bp"].min() > -1e-3
    tf.fit_history(first_days(quotes, 12), store=tmp_path, **options)
    assert_same(
        tf.fit_history(quotes[quotes["date"] > "2024-01-17"], store=tmp_path, **options), steady
    )
    with pytest.raises(tf.InputError, match="basins"):
        tf.fit_history(quotes, stay_in_basin=True)


def test_a_table_of_rates_has_a_history_too():
    rows = [
        (day, "zero", f"{years}Y", 3 + k + years / 10)
        for k, day in enumerate(["2024-01-02", "2024-01-03"])
        for years in (1, 2, 5, 10)
    ]
    history = tf.fit_history(
        pd.DataFrame(rows, columns=["date", "instrument", "end", "rate_pct"]), tenors=[5]
    )
    np.testing.assert_allclose(history.curves["zero_pct"], [3.5, 4.5], atol=1e-4)


def test_the_frozen_history_of_version_1_opens_whole():
    history = tf.load_history(Path(__file__).parents[1] / "frozen" / "history-1")
    assert [len(getattr(history, table)) for table in SCHEMAS] == [2, 6, 12, 54, 2]
    for date, rates in history.curves.groupby("date"):
        np.testing.assert_allclose(
            100 * history.curve(date).zero(rates["maturity_years"]), rates["zero_pct"], rtol=1e-12
        )


SETTINGS = [
    {},
    {"errors": "yield"},
    {"errors": "price", "knots": (2, 5, 10, 20)},
    {"effects": "coupon"},
    {"short_rate": 0.05},
    {"loss": "huber"},
    {"robust": True},
    # Too stiff for the normal equations, so each day is solved alone.
    {"long": 30.0},
]


@pytest.mark.parametrize(
    "method", [*(tf.fitter("vrp", **given) for given in SETTINGS), tf.fitter("waggoner")], ids=repr
)
def test_days_solved_together_are_those_solved_alone(synthetic_quotes, method):
    quotes = first_days(synthetic_quotes, 3)
    with warnings.catch_warnings(action="ignore", category=tf.TermfitWarning):
        history = tf.fit_history(quotes, method=method)
    assert len(history.models) == 3
    for date, rows in history.residuals.groupby("date"):
        alone = tf.FittedCurve.of(method, tf.CashflowMatrix.from_quotes(quotes, date=date))
        np.testing.assert_allclose(rows["residual_bp"], alone.residuals["residual_bp"], atol=1e-6)
        held_out = alone.leave_one_out()["held_out_bp"]
        np.testing.assert_allclose(rows["held_out_bp"], held_out, atol=1e-5)


def test_a_subclass_that_solves_in_its_own_way_is_not_bypassed(synthetic_quotes):
    @dataclass(frozen=True, kw_only=True, repr=False)
    class Marked(type(tf.fitter("vrp"))):
        def _estimate(self, problem):
            return replace(super()._estimate(problem), params={"mark": 1.0})

    history = tf.fit_history(first_days(synthetic_quotes, 2), method=Marked())
    assert list(history.parameters["parameter"]) == ["mark", "mark"]
