import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import termfit as tf
from tests.markets import DATE, TRUE_CURVE, invented_market, invented_terms

Matrix = tf.CashflowMatrix


def test_the_gilts_of_1996_give_filipovics_matrix():
    matrix = tf.datasets.gilts_1996()
    assert matrix.cashflows.counts.tolist() == [1, 3, 6, 7, 11, 12, 19, 20, 25]
    assert matrix.dates[:3].astype(str).tolist() == ["1996-09-26", "1996-10-13", "1996-11-06"]
    assert matrix.times[-1] == pytest.approx(12.115, abs=5e-4)
    first_ten = matrix.flows.toarray()[:, :10]
    assert first_ten.max(axis=0).tolist() == [
        6.125,
        4.5,
        3.5,
        105,
        4.25,
        4.875,
        4.875,
        4.5,
        3.875,
        6.125,
    ]
    assert (first_ten.argmax(axis=0) + 1).tolist() == [3, 9, 5, 1, 7, 2, 6, 4, 8, 3]


def test_the_bunds_of_1998_have_satishs_accrued_and_yields():
    matrix, table = tf.datasets.bunds_1998(), pd.read_csv(tf.datasets.path("bunds_1998.csv"))
    np.testing.assert_allclose(matrix.instruments["accrued"], table["accrued"], atol=5.1e-5)
    np.testing.assert_allclose(
        100 * matrix.cashflows.yields(matrix.prices), table["yield_pct"], atol=1e-4
    )
    assert matrix.maturities[[0, -1]] == pytest.approx([0.1361, 9.6833], abs=5e-5)


@pytest.mark.parametrize("wrap", [np.array, sparse.csr_array])
def test_own_cashflows_may_be_unsorted_repeated_or_sparse(wrap):
    matrix = Matrix.from_arrays([2, 1, 2], wrap(np.array([[100, 5, 5.0], [0, 104, 0]])), [101, 100])
    assert matrix.times.tolist() == [1, 2]
    assert matrix.flows.toarray().tolist() == [[5, 105], [104, 0]]


def test_rates_become_prices_by_their_closed_forms():
    zeros = Matrix.from_zero_rates([0.5, 2], [0.03, 0.04], compounding="annual")
    assert zeros.prices == pytest.approx([100 / 1.03**0.5, 100 / 1.04**2])
    pars = Matrix.from_par_rates([0.25, 1.25], [0.04, 0.06])
    assert pars.flows.toarray().tolist() == [[101, 0, 0], [1.5, 3, 103]]


def test_bonds_and_bills_mix():
    instruments = [
        tf.Bond([4, 5], ["2026-05-15", "2030-05-15"], market="ust", clean_price=[99, 101]),
        tf.Bill("2024-07-01", market="ust", price=97.5),
    ]
    matrix = Matrix.from_instruments(instruments, settlement="2024-05-15")
    assert matrix.prices.tolist() == [99, 101, 97.5]
    assert matrix.instruments["kind"].tolist() == ["bond", "bond", "bill"]


def test_a_large_matrix_stays_sparse_and_prices_alike():
    matrix = invented_market(400)
    assert sparse.issparse(matrix.laid_out(matrix.cashflows.amounts))
    np.testing.assert_allclose(matrix.flows @ TRUE_CURVE.discount(matrix.times), matrix.prices)


def test_taking_rows_keeps_their_prices_on_a_curve():
    matrix = invented_market()
    part = matrix.take([7, 2])
    assert part.ids == ["B07", "B02"]
    np.testing.assert_allclose(TRUE_CURVE.price(part), matrix.prices[[7, 2]])


@pytest.mark.parametrize(
    ("times", "rates", "message"),
    [
        ([365, 730, 1825], [0.01, 0.02, 0.03], "looks like days"),
        ([1, 2, 5], [0.39, 1.25, 1.66], "looks like percent"),
        ([0.0039, 0.0061, 0.0166], [1, 2, 5], "swapped"),
        ([0.39, 0.61, 1.66, 3.32], [0.01, 0.02, 0.05, 0.25], "swapped"),
        ([0, 1], [0.01, 0.02], "not after settlement"),
        ([1, 2], [0.01, np.nan], "position 1"),
        ([1, 2], [0.01], "one each"),
    ],
)
@pytest.mark.parametrize("build", [Matrix.from_zero_rates, Matrix.from_par_rates])
def test_wrong_units_name_the_suspicion(build, times, rates, message):
    with pytest.raises(tf.InputError, match=message):
        build(times, rates)


def test_small_percentages_are_warned_of():
    with pytest.warns(tf.TermfitWarning, match="divide by 100"):
        Matrix.from_zero_rates([1, 2, 5], [0.11, 0.74, 0.99])


@pytest.mark.parametrize(
    ("flows", "prices", "message"),
    [
        ([[100, 0], [0, 0]], [99, 98], "no cashflows"),
        ([[100, 0]], [0], "above 0"),
        ([[1]], [1], "a row per"),
    ],
)
def test_bad_arrays_are_refused(flows, prices, message):
    with pytest.raises(tf.InputError, match=message):
        Matrix.from_arrays([1, 2], flows, prices)


def test_each_selection_rule_records_its_reason():
    quotes = invented_terms(12).assign(amount=np.arange(12.0) + 10)
    quotes.loc[3, "amount"], quotes.loc[4, "coupon"] = 1, 12
    rules = {"high coupon": lambda table: table["coupon"] > 10}
    selection = tf.Selection(min_days=200, max_years=28, min_amount=5, exclude=["B05"], rules=rules)
    matrix = Matrix.from_quotes(quotes, "ust", selection=selection)
    assert dict(zip(matrix.exclusions["id"], matrix.exclusions["reason"], strict=True)) == {
        "B00": "fewer than 200 days to maturity",
        "B03": "amount under 5",
        "B04": "high coupon",
        "B05": "excluded by request",
        "B11": "over 28 years to maturity",
    }
    assert len(matrix) == 7


def test_excluding_a_bond_that_is_not_there_is_warned_of():
    with pytest.warns(tf.TermfitWarning, match="B99"):
        Matrix.from_quotes(invented_terms(12), "ust", selection=tf.Selection(exclude=["B99"]))


@pytest.mark.parametrize(
    ("first", "bills", "fitted"), [(0, None, 0), (2, None, 1), (0, True, 1), (2, False, 0)]
)
def test_bills_join_where_no_bond_is_short(first, bills, fitted):
    bill = {"date": DATE, "id": "bill", "kind": "bill", "maturity": np.datetime64("2024-02-01")}
    quotes = pd.concat([invented_terms(12)[first:], pd.DataFrame([bill]).assign(clean_price=99.6)])
    assert (
        Matrix.from_quotes(quotes, "ust", selection=tf.Selection(bills=bills)).ids.count("bill")
        == fitted
    )


def test_two_bonds_under_one_id_are_told_apart():
    ids = Matrix.from_quotes(invented_terms(4).assign(id=["A", "X", "X", "B"]), "ust").ids
    assert (ids[0], len(set(ids))) == ("A", 4)


def test_the_latest_date_is_the_default_and_a_missing_one_names_the_nearest():
    quotes = pd.concat([invented_terms(8), invented_terms(8).assign(date="2024-01-05")])
    assert str(Matrix.from_quotes(quotes, "ust").settlement) == "2024-01-08"
    with pytest.raises(tf.InputError, match="nearest date is 2024-01-05"):
        Matrix.from_quotes(quotes, "ust", date="2024-01-06")


def test_an_edited_clean_price_is_the_one_that_is_fitted():
    quotes = tf.read_quotes(invented_terms(8), market="ust")
    before = Matrix.from_quotes(quotes).prices
    quotes.loc[3, "clean_price"] += 1
    assert Matrix.from_quotes(quotes).prices - before == pytest.approx(np.eye(8)[3])


def test_an_edited_dirty_price_is_not_ignored_in_silence():
    quotes = tf.read_quotes(invented_terms(8), market="ust")
    quotes.loc[3, "dirty_price"] += 1
    with pytest.warns(tf.TermfitWarning, match="clean price is used"):
        Matrix.from_quotes(quotes)


def test_edited_yields_are_not_ignored_in_silence():
    quotes = tf.read_quotes(invented_terms(), "ust")
    bumped = quotes.assign(yield_pct=quotes["yield_pct"] + 0.25)
    with pytest.warns(tf.TermfitWarning, match="to fit the yields, drop the columns of prices"):
        tf.CashflowMatrix.from_quotes(bumped)
    matrix = tf.CashflowMatrix.from_quotes(bumped.drop(columns=["clean_price", "dirty_price"]))
    np.testing.assert_allclose(100 * matrix.quoted_yields, bumped["yield_pct"])
