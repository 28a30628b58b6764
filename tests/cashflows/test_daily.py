"""A day that is cut from many is the day that is built alone."""

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.cashflows import daily
from termfit.quotes import figures


@pytest.fixture(scope="module")
def quotes():
    """Synthetic prices of six dates in no order. On the third, one bond settles late."""
    dates = pd.bdate_range("2024-03-04", periods=6)
    rows = [
        (date, f"B{k}", 1 + k / 2, f"{2024 + 2 * k}-04-22", 95.0 + k, date + pd.offsets.BDay())
        for date in dates
        for k in range(8)
    ]
    columns = ["date", "id", "coupon", "maturity", "clean_price", "settlement"]
    table = pd.DataFrame(rows, columns=columns)
    table.loc[20, "settlement"] += pd.offsets.BDay()
    return table.sample(frac=1, random_state=0)


@pytest.mark.parametrize("rows_at_once", [3, 17])
def test_a_day_does_not_depend_on_the_block_that_it_falls_in(quotes, monkeypatch, rows_at_once):
    dates = sorted(set(quotes["date"].dt.date))
    alone = [tf.CashflowMatrix.from_quotes(quotes, "gilt", date) for date in dates]
    for module in (daily, figures):
        monkeypatch.setattr(module, "ROWS_AT_ONCE", rows_at_once)
    days = daily.days_of(quotes, "gilt", None)
    assert days.dates == dates
    for number in (0, 1, 2, 5, 3, 4):
        cut, own = tf.CashflowMatrix.from_rows(**days.on(dates[number])), alone[number]
        np.testing.assert_array_equal(cut.flows.toarray(), own.flows.toarray())
        np.testing.assert_array_equal(cut.dates, own.dates)
        np.testing.assert_array_equal(cut.prices, own.prices)
        pd.testing.assert_frame_equal(cut.instruments, own.instruments)
        pd.testing.assert_frame_equal(cut.exclusions, own.exclusions)


def test_a_bond_that_settles_late_is_left_out_on_that_day_alone(quotes):
    days = daily.days_of(quotes, "gilt", None)
    left_out = [days.on(date)["exclusions"].set_index("id")["reason"] for date in days.dates]
    late = "does not settle on 2024-03-07 like the rest"
    assert [reasons.get("B4") for reasons in left_out] == [None, None, late, None, None, None]
