"""What termfit 1.0 stored goes on by its market conventions, though some are since corrected."""

import datetime as dt
import json

import pandas as pd
import pytest

import termfit as tf
from termfit.cli.app import main
from termfit.conventions import markets
from termfit.errors import TermfitWarning

THURSDAY, GOOD_FRIDAY, MONDAY = (dt.date(2023, 4, day) for day in (6, 7, 10))
# The preset as termfit 1.0 defined it, in a market of the user's own.
FIRST_UST = tf.Market(
    name="ust",
    calendar=tf.Calendar("us-bonds"),
    settlement_days=1,
    simple_final_yield=True,
    odd_first_coupons=False,
    bill_day_count="act/365f",
)


@pytest.fixture
def prices(tmp_path):
    """Synthetic Treasuries on the day before a Good Friday with an early close."""
    years = range(2024, 2036)
    bonds = {"coupon": 4.0, "maturity": [f"{year}-05-15" for year in years], "clean_price": 100.0}
    pd.DataFrame(bonds).assign(date=THURSDAY).to_csv(path := tmp_path / "prices.csv", index=False)
    return path


@pytest.fixture
def store(prices, tmp_path):
    return first_history(prices, FIRST_UST, tmp_path / "history")


def first_history(prices, market, folder, method="vrp", **options):
    tf.fit_history(prices, market, tf.fitter(method, rules_version=1), store=folder, **options)
    header = json.loads((path := folder / "history.json").read_text("utf-8"))
    header["settings"].pop("rules_version", None)
    path.write_text(json.dumps(header | {"version": 1}), "utf-8")
    return path.parent


def test_a_release_keeps_its_settlement_until_it_is_moved(prices, tmp_path):
    config = {"style": "boe", "prices": prices, "out": tmp_path / "release"}
    tf.publish(config | {"market": FIRST_UST, "rules_version": 1})

    def settlement(**options):
        folder = tf.publish(config | {"market": "ust", "title": "Read again"}, **options).folder
        return tf.load_curve(folder / "curve.json").settlement

    assert settlement() == GOOD_FRIDAY
    assert settlement(revise=True) == MONDAY


def test_a_history_keeps_its_settlement_until_it_is_moved(prices, store):
    with pytest.raises(SystemExit) as stop:
        main(["history", str(prices), "--market", "ust", "--out", str(store)])
    assert not stop.value.code
    assert tf.load_history(store).models[THURSDAY].settlement == GOOD_FRIDAY
    assert tf.fit_history(prices, "ust", store=store).models[THURSDAY].settlement == GOOD_FRIDAY
    moved = tf.fit_history(prices, "ust", store=store, revise=True)
    assert moved.models[THURSDAY].settlement == MONDAY


@pytest.mark.filterwarnings("ignore:The fit is doubtful")
@pytest.mark.parametrize("options", [{}, {"method": "nelson-siegel", "stay_in_basin": True}])
@pytest.mark.parametrize(
    ("name", "dates"),
    [
        ("ust", ["2023-04-05", "2023-04-06", "2023-04-10"]),
        ("gilt", ["1997-09-01", "1997-09-02", "1997-09-03"]),
    ],
)
def test_a_table_priced_today_adds_its_date_and_moves_no_other(prices, name, dates, options):
    bonds = pd.concat(pd.read_csv(prices).assign(date=date) for date in dates)
    first, folder = markets.as_first_released(tf.market(name)), prices.with_name("history")
    first_history(tf.read_quotes(bonds[bonds["date"] < dates[2]], first), first, folder, **options)
    before = tf.load_history(folder).curves
    after = tf.fit_history(tf.read_quotes(bonds, name), store=folder, **options)
    assert list(map(str, after.models)) == dates
    pd.testing.assert_frame_equal(after.curves[: len(before)], before, check_exact=True)


def test_a_row_that_1_0_fitted_and_that_now_contradicts_itself_stays(prices, store):
    before = tf.load_history(store).residuals
    yields = tf.read_quotes(prices, "ust")["yield_pct"] + (before.index == 5)
    pd.read_csv(prices).assign(yield_pct=yields).to_csv(prices, index=False)
    with pytest.warns(TermfitWarning, match="contradicts itself"):
        after = tf.fit_history(prices, "ust", store=store)
    pd.testing.assert_frame_equal(after.residuals, before)


def test_only_a_new_price_settles_a_stored_date_anew_and_that_is_warned_of(prices, store):
    same = tf.fit_history(tf.read_quotes(prices, "ust"), store=store)
    assert same.models[THURSDAY].settlement == GOOD_FRIDAY
    corrected = tf.read_quotes(pd.read_csv(prices).assign(clean_price=100.01), "ust")
    with pytest.warns(TermfitWarning, match="stored fit of 2023-04-06 is replaced"):
        tf.fit_history(corrected, store=store)


@pytest.mark.parametrize(("name", "days_a_year", "days"), [("gilt", 365, 92), ("bund", 360, 90)])
def test_early_day_counts_are_left_out_and_the_market_is_recorded_alike(name, days_a_year, days):
    today = tf.market(name)
    first = markets.as_first_released(today)
    now, then = (tf.Bond(6, "2005-06-07", market=m).accrued("1997-09-07") for m in (today, first))
    assert now == pytest.approx(6 * days / days_a_year)
    assert then == pytest.approx({"gilt": 3 * 92 / 183, "bund": 6 * 92 / 365}[name])
    assert first.settlement("2027-10-11") == today.settlement("2027-10-11")
    assert markets.recorded(first) == markets.recorded(today)
