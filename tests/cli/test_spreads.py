"""``termfit spreads``, on synthetic prices."""

import pandas as pd
import pytest

from tests.spreads.test_fit_groups import DAY, MANY, euro, synthetic


def test_it_prints_the_table_names_the_rest_and_writes_every_file(cli, tmp_path):
    prices, out = tmp_path / "euro.csv", tmp_path / "out"
    days = [euro("2025-08-20"), euro(DAY, wider=7), synthetic("GB", MANY, market="gilt")]
    pd.concat(days).to_csv(prices, index=False)
    run = cli("spreads", prices, "--against", "DE", "--tenors", "10", "--format=csv", "--out", out)
    assert list(run.table) == ["date", "issuer", "maturity_years", "zero_pct", "spread_bp"]
    assert run.table["spread_bp"].tolist() == pytest.approx([56, 29.2, 63, 29.2], abs=0.5)
    assert "GB on 2025-08-21. It is in GBP" in run.err
    assert "Warning" not in run.err
    names = ("spreads", "grid", "groups", "bonds", "screen", "exclusions")
    tables = {f"{name}.csv" for name in names}
    assert {file.name for file in out.iterdir()} == tables | {"spreads.png", "spread_history.png"}


def test_a_fund_against_a_price_file_gets_five_notes_at_most(cli, market_data):
    fund = market_data / "other/corporate_fund_holdings.csv.gz"
    against = market_data / "us/fedinvest_2023-07-14.csv"
    run = cli("spreads", fund, "--against", against, "--date=2025-12-15", "--by=sector")
    notes = [line for line in run.err.splitlines() if not line.startswith("Warning")]
    assert len(notes) <= 5
    assert "is taken as the clean price" in run.err
