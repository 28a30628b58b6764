"""A row is priced once, unless it is edited. The prices are synthetic."""

import io
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.quotes import figures, pricing, unedited

ROWS = 12


def day(date="2024-03-05", quote="clean_price"):
    return pd.DataFrame(
        {
            "date": date,
            "id": [f"B{n}" for n in range(ROWS)],
            "coupon": np.linspace(1, 6.5, ROWS),
            "maturity": [f"{2026 + 2 * n}-{n + 1:02}-22" for n in range(ROWS)],
            quote: np.linspace(3.1, 4.3, ROWS) + (0 if quote == "yield_pct" else 93.456),
        }
    )


@pytest.fixture
def priced(monkeypatch):
    """The number of rows in each call of the pricing stage."""
    counts, original = [], figures._figures

    def counted(position, *rest):
        counts.append(len(position.coupon))
        return original(position, *rest)

    monkeypatch.setattr(figures, "_figures", counted)
    unedited._PRICED.clear()
    return counts


def with_cell(column, value):
    def edit(quotes):
        quotes.loc[3, column] = value
        return quotes

    return edit


def through_parquet(quotes):
    return pd.read_parquet(io.BytesIO(quotes.to_parquet()))


def built(quotes, market=None):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        matrix = tf.CashflowMatrix.from_quotes(quotes, market)
    arrays = (matrix.prices, matrix.timed.amounts, matrix.timed.years)
    tables = (matrix.instruments, matrix.exclusions)
    return (
        [values.tobytes() for values in arrays],
        [table.to_csv() for table in tables],
        [str(one.message) for one in said],
    )


def test_a_table_as_it_was_read_passes_no_stage_again(priced, monkeypatch):
    quotes = tf.read_quotes(day(), "gilt")
    monkeypatch.delattr(pricing, "QuoteTable")
    assert len(tf.CashflowMatrix.from_quotes(quotes).prices) == ROWS
    assert priced == [ROWS]


EDITS = {
    "none": (lambda quotes: quotes, 0),
    "price": (with_cell("clean_price", 91.0), 1),
    "yield": (with_cell("yield_pct", 9.0), 1),
    "last bit": (lambda quotes: with_cell("coupon", np.nextafter(quotes.coupon[3], 9))(quotes), 1),
    "blank id": (with_cell("id", None), 1),
    "coupon": (with_cell("coupon", 7.0), 1),
    "maturity": (with_cell("maturity", pd.Timestamp("2033-01-31")), 1),
    "status": (with_cell("status", "stale"), 0),
    "dropped": (lambda quotes: quotes.drop(index=[1, 2]), 0),
    "reordered": (lambda quotes: quotes[::-1], 0),
    "added": (lambda quotes: pd.concat([quotes, quotes[:1].assign(id="N", coupon=2.0)]), 1),
    "own column": (lambda quotes: quotes.assign(tags=[["a"]] * ROWS), ROWS),
    "market": (lambda quotes: quotes.assign(market="bund"), ROWS),
    "pickle": (lambda quotes: pickle.loads(pickle.dumps(quotes)), 0),
}


@pytest.mark.parametrize("quote", ["clean_price", "yield_pct"])
@pytest.mark.parametrize("name", EDITS)
def test_only_edited_rows_are_priced_again_and_the_result_is_that_of_pricing_all(
    priced, name, quote
):
    edit, rows = EDITS[name]
    quotes = edit(tf.read_quotes(day(quote=quote), "gilt"))
    result = built(quotes)
    assert sum(priced[1:]) == rows
    unedited._PRICED.clear()
    assert result == built(quotes)


def test_another_market_of_the_same_name_prices_every_row(priced):
    quotes = tf.read_quotes(day(), "gilt")
    built(quotes, replace(tf.market("gilt"), frequency=1))
    assert priced == [ROWS, ROWS]


def test_joined_days_keep_their_own_market_and_their_figures(priced):
    own = replace(tf.market("gilt"), name="own")
    both = pd.concat([day(), day("2024-03-06")])
    days = [tf.read_quotes(both, own, date=date) for date in ("2024-03-05", "2024-03-06")]
    assert built(pd.concat(days)) == built(days[1])
    assert sum(priced) == 2 * ROWS


def test_a_table_comes_back_from_parquet():
    pytest.importorskip("pyarrow")
    quotes = tf.read_quotes(day(), "gilt")
    assert built(through_parquet(quotes)) == built(quotes)


def test_one_day_in_the_wrong_unit_is_still_refused():
    wrong = day("2024-03-06", "yield_pct").rename(columns={"yield_pct": "clean_price"})
    quotes = tf.read_quotes(pd.concat([day("2024-03-04"), day(), wrong]), "gilt")
    with pytest.raises(tf.InputError, match="prices look like yields"):
        tf.CashflowMatrix.from_quotes(quotes)
