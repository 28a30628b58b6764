import pytest

import termfit as tf
from termfit.history.curve_sources import open_source

FILE = tf.datasets.path("synthetic_gilts.csv.gz")


def test_every_kind_of_source_gives_the_same_curve(synthetic_quotes, tmp_path):
    days = sorted(synthetic_quotes["date"].unique())[:2]
    quotes = synthetic_quotes[synthetic_quotes["date"].isin(days)]
    history = tf.fit_history(quotes, store=tmp_path / "history", jobs=1)
    fit = tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes))
    fit.save(tmp_path / "curve")
    for source in (FILE, quotes, history, tmp_path / "history", fit, tmp_path / "curve"):
        opened = open_source(source, "gilt", date=days[1])
        assert opened.dates[-1] == days[1].date()
        assert opened.on().zero(10) == pytest.approx(fit.zero(10), abs=1e-12)
    assert open_source(tmp_path / "history").market == "gilt"
    with pytest.raises(tf.InputError, match=f"nearest date is {days[0].date()}"):
        open_source(history).on("1999-01-04")


def test_the_folder_of_a_fit_stands_for_its_curve(cli, tmp_path):
    printed = cli(
        "fit", FILE, "--market", "gilt", "--tenors", "10", "--format", "csv", "--out", tmp_path
    )
    assert 100 * open_source(tmp_path).on().zero(10) == pytest.approx(printed.table["zero_pct"][0])
    (tmp_path / "curve.json").unlink()
    with pytest.raises(tf.InputError, match="not a stored history"):
        open_source(tmp_path)
