import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import termfit as tf

CRON = Path(__file__).parents[2] / "examples" / "publish_daily.sh"


def test_from_init_to_a_failed_gate_and_a_failed_verification(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = Path("desk", "publish.toml")
    assert cli("publish", "--init", config).status == 0
    assert "exists already" in cli("publish", "--init", config).err
    prices = pd.read_csv(tf.datasets.path("synthetic_gilts.csv.gz"))
    Path("desk", "prices").mkdir()
    prices[:56].to_excel("desk/prices/first.xlsx", index=False)
    assert "Published 2 dates, 2024-01-02 to 2024-01-03." in cli("publish", config).out
    page = Path("desk/release/report.html").read_text(encoding="utf-8")
    assert "In the style of the Bank of England (not official figures)" in page
    assert "Changes are since 2024-01-02" in page
    assert "no new date" in cli("publish", config).out

    prices[56:60].to_excel("desk/prices/second.xlsx", index=False)
    held = cli("publish", config)
    assert held.status == 3
    assert "2024-01-04: there are 4 bonds to fit" in held.err
    assert cli("publish", config, "--verify").status == 0
    Path("desk/release/curves.csv").write_text("")
    changed = cli("publish", "desk/release", "--verify")
    assert (changed.status, changed.err.splitlines()[-1]) == (4, "  curves.csv was changed")


def test_a_missing_config_points_to_init(cli, tmp_path):
    run = cli("publish", tmp_path / "absent.toml")
    assert run.status == 2
    assert "--init" in run.err


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
@pytest.mark.parametrize(
    ("said", "status", "expected", "mail"),
    [
        ("Published 2024-01-02.", 0, 0, ""),
        ("There is no new date.", 0, 5, "No new prices"),
        ("Warning: a doubt", 0, 0, "with warnings"),
        ("A quality gate failed", 3, 3, "held back"),
    ],
)
def test_the_cron_script_speaks_only_when_it_must(tmp_path, said, status, expected, mail):
    program = tmp_path / "termfit"
    program.write_text(f"#!/bin/sh\necho '{said}'\nexit {status}\n")
    program.chmod(0o755)
    command, environment = (
        ["sh", CRON, tmp_path / "a.toml"],
        {**os.environ, "TERMFIT": str(program)},
    )
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (run.returncode, bool(run.stderr)) == (expected, bool(mail))
    assert mail in run.stderr
    assert said in (tmp_path / "a.log").read_text()
