import io

import numpy as np
import pandas as pd
import pytest

import termfit as tf

# Synthetic figures for the first three months of 2024, in each publisher's layout.
ROWS = (("01", "Jan", 123.1), ("02", "Feb", 123.9), ("03", "Mar", 124.8))
ECB_KEY = "ICP.M.U2.N.X02200.4.INX"
HICP = "HICP ex tobacco"


def table(header, row):
    return header + "".join("\n" + row.format(m=m, name=name, v=v) for m, name, v in ROWS)


def read(*texts):
    return tf.read_price_index([io.StringIO(text) for text in texts])


ONS = table(
    '"Title","RPI All Items Index: Jan 1987=100"\n"CDID","CHAW"\n"Release date","17-04-2024"\n'
    '"Next release","22 May 2024"\n"Important notes",\n"2023","120.0"\n"2024 Q1","123.9"',
    '"2024 {name}","{v}"',
)
EUROSTAT = "DATAFLOW,LAST UPDATE,freq,unit,coicop,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
EUROSTAT_ROW = "ESTAT:PRC_HICP_MIDX(1.0),17/04/24 11:00:00,M,I15,%s,2024-{m},{v},"
LAYOUTS = {
    "ons": (ONS, "RPI"),
    "fred": (table("observation_date,CPIAUCNS", "2024-{m}-01,{v}") + "\n2024-04-01,.", "CPI-U"),
    "fred, saved again": (table("DATE,CPIAUCNS", "{m}/1/2024,{v}"), "CPI-U"),
    "bls": (
        table("Series ID,Year,Period,Label,Value", "CUUR0000SA0,2024,M{m},2024 {name},{v}"),
        "CPI-U",
    ),
    "bls grid": (
        "Series Id:,CUUR0000SA0\nNot Seasonally Adjusted,\n"
        "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,HALF1\n2024,123.1,123.9,124.8,,,,,,,,,,",
        "CPI-U",
    ),
    "grid from column B": (
        "CUUR0000SA0\n,Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
        ",2024,123.1,123.9,124.8,,,,,,,,,",
        "CPI-U",
    ),
    "ecb portal": (
        table(f'"DATE","TIME PERIOD","HICP - X ({ECB_KEY})"', '"2024-{m}-28","2024{name}","{v}"'),
        HICP,
    ),
    "ecb sdmx": (
        table(
            "KEY,FREQ,TIME_PERIOD,OBS_VALUE,DECIMALS,TITLE_COMPL",
            ECB_KEY + ',M,2024-{m},{v},2,"Neither seasonally nor working day adjusted"',
        ),
        HICP,
    ),
    "eurostat sdmx": (
        table(table(EUROSTAT, EUROSTAT_ROW % "CP00,EA"), EUROSTAT_ROW % "TOT_X_TBC,EA"),
        HICP,
    ),
    "eurostat tsv": (
        "freq,unit,coicop,geo\\TIME_PERIOD\t2023-12 \t2024-01 \t2024-02 \t2024-03 \n"
        "M,I15,TOT_X_TBC,DE\t120.1 \t120.2 \t120.3 \t120.4 \n"
        "M,I15,TOT_X_TBC,EA\t: \t123.1 \t123.9 d\t124.8 p\n",
        HICP,
    ),
    "own": (table("Monat;RPI", "{name}-24;{v}").replace(".", ","), "RPI"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_read_and_named(layout):
    text, name = LAYOUTS[layout]
    index = read(text)
    assert index.months.astype(str).tolist() == ["2024-01", "2024-02", "2024-03"]
    assert (index.values.tolist(), index.name) == ([123.1, 123.9, 124.8], name)
    assert "26th of the next month" in index.notes[0]


def test_release_dates_come_from_the_ons_header_or_a_second_file():
    index = read(ONS, "Month,Date published\n2024-01,14/02/2024")
    dates = index.release_date(["2024-01", "2024-02", "2024-03"])
    assert dates.astype(str).tolist() == ["2024-02-14", "2024-03-26", "2024-04-17"]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([table("DATE,CPIAUCSL", "2024-{m}-01,{v}")], "is seasonally adjusted"),
        ([table("DATE,CPIAUCNS_PC1", "2024-{m}-01,{v}")], "rates of change"),
        ([ONS, LAYOUTS["fred"][0]], "different series"),
        ([ONS, "month,RPI\n2024-02,124.0"], "2024-02 differ"),
        ([ONS.replace("124.8", "12")], "123.9 in 2024-02 to 12 in 2024-03"),
        ([ONS.replace("124.8", "l24.8")], "row 10: 'l24.8' is not a number"),
        ([ONS.replace("2024 Feb", "2024 Fbe")], "row 9: '2024 Fbe' is not a month"),
        (["Month,Released\n2024-01,2024-02-14"], "no figures"),
        (["a,b\n1,2"], "not a price index"),
    ],
)
def test_what_cannot_be_used_is_named(texts, message):
    with pytest.raises(tf.InputError, match=message):
        read(*texts)


@pytest.mark.parametrize(
    ("text", "market"),
    [
        (LAYOUTS["fred"][0], "gilt"),
        (ONS, "ust"),
        (ONS.replace("CHAW", "D7BT").replace("RPI All Items Index: Jan 1987", "CPI: 2015"), "gilt"),
        (table("Month,RPI (Jan 1974=100)", "2024-{m},{v}"), "gilt"),
        (table(EUROSTAT, EUROSTAT_ROW % "CP00,EA"), "bund"),
        (table(EUROSTAT, EUROSTAT_ROW % "TOT_X_TBC,FR"), "bund"),
        ("month,value\n2023-01,126.4", "gilt"),
    ],
)
def test_another_index_is_refused_for_the_market(text, market):
    with pytest.raises(tf.InputError, match="bonds follow"):
        read(text).check_for(tf.market(market))


def test_an_index_in_doubt_is_warned_of():
    with pytest.warns(tf.TermfitWarning, match="does not name its series"):
        read(table("month,value", "2024-{m},{v}")).check_for(tf.market("gilt"))
    with pytest.warns(tf.TermfitWarning, match="has 126.4 for 2023-01"):
        read("month,RPI\n2023-01,126.4")


def test_the_treasurys_reference_cpi_is_met_on_every_day(market_data):
    cpi = tf.read_price_index(market_data / "inflation/us_cpi_u_nsa.csv")
    official = pd.read_csv(market_data / "inflation/treasury_ref_cpi_daily.csv")
    np.testing.assert_allclose(cpi.reference(official["date"]), official["refCpi"], 0, 1e-9)
    assert np.isnan(cpi.value("2025-10", known_on="2025-11-28", required=False))


def test_the_ons_and_dmo_files_give_the_dmos_base_indices(market_data):
    folder = market_data / "inflation"
    rpi = tf.read_price_index([folder / "ons_rpi_chaw.csv", *folder.glob("rpi_release*")])
    bonds = pd.read_csv(folder / "dmo_base_rpi.csv").dropna()
    newer = bonds[bonds["FIRST_ISSUE_DATE"] > "2005"]
    np.testing.assert_allclose(
        rpi.reference(newer["FIRST_ISSUE_DATE"]), newer["BASE_RPI_87"], 1e-12
    )
    assert rpi.value("1986-04") == pytest.approx(97.66793, abs=1e-5)
    assert str(rpi.release_date("2016-05")) == "2016-06-14"


@pytest.mark.parametrize(
    "reference",
    [
        "inflation/dmo_base_rpi.csv",
        "uk/dmo_gilts_in_issue_2024-02-01.xls",
        "uk/dmo_gilts_in_issue_2023-12-01.xml",
    ],
)
def test_base_indices_come_from_reference_data_only_when_asked(market_data, reference):
    prices = (
        "ISIN,Name,Price\nGB00B128DH60,UKTI 1.25 11/22/27,101\nGB00B16NNR78,UKT 4.25 12/07/27,99"
    )
    options = {"date": "2023-12-01", "reference": market_data / reference}
    real = tf.read_quotes(io.StringIO(prices), curve="real", **options)
    assert real["base_index"][0] == 194.06667
    assert "base_index" not in tf.read_quotes(io.StringIO(prices), **options)


def test_the_terms_of_tips_give_coupons_in_percent_and_must_agree():
    terms = "cusip,maturity,datedDate,coupon,baseCpi\n912810TP3,2053-02-15,2023-02-15,0.015,297.254"

    def quotes(*files):
        prices, files = io.StringIO("cusip,price\n912810TP3,95"), [*map(io.StringIO, files)]
        return tf.read_quotes(prices, "ust", date="2023-07-14", curve="real", reference=files)

    assert quotes(terms)[["coupon", "base_index"]].to_numpy().tolist() == [[1.5, 297.254]]
    with pytest.raises(tf.InputError, match="more than one base index for 912810TP3"):
        quotes(terms, "cusip,base index\n912810TP3,279.254")


@pytest.mark.parametrize(("kind", "cell"), [("real", 0.620033387), ("inflation", 3.239626141)])
def test_the_banks_real_and_inflation_workbooks_know_their_kind(market_data, kind, cell):
    file = market_data / f"inflation/boe_{kind}_daily_2025-10.xlsx"
    (curve,) = tf.read_curves(file, date="2025-10-01", sheet="4. spot curve").values()
    assert (curve.kind, 100 * curve.zero(3)) == (kind, pytest.approx(cell))


def test_the_feds_tips_file_gives_either_curve_and_kinds_do_not_mix():
    tips = "Date,BKEVEN02,BKEVEN05,BKEVEN5F5,TIPSY02,TIPSY05\n2024-01-02,2.1,2.2,9,1.9,1.7"
    for asked, kind, rate in ((None, "real", 0.017), ("inflation", "inflation", 0.022)):
        (curve,) = tf.read_curves(io.StringIO(tips), curve=asked).values()
        assert (curve.kind, curve.zero(5)) == (kind, pytest.approx(rate))
    with pytest.raises(tf.InputError, match="holds real rates"):
        tf.read_curves(io.StringIO(tips), curve="nominal")
    with pytest.raises(tf.InputError, match="nominal and real rates"):
        tf.read_curves([io.StringIO(tips), io.StringIO("Date,SVENY02,SVENY05\n2024-01-03,4,4")])
