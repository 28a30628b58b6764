"""The publishers' own files, against their own figures."""

import datetime as dt

import pandas as pd
import pytest

import termfit as tf
from termfit.quotes.published import MONEY_MARKET_NOTE


@pytest.mark.parametrize(
    ("file", "market", "bonds", "last_year"),
    [
        ("uk/dmo_prices_2010.xlsx", None, 9490, 0),
        ("uk/dmo_prices_2016.xlsx", None, 10471, 0),
        ("uk/tradeweb_2023-12-01.csv", None, 62, 3),
        ("uk/tradeweb_2025-08-21.csv", None, 66, 4),
        ("uk/tradeweb_2025-08-21.csv", "bund", 75, 9),
        ("uk/tradeweb_one_gilt_long_first_coupon.csv", None, 70, 0),
        ("uk/tradeweb_one_gilt_to_redemption.csv", None, 257, 252),
        ("de/bundesbank_prices_2026-10-02.csv", None, 76, 0),
    ],
)
def test_accrued_and_yields_are_the_publishers(market_data, file, market, bonds, last_year):
    quotes = tf.read_quotes(market_data / file, market, strict=True)
    nominal = quotes[(quotes["status"] == "ok") & (quotes["kind"] == "bond")]
    simple = nominal["note"] == MONEY_MARKET_NOTE
    assert (len(nominal), simple.sum()) == (bonds, last_year)
    assert ((nominal["accrued"] - nominal["published_accrued"]).abs() < 1e-6).all()
    assert ((nominal["yield_pct"] - nominal["published_yield_pct"]).abs()[~simple] < 2e-6).all()


@pytest.mark.parametrize(
    ("file", "options", "sound"),
    [
        ("de/euro_govbonds_2008-01-30.csv", {}, 52),
        ("de/euro_govbonds_2008-01-30.csv", {"issuer": "Austria"}, 16),
        ("de/bunds_2009_65_days.csv", {}, 15),
        ("us/fedinvest_2023-07-14.csv", {}, 382),
        ("us/fedinvest_2023-07-26.csv", {}, 383),
        ("us/treasury_par_yields_2023.csv", {}, 13),
        ("us/fed_gsw_zero_2023.csv", {}, 30),
        ("swaps/fed_h15_2000-2011.csv", {}, 11),
        ("swaps/eur_2012-12-11.csv", {"index": "EONIA"}, 30),
    ],
)
def test_the_other_files_make_a_matrix(market_data, file, options, sound):
    quotes = tf.read_quotes(market_data / file, date="latest", strict=True, **options)
    assert (quotes["status"] == "ok").sum() == sound
    assert (abs(tf.CashflowMatrix.from_quotes(quotes).yields - 0.025) < 0.035).all()


def test_both_forms_of_fedinvest_agree(market_data):
    day = tf.read_quotes(market_data / "us/fedinvest_2023-07-14.csv")
    year = tf.read_quotes(market_data / "us/fedinvest_2023.csv.gz", date="2023-07-14")
    bonds = [sorted(q[q["status"] == "ok"]["dirty_price"].round(6)) for q in (day, year)]
    assert bonds[0] == bonds[1]


def test_a_fedinvest_date_that_is_too_early_is_caught(market_data, write):
    path = write((market_data / "us/fedinvest_2023-07-14.csv").read_bytes())
    with pytest.warns(tf.TermfitWarning, match="Check the date"):
        tf.read_quotes(path, date="2023-06-14")


def test_recognised_first_coupons_are_those_of_the_reference_file(market_data):
    prices = market_data / "de/bundesbank_prices_2026-10-02.csv"
    stated = tf.read_quotes(prices, reference=market_data / "de/first_coupons_2026.csv")
    columns = ["issue_date", "first_coupon", "yield_pct"]
    pd.testing.assert_frame_equal(
        stated[columns], tf.read_quotes(prices)[columns], check_dtype=False
    )


def test_the_dmo_reference_files_agree(market_data):
    names = (
        "gilts_in_issue_2023-12-01.xml",
        "gilts_in_issue_2024-02-01.xls",
        "issuance_history.csv",
    )
    prices = market_data / "uk/tradeweb_2023-12-01.csv"
    xml, xls, history = (
        tf.read_quotes(prices, reference=market_data / f"uk/dmo_{name}").set_index("id")
        for name in names
    )
    gilt = "GB00BHBFH458"
    assert {q["issue_date"][gilt] for q in (xml, xls, history)} == {pd.Timestamp("2014-03-12")}
    assert (xml["amount"][gilt], history["amount"][gilt]) == (35806.004, 35006.004)
    assert "amounts are those of 2022-10" in " ".join(history.attrs["notes"])
    assert xls["amount"].isna().all()


def test_official_parameters_give_the_official_spots(market_data):
    (german,) = tf.read_curves(market_data / "de/bundesbank_svensson_2026-10-02.csv").values()
    assert 100 * german.zero(10, compounding="annual") == pytest.approx(3.49, abs=0.005)
    euro = tf.read_curves(market_data / "de/ecb_aaa_svensson_two_days.csv")[dt.date(2026, 9, 18)]
    assert 100 * euro.zero(10) == pytest.approx(3.529753074, abs=1e-6)


def test_the_bank_of_england_spots_give_its_forwards(market_data):
    curve = tf.read_curves(market_data / "uk/boe_workbook_layout.xlsx")[dt.date(2026, 5, 1)]
    assert 100 * curve.forward(5) == pytest.approx(4.91668, abs=0.001)


def test_the_bank_of_englands_short_end_is_in_months(market_data):
    file = market_data / "swaps/boe_ois_spot_2009-2014.csv"
    rates = tf.read_quotes(file, date="latest")
    assert rates["end"].tolist() == [f"{months}M" for months in range(1, 61)]
