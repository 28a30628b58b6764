import json
import subprocess
import sys
from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from tests.markets import TRUE_CURVE, invented_market, invented_terms, moved

CURVE_COLUMNS = ["date", "maturity_years", "discount", "zero_pct", "forward_pct", "par_pct"]
DAY = (tf.datasets.path("synthetic_day.csv"), "--market", "gilt")
SYNTHETIC = (tf.datasets.path("synthetic_gilts.csv.gz"), "--market", "gilt")


def price_file(folder, matrix=None, **columns):
    prices = (matrix or invented_market(noise_bp=1)).prices
    table = invented_terms().drop(columns="clean_price").assign(dirty_price=prices, **columns)
    table.to_csv(folder / "prices.csv", index=False)
    return folder / "prices.csv", "--market", "ust"


def test_a_summary_does_not_repeat_a_warning(cli):
    file = tf.datasets.path("synthetic_day.csv")
    said = cli("fit", file, "--market", "gilt", "--method", "svensson", "--summary").err
    assert "beta0" in said
    assert said.count("Warning: ") == 1


def test_fit_prints_the_curve_in_each_format(cli, tmp_path):
    command = "fit", *price_file(tmp_path), "--method", "svensson", "--tenors", "6M,2,10"
    table = cli(*command, "--format", "csv").table
    assert list(table) == CURVE_COLUMNS
    np.testing.assert_allclose(table["zero_pct"], 100 * TRUE_CURVE.zero([0.5, 2, 10]), atol=0.02)
    pd.testing.assert_frame_equal(
        pd.DataFrame(json.loads(cli(*command, "--format", "json").out)), table
    )
    run = cli(*command)
    assert run.out.split()[:6] == CURVE_COLUMNS
    assert "Fitted 40 instruments by svensson" in run.err


def test_a_saved_fit_serves_as_the_base_of_a_spread(cli, tmp_path):
    printed = cli("fit", *price_file(tmp_path), "--out", tmp_path / "out", "--format", "csv").table
    curve = tf.load_curve(tmp_path / "out" / "curve.json")
    np.testing.assert_allclose(100 * curve.zero(printed["maturity_years"]), printed["zero_pct"])
    again = cli(
        "fit", *price_file(tmp_path), "--base", tmp_path / "out" / "curve.json", "--format", "csv"
    )
    np.testing.assert_allclose(again.table["zero_pct"][1:], printed["zero_pct"][1:], atol=0.03)


def test_settings_and_selection_reach_the_library(cli, tmp_path):
    options = (
        "--method",
        "bspline",
        "--set",
        "knots=2,5,12",
        "--set",
        "errors=price",
        "--exclude",
        "B07",
    )
    table = cli("fit", *price_file(tmp_path), *options, "--tenors", "5", "--format", "csv").table
    matrix = invented_market(noise_bp=1).take(np.arange(40) != 7)
    assert table["zero_pct"][0] == pytest.approx(
        100 * tf.fitter("bspline", knots=(2, 5, 12), errors="price").fit(matrix).zero(5)
    )


def test_a_mistyped_price_is_warned_of_and_robust_names_it(cli, tmp_path):
    file = price_file(tmp_path, moved(invented_market(noise_bp=1), 9, points=5))
    assert "Warning: vrp on 2024-01-02: B09 is" in cli("fit", *file).err
    run = cli("fit", *file, "--robust")
    assert "Left out B09" in run.err
    assert "Warning" not in run.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--date", "2024-01-03"], "nearest date is 2024-01-02"),
        (["--date", "tomorrow"], "not a date"),
        (["--method", "svenson"], "Did you mean 'svensson'"),
        (["--tenors", "1,x"], "--tenors takes"),
        (["--tenors", "-1"], "before"),
        (["--set", "knots"], "KEY=VALUE"),
        (["--set", "knots=a,b"], "knots"),
        (["--max-years", "1", "--method", "svensson"], "cannot fix 6 parameters"),
        (["--max-years", "0.1"], "No bond is left"),
    ],
)
def test_bad_input_exits_with_2_and_a_remedy(cli, tmp_path, options, message):
    run = cli("fit", *price_file(tmp_path), *options)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize("show", ["screen", "switches", "butterflies"])
def test_the_screen_fits_in_100_columns_and_markup_stays_text(cli, tmp_path, show):
    names = [f"[red]\x1b[2JA very long name for the bond of {2025 + k}" for k in range(40)]
    run = cli("richcheap", *price_file(tmp_path, name=names), "--show", show)
    assert max(map(len, run.out.splitlines())) <= 100
    assert "[red]" in run.out
    assert "\x1b" not in run.out


def test_richcheap_scores_against_the_files_earlier_dates(cli, tmp_path):
    day = "--date", "2024-03-01", "--sort", "z_score"
    screen = cli("richcheap", *SYNTHETIC, *day, "--format", "csv", "--out", tmp_path / "out").table
    assert screen["z_score"].is_monotonic_decreasing
    assert {"screen.xlsx", "switches.csv", "heat_map.png", "bond_history.png"} <= {
        f.name for f in (tmp_path / "out").iterdir()
    }
    assert (
        list(cli("history", *SYNTHETIC, "--out", tmp_path / "kept", "--format", "csv").table)
        == CURVE_COLUMNS
    )
    stored = cli(
        "richcheap", *SYNTHETIC, *day, "--history", tmp_path / "kept", "--format", "csv"
    ).table
    pd.testing.assert_frame_equal(stored, screen)
    assert (
        max(
            map(
                len,
                cli("richcheap", *SYNTHETIC, *day, "--history", tmp_path / "kept").out.splitlines(),
            )
        )
        <= 100
    )
    for show, column in (("pca", "share"), ("signal", "hit_rate"), ("days", "rms_error_bp")):
        table = cli(
            "history", *SYNTHETIC, "--out", tmp_path / "kept", "--show", show, "--format", "csv"
        ).table
        assert table[column].between(0, 5).all()


def test_the_screen_explains_its_columns_in_a_line_unless_asked(cli):
    said = cli("richcheap", *DAY).err.partition("Out of line")[0]
    assert len(said.splitlines()) <= 5
    assert "vs_fair is" not in said
    assert "vs_fair is" in cli("richcheap", *DAY, "--verbose").err


@pytest.mark.parametrize(("heading", "column"), [("vs_fair", "unexplained_bp"), ("score", "score")])
def test_the_screen_sorts_by_a_heading_that_it_prints(cli, heading, column):
    table = cli("richcheap", *DAY, "--sort", heading, "--format", "csv").table
    assert table[column].is_monotonic_decreasing


def test_sorting_the_screen_leaves_its_findings_in_their_order(cli):
    day = *SYNTHETIC, "--date", "2024-02-21"
    plain, by_yield = cli("richcheap", *day), cli("richcheap", *day, "--sort", "yield")
    assert "Out of line: 2" in plain.err
    assert plain.err == by_yield.err


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--horizon", "soon"], 2, "--horizon takes"),
        (["--horizon", "90"], 2, "--horizon is up to 10 years"),
        (["--horizon", "3M,6M"], 0, "only the first of 3M,6M"),
        (["--repo-pct", "410"], 2, "A repo rate of 410%"),
        (["--spread-bp", "-1"], 2, "--spread-bp is"),
        (["--window", "5"], 2, "--window is"),
        (["--sort", "z"], 2, "no z-score to sort by"),
        (["--bond", "PLANTED"], 0, "--bond has no effect"),
    ],
)
def test_the_screen_names_the_option_that_it_cannot_follow(cli, options, status, message):
    run = cli("richcheap", *DAY, *options)
    assert run.status == status
    assert message in run.err


def test_a_bonds_plot_has_the_usual_level_of_the_screens_window(cli, tmp_path, monkeypatch):
    figures = {}
    monkeypatch.setattr(
        "termfit.reports.fit_files.save_figure", lambda one, path: figures.update({path.stem: one})
    )
    options = "--window", 12, "--bond", "SYNTH05", "--out", tmp_path, "--format", "csv"
    screen = cli("richcheap", *SYNTHETIC, *options).table.set_index("id")
    usual, residual = (line.get_ydata()[-1] for line in figures["bond_history"].axes[0].lines)
    assert residual - usual == pytest.approx(screen.loc["SYNTH05", "deviation_bp"], abs=1e-6)


@pytest.mark.parametrize(
    ("command", "page"),
    [("fit", "report.html"), ("richcheap", "report.html"), ("history", "explorer.html")],
)
def test_a_commands_page_names_its_options_as_remedies(cli, tmp_path, command, page):
    file = price_file(tmp_path, moved(invented_market(noise_bp=1), 9, points=5))
    cli(command, *file, "--out", tmp_path / "out")
    text = (tmp_path / "out" / page).read_text(encoding="utf-8")
    assert "--robust" in text
    assert "robust=True" not in text
    if command == "history":
        assert "`robust=True`" in tf.load_history(tmp_path / "out").days["warnings"][0]
        assert "--robust" in cli(command, *file, "--show", "days").out


def test_a_mistyped_bond_is_met_with_the_nearest_name_and_not_with_every_id(cli, tmp_path):
    options = "--window", 12, "--bond", "synthetic 2.25% mar 28", "--out", tmp_path
    error = cli("richcheap", *SYNTHETIC, *options).err.splitlines()[-1]
    assert "Did you mean 'Synthetic 2.25% Mar 2028'?" in error
    assert error.count("SYNTH") == 3


def test_a_history_too_short_to_score_says_so(cli):
    assert "needs 10 earlier dates" in cli("history", *DAY, "--show", "scores").err


def test_richcheap_dates_a_file_that_has_no_date(cli, tmp_path):
    file, *market = price_file(tmp_path)
    pd.read_csv(file).drop(columns="date").to_csv(file, index=False)
    assert (
        len(cli("richcheap", file, *market, "--date", "2024-01-02", "--format", "csv").table) == 40
    )


def test_compare_prints_a_table_and_draws_it(cli, tmp_path):
    options = "--method", "svensson,exponential-polynomial", "--out", tmp_path, "--format", "csv"
    assert cli("compare", *price_file(tmp_path), *options).table["method"][0] == "svensson"
    assert (tmp_path / "comparison.png").stat().st_size > 10_000


@pytest.mark.parametrize("command", ["fit", "richcheap"])
def test_the_dmo_workbook_runs_as_downloaded(cli, market_data, command):
    run = cli(
        command, market_data / "uk/dmo_prices_2016.xlsx", "--date", "2016-06-30", "--format", "csv"
    )
    assert set(run.table["date"]) == {"2016-06-30"}
    assert "Fitted 40 instruments" in run.err
    assert "Warning" not in run.err


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "termfit", *map(str, arguments)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rsplit("|", 1)[-1].strip() for line in lines}


def test_heavy_libraries_load_only_when_a_call_needs_them(tmp_path):
    assert not imported_by("--help") & {"numpy", "pandas"}
    loaded = imported_by("fit", *price_file(tmp_path))
    assert "scipy" in loaded
    assert not loaded & {"cvxpy", "statsmodels", "matplotlib", "python_calamine", "joblib"}


def test_a_spread_is_printed_beside_the_curve(cli, tmp_path):
    tf.InterpolatedCurve([40], [np.exp(-0.01 * 40)]).save(tmp_path / "base.json")
    base = "--base", tmp_path / "base.json"
    table = cli("fit", *price_file(tmp_path), *base, "--format", "csv").table
    np.testing.assert_allclose(table["spread_bp"], 100 * (table["zero_pct"] - 1))


def test_tenors_before_the_shortest_bond_are_called_extrapolated(cli):
    assert "Rates under 0.79 years are extrapolated" in cli("fit", *SYNTHETIC).err
    assert "extrapolated" not in cli("fit", *SYNTHETIC, "--tenors", "1,10").err


def test_a_file_a_day_gives_the_screen_of_one_file(cli, tmp_path):
    days = list(pd.read_csv(SYNTHETIC[0]).groupby("date"))[-26:]
    for date, prices in days:
        prices.to_csv(tmp_path / f"{date}.csv", index=False)
    options = "--market", "gilt", "--window", 25, "--format", "csv"
    table = cli("richcheap", *tmp_path.glob("*.csv"), *options).table
    assert table["z_score"].notna().all()
    pd.testing.assert_frame_equal(table, cli("richcheap", SYNTHETIC[0], *options).table)


def test_the_version_is_the_installed_one(cli):
    assert cli("--version").out == f"termfit {metadata.version('termfit')}\n"
