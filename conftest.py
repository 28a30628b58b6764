"""Fixtures for the tests and for the examples in docstrings."""

import os
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def market_data():
    """The folder of real price files, which are not ours to distribute."""
    folder = os.environ.get("TERMFIT_MARKET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real price files: set TERMFIT_MARKET_DATA to their folder")
    return Path(folder)


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def table(self):
        """Standard output, read as CSV."""
        assert self.status == 0, self.err
        return pd.read_csv(StringIO(self.out))


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""
    from termfit.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
