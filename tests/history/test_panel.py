from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.history.panel import read_yields

DAYS = ["2024-01-30", "2024-01-31", "2024-03-28"]
FROZEN = Path(__file__).parents[1] / "frozen"


def table(headers, value=4.0):
    return pd.DataFrame({"Date": DAYS, **dict.fromkeys(headers, value)})


@pytest.mark.parametrize(
    ("headers", "years"),
    [
        (["3", "12", "24", "36", "60"], [0.25, 1, 2, 3, 5]),
        (["1", "6", "120"], [1 / 12, 0.5, 10]),
        (["1", "2", "12", "30"], [1, 2, 12, 30]),
        (["1", "5", "10", "20", "30", "60", "90"], [1, 5, 10, 20, 30, 60, 90]),
        (["3M", "2Y", "10Y"], [0.25, 2, 10]),
    ],
)
def test_columns_are_years_or_months(headers, years):
    yields = read_yields(table(headers)).observed()
    assert yields.columns.tolist() == pytest.approx(years)
    assert yields.to_numpy() == pytest.approx(0.04)


def test_every_month_to_ten_years_is_taken_as_months_aloud():
    with pytest.warns(tf.TermfitWarning, match="taken as months"):
        panel = read_yields(table(map(str, range(1, 121))))
    assert set(panel.reach["longest"]) == {10}


@pytest.mark.parametrize("years", [range(1, 121), [1, 5, 10, 30, 60, 120]])
def test_curves_of_120_years_are_read_as_in_1_0(years):
    with pytest.warns(tf.TermfitWarning, match="taken as years"):
        curves = tf.read_curves(table(map(str, years)), rate="zero")
    assert {curve.horizon for curve in curves.values()} == {120}


def test_gaps_stay_gaps():
    given = table(["1Y", "2Y", "5Y"])
    given.loc[1, "2Y"] = np.nan
    months = read_yields(given).month_ends()
    assert [str(day) for day in months.curves] == DAYS[1:]
    assert months.observed().isna().to_numpy().tolist() == [[0, 1, 0], [0, 0, 0]]
    assert months.at(2).to_numpy() == pytest.approx(0.04)


@pytest.mark.parametrize(("compounding", "zero"), [(None, 0.04), ("annual", np.log(1.04))])
def test_decimals_are_not_taken_for_percent(compounding, zero):
    given = table(["1Y", "2Y", "5Y"], 0.04)
    with pytest.raises(tf.InputError, match="rate_unit"):
        read_yields(given)
    panel = read_yields(given, rate_unit="decimal", compounding=compounding)
    assert panel.observed().to_numpy() == pytest.approx(zero)


def test_a_release_gives_its_exact_curves_within_their_reach():
    folder = FROZEN / "release-1" / "release"
    yields = read_yields(folder).observed([0.1, 5])
    exact = [curve.zero([0.1, 5])[1] for curve in tf.read_curves(folder / "fits.jsonl").values()]
    assert yields[5].tolist() == exact
    assert yields[0.1].isna().all()


def test_a_history_knows_its_shortest_bonds():
    folder = FROZEN / "history-1"
    residuals = tf.load_history(folder).residuals
    assert read_yields(folder).reach["shortest"].min() == residuals["maturity_years"].min()


def test_the_long_run_files(market_data):
    bliss = read_yields(market_data / "long-run/fama_bliss_1970-2000.csv").observed()
    assert bliss.shape == (372, 18)
    assert bliss.iloc[0][0.25] == pytest.approx(0.08019)


@pytest.mark.parametrize("point", ["", ".0"])
def test_whole_months_are_months_however_they_are_written(point, tmp_path):
    header = ",".join(f"{months}{point}" for months in (3, 6, 12, 24, 60, 120))
    (tmp_path / "yields.csv").write_text(f"Date,{header}\n2000-01-31,5.6,5.8,6.1,6.5,6.6,6.7\n")
    years = tf.read_yields(tmp_path / "yields.csv").observed().columns
    assert years.tolist() == [0.25, 0.5, 1, 2, 5, 10]


def test_an_unknown_table_is_told_how_to_give_yields(tmp_path):
    (path := tmp_path / "odd.csv").write_text("a,b\n1,2\n")
    with pytest.raises(tf.InputError, match="a column for each tenor"):
        tf.read_yields(path)
