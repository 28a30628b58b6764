"""Rate tables, with invented rates."""

import io

import pytest

import termfit as tf


def rows(source, **options):
    rates = tf.read_quotes(io.StringIO(source) if isinstance(source, str) else source, **options)
    return rates[["instrument", "end", "rate_pct"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Zero Rate\n1Y,2.5\n2 years,3\n5 Yr,3.25",
        "Laufzeit;Nullkuponrendite in %\n1 Jahr;2,5\n2 Jahre;3\n5 Jahre;3,25",
        "instrument,end,rate_pct\nZero,1Y,2.5\nzero,2Y,3\nzero,60M,3.25",
        "Spot curve\nDate,1Y,2Y,5Y,7Y\n2021-03-04,2.5,3,3.25,ND",
        "date,SVENY01,SVENY02,SVENY05,SVENPY01\n2021-03-04,2.5,3,3.25,9",
        ",zero 1Y,zero 2Y,zero 5Y\n2021-03-04,2.5%,3%,3.25%",
    ],
)
def test_long_and_wide_tables_agree(text):
    assert rows(text) == [["zero", "1Y", 2.5], ["zero", "2Y", 3], ["zero", "5Y", 3.25]]
    matrix = tf.CashflowMatrix.from_quotes(tf.read_quotes(io.StringIO(text)))
    assert matrix.yields == pytest.approx([0.025, 0.03, 0.0325])


def test_the_kind_and_the_unit_are_never_guessed(refused):
    text = "years,rate\n0.5,0.025\n2,0.03"
    refused(io.StringIO(text), "`instrument=")
    refused(io.StringIO(text), "`rate_unit=", instrument="par")
    assert rows(text, instrument="par", rate_unit="decimal") == [
        ["par", "0.5", 2.5],
        ["par", "2", 3],
    ]
    assert rows(text.replace("rate", "par (%)"))[0] == ["par", "0.5", 0.025]
    refused(io.StringIO("Forward curve\ndate,1,2\n2021-03-04,2,3"), "read_curves")
    refused(io.StringIO("1Y,2Y,5Y\n1,2,3\n2,3,4"), "no date column", instrument="zero")


def test_a_face_value_is_not_a_par_rate():
    text = "Name,Maturity,Par,Price\nDBR 2.5 08/15/46,2046-08-15,100,89.17"
    assert tf.read_quotes(io.StringIO(text), date="2025-08-21")["coupon"].tolist() == [2.5]


def test_money_market_quotes_of_two_curves():
    text = (
        "curve;instrument;start;tenor_or_end;rate\nEONIA;OIS_DATED;16.01.2021;13.02.2021;-0,0007\n"
        "EURIBOR6M;FRA;spot+1M;6M;0,0029"
    )
    rates = tf.read_quotes(io.StringIO(text), date="2021-01-04", index="eonia")
    assert rates[
        ["instrument", "start", "end", "rate_pct", "status", "market"]
    ].values.tolist() == [
        ["ois", "2021-01-16", "2021-02-13", -0.07, "ok", "eur"],
        ["fra", "spot+1M", "6M", 0.29, "other index", "eur"],
    ]


def test_h15_keeps_swaps_and_treasuries_apart():
    text = (
        '"Unit:",Percent,Percent,Percent\n'
        "Time Period,RIFLDIY02_N.B,RILSPDEPM03_N.B,RIFLGFCY10_N.B\n"
        "2011-01-03,0.8,0.3,3.4\n2011-01-17,ND,NC,ND"
    )
    assert rows(text) == [["swap", "2Y", 0.8], ["deposit", "3M", 0.3]]
    assert rows(text, instrument="par") == [["par", "10Y", 3.4]]


def test_a_bad_cell_in_a_wide_table_costs_only_itself():
    days = "".join(f"2021-03-{day},1,2,3\n" for day in range(10, 20)).replace(",2,", ",x,", 1)
    with pytest.warns(tf.TermfitWarning, match="row 2: 2Y is 'x'"):
        rates = tf.read_quotes(io.StringIO("date,1Y,2Y,3Y\n" + days), instrument="zero")
    assert (rates["status"] == "ok").tolist() == [True, False] + [True] * 28


def test_the_bank_of_englands_inflation_sheet_is_read_and_its_kind_told(workbook):
    days = [[f"2025-10-0{day}", 3.3, 3.2, 3.1] for day in (1, 2)]
    top = [["", "Synthetic inflation spot curve"], ["Maturity"], ["years:", 2.5, 3, 3.5]]
    top += [["", "", 3.9, 3.8]]
    rates = tf.read_quotes(workbook({"4. spot curve": top + days}), strict=True)
    assert rates["rate_pct"].tolist() == [3.3, 3.2, 3.1] * 2
    notes = " ".join(rates.attrs["notes"])
    assert "has no date, and is passed over" in notes
    assert "shows inflation rates" in notes


def test_a_bad_line_of_a_wide_table_is_named_once(write):
    path = write("date,1Y,2Y,5Y\n2025-10-01,3.3,3.2,3.1\n,3.4,3.3,3.2\n", "zeros.csv")
    with pytest.raises(tf.InputError) as error:
        tf.read_quotes(path)
    assert str(error.value) == f"{path}, row 3: the date is missing; fill it in."


MONTHS = [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    "top",
    [
        [["Maturity"], ["months:", *MONTHS], ["years:", *(months / 12 for months in MONTHS)]],
        [["Maturity (months)", *MONTHS]],
        [["Date / tenor in months", *MONTHS]],
        [["Laufzeit in Monaten", *MONTHS]],
    ],
)
@pytest.mark.parametrize("margin", [[], ["", ""]])
def test_the_corner_of_a_wide_table_may_say_that_its_tenors_are_months(workbook, top, margin):
    days = [[f"2025-10-0{day}", *(3 + months / 10 for months in MONTHS)] for day in (1, 2)]
    path = workbook({"spot, short end": [margin + row for row in top + days]})
    assert tf.read_quotes(path)["end"].tolist() == [f"{months}M" for months in MONTHS] * 2
    for curve in tf.read_curves(path).values():
        assert curve.zero(0.25) == pytest.approx(0.033)


def test_a_column_that_names_no_tenor_is_told_of(write):
    rates = tf.read_quotes(write("date,1Y,2Y,5Y,1OY\n2025-10-01,3.3,3.2,3.1,3\n", "zeros.csv"))
    assert rates["end"].tolist() == ["1Y", "2Y", "5Y"]
    assert "Columns that name no tenor are not read: 1OY." in rates.attrs["notes"]
