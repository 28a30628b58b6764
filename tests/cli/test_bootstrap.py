import pandas as pd
import pytest

import termfit as tf

DEM = tf.datasets.path("dem_1998.csv")
COLUMNS = ["date", "maturity_years", "discount", "zero_pct", "forward_pct", "par_pct"]


def test_satishs_curve_and_its_files(cli, tmp_path):
    # The 30-year swap ends 10,962 days after the trade date, where this curve starts.
    options = ["--method", "linear-zero", "--missing-swaps", "market", "--tenors", 10962 / 365]
    run = cli("bootstrap", DEM, "--market", "DEM", *options, "--format", "csv", "--out", tmp_path)
    assert list(run.table) == COLUMNS
    assert run.table["date"].tolist() == ["1998-10-22"]
    assert run.table["discount"][0] == pytest.approx(0.18959 * 0.99962539, abs=1e-5)
    assert "Left out, futures take precedence: swap 2Y" in run.err
    assert tf.load_curve(tmp_path / "curve.json").discount("1998-10-26") == pytest.approx(
        0.99962539
    )
    assert "swap 30Y" in pd.read_csv(tmp_path / "jacobian.csv")


def test_a_quoted_stub_is_in_percent(cli, tmp_path):
    cli("bootstrap", DEM, "--market", "dem", "--stub", "3.6", "--out", tmp_path)
    curve = tf.load_curve(tmp_path / "curve.json")
    growth = curve.discount("1998-10-26") / curve.discount("1998-12-16")
    assert growth == pytest.approx(1 + 0.036 * 51 / 360)


def test_par_rates_come_back_with_no_market_or_date(cli, tmp_path):
    (tmp_path / "par.csv").write_text("instrument,end,rate_pct\npar,1Y,3\npar,5Y,3.5\npar,10Y,4\n")
    options = ["--method", "monotone-convex", "--tenors", "1,5,10,30", "--format", "csv"]
    run = cli("bootstrap", tmp_path / "par.csv", *options)
    assert run.table["par_pct"][:3].tolist() == pytest.approx([3, 3.5, 4])
    assert "The quotes end at 10 years" in run.err


def test_a_june_contract_and_its_convexity_come_through_a_file(cli, tmp_path):
    rows = (
        "instrument,start,end,rate_pct,price,convexity_bp\ndeposit,,3M,3,,\nfuture,M4,,,96.5,50\n"
    )
    (tmp_path / "a.csv").write_text(rows)
    cli(
        "bootstrap",
        tmp_path / "a.csv",
        "--market",
        "eur",
        "--date",
        "2024-03-12",
        "--out",
        tmp_path,
    )
    start, end = tf.load_curve(tmp_path / "curve.json").discount(["2024-06-19", "2024-09-19"])
    assert start / end == pytest.approx(1 + 0.03 * 92 / 360)


def test_bonds(cli):
    run = cli(
        "bootstrap", tf.datasets.path("gilts_1996.csv"), "--market", "gilt", "--format", "csv"
    )
    assert run.table["zero_pct"].between(5, 9).all()


def test_bad_input_exits_with_a_message(cli, tmp_path):
    (tmp_path / "twice.csv").write_text("instrument,end,rate_pct\ndeposit,1Y,3\nswap,1Y,3.1\n")
    command = ["bootstrap", tmp_path / "twice.csv", "--market", "eur", "--date", "2024-03-12"]
    run = cli(*command)
    assert run.status == 2
    assert "deposit 1Y and swap 1Y end together on 2025-03-14" in run.err
    assert cli(*command, "--same-day", "last").status == 0


def test_the_federal_reserves_swap_rates(cli, market_data):
    file = market_data / "swaps/fed_h15_2000-2011.csv"
    run = cli("bootstrap", file, "--date", "2005-06-15", "--tenors", "2,10", "--format", "csv")
    published = pd.read_csv(file, skiprows=5, index_col=0).loc["2005-06-15"].iloc[[1, 6]]
    assert run.table["par_pct"].tolist() == pytest.approx(
        published.astype(float).tolist(), abs=0.01
    )
