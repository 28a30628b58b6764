"""The commands that write a report."""

import pytest

import termfit as tf

SYNTHETIC = (tf.datasets.path("synthetic_gilts.csv.gz"), "--market", "gilt")


def test_demo_prints_both_screens_and_writes_their_reports(cli, tmp_path):
    run = cli("demo", "--out", tmp_path)
    assert run.status == 0
    assert "Gilts, 4 September 1996" in run.out
    assert "DBR4.75 7/8" in run.out
    assert "DBR4.75 7/8" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "bond 9" in (tmp_path / "report_gilts.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["fit", "richcheap"])
def test_a_report_shows_the_change_since_the_date_before(cli, tmp_path, command):
    assert cli(command, *SYNTHETIC, "--date", "2024-02-12", "--out", tmp_path).status == 0
    quotes = tf.read_quotes(SYNTHETIC[0], "gilt")
    before, now = (
        tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes, date=date)).zero(10)
        for date in ("2024-02-09", "2024-02-12")
    )
    row = f'<b>{100 * now:.3f}</b></td><td class="n">{1e4 * (now - before):+.1f}<'
    page = (tmp_path / "report.html").read_text(encoding="utf-8").replace("\N{MINUS SIGN}", "-")
    assert "Changes are since 2024-02-09" in page
    assert row in page


def test_a_fit_in_another_compounding_reads_back_as_the_same_curve(cli, tmp_path):
    assert cli("fit", *SYNTHETIC, "--compounding", "semiannual", "--out", tmp_path).status == 0
    [back] = tf.read_curves(tmp_path / "curve.csv").values()
    assert back.zero(10) == pytest.approx(tf.load_curve(tmp_path / "curve.json").zero(10))
