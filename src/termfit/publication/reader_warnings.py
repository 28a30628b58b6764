"""What the readers warned of, by day, in words that do not depend on what else a run read."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from termfit.errors import listing
from termfit.quotes.contradictions import CONTRADICTS
from termfit.quotes.quote_table import FAULT_PREFIX

# Such a warning sums up all the days that were read. The rows themselves tell which it concerns.
_COUNTS_ROWS = re.compile(r"\b(?:on|of) \d+ rows\b|contradicts itself")
_DOUBTFUL_NOTES = r"disagrees$|shows other terms$"


def about_file(heard: Iterable[str], quotes: pd.DataFrame, paths: dict[str, Path]) -> list[str]:
    """Return the warnings on one file as a whole, with `paths` under their names in the config."""
    found = [text for text in heard if not _COUNTS_ROWS.search(text)]
    for name, path in paths.items():
        found = [text.replace(str(path), name) for text in found]
    return found + about_rows(quotes[quotes["date"].isna()])


def about_rows(quotes: pd.DataFrame) -> list[str]:
    """Return the warnings on these rows: those that were skipped, and those that are doubtful."""
    status, notes = quotes["status"], quotes["note"]
    skipped = status.str.startswith((FAULT_PREFIX, CONTRADICTS))
    why = status.str.removeprefix(FAULT_PREFIX).str.removeprefix(CONTRADICTS)
    # The readers only note a short bond's yield, on which publishers differ.
    harmless = notes.str.contains("yield") & ~(quotes["modified_duration"] > 1)
    doubts = notes.where(notes.str.contains(_DOUBTFUL_NOTES) & ~harmless)
    doubts = doubts.mask(skipped, "skipped, as " + why)
    return [
        f"{listing(sorted({bond or 'A row' for bond in bonds}))}: {doubt}."
        for doubt, bonds in quotes["id"].groupby(doubts)
    ]
