"""Price-index files to one `PriceIndex`, as the bonds' issuer uses it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from termfit.conventions.dates import as_days
from termfit.conventions.price_index import PriceIndex, as_months, round_half_up
from termfit.conventions.price_index_rules import PRICE_INDEX_RULES, RPI, RPI_REBASED, STAND_IN_DAY
from termfit.errors import Detail, InputError, listing, warn
from termfit.reading.files.opening import Readable, open_sheets, several
from termfit.reading.price_indices.monthly_series import MonthlySeries, monthly_series
from termfit.reading.price_indices.series_names import series_name, why_unfit

# Half as much again as the largest monthly move of any of these indices since 1947.
_LARGEST_MOVE = 0.07
# Two copies of one figure differ by no more than their rounding.
_SAME = 1e-3


def read_price_index(source: PriceIndex | Readable | Iterable[Readable]) -> PriceIndex:
    """Read a monthly price index from the ONS, the DMO, FRED, the BLS, the ECB or Eurostat.

    Any table of months and figures will do, with or without a column of release dates. Several
    files are joined, so one may add release dates or earlier months to another. US figures are
    those that the Treasury uses for TIPS: as first published, with its stand-in for October 2025.

    >>> import io
    >>> file = io.StringIO("observation_date,CPIAUCNS\\n2024-03-01,312.332\\n2024-04-01,313.548")
    >>> cpi = read_price_index(file)
    >>> cpi.name, cpi.reference("2024-06-16")
    ('CPI-U', 312.94)
    """
    return source if isinstance(source, PriceIndex) else joined_index(several(source))


def joined_index(sources: list[Readable], *, by_file_date: bool = True) -> PriceIndex:
    """Read and join files. With `by_file_date`, the ONS's date on a file dates its last figure."""
    files = [_read(one, by_file_date) for one in sources]
    called = " with ".join(dict.fromkeys(file for file, _, _ in files))
    if len(names := {name for _, name, _ in files} - {""}) > 1:
        held = listing(f"{file} holds {name}" for file, name, _ in files if name)
        raise InputError(f"These are different series: {held}. Give one index.")
    name = names.pop() if names else ""
    frames = [_as_first_used(name, frame).assign(file=file) for file, _, frame in files]
    by_month = _joined(pd.concat(frames))
    if by_month.empty:
        raise InputError(f"{called} has release dates and no figures. Give the index as well.")
    index = PriceIndex(
        by_month.index, by_month["value"], by_month["released"], name=name, source=called
    )
    if name in PRICE_INDEX_RULES:
        _refuse_jumps(index)
        if fault := index.unlike(name):
            warn(f"{called} {fault}. Check that it is {PRICE_INDEX_RULES[name].wanted}.")
        index = _with_stand_ins(index)
    return replace(index, notes=(*_notes(index), *index.notes))


def _read(source: Readable, by_file_date: bool) -> tuple[str, str, pd.DataFrame]:
    """Return what the file is called, the name of its series, and that series."""
    sheets = open_sheets(source, None, None)
    file = sheets[0].source
    if not (
        found := [series for sheet in sheets for series in monthly_series(sheet, by_file_date)]
    ):
        raise InputError(
            f"{file} is not a price index. It needs a column of months, such as 2016-03, and one "
            "of figures or release dates."
        )
    if not (fit := [series for series in found if not why_unfit(series.description)]):
        raise InputError(
            f"{file} {why_unfit(found[0].description)}. Bonds follow the level of an index that is "
            "not seasonally adjusted, such as CHAW or CPIAUCNS. Download that."
        )
    named = [(_name(file, series, alone=len(fit) == 1), series) for series in fit]
    followed = [pair for pair in named if pair[0] in PRICE_INDEX_RULES] or named
    if len(followed) > 1:
        labels = listing(repr(series.label) for _, series in followed)
        raise InputError(f"{file} holds several series: {labels}. Keep one of them.")
    name, series = followed[0]
    values = series.values
    for older in (one for one in fit if name == RPI and "1974" in one.label):
        # The DMO's rule for the months before the present base.
        before = (series.months < np.datetime64("1987-01")) & ~np.isnan(older.values)
        values = np.where(before, older.values / RPI_REBASED, values)
    columns = {"month": as_days(series.months), "value": values, "released": series.released}
    return file, name, pd.DataFrame(columns)


def _name(file: str, series: MonthlySeries, *, alone: bool) -> str:
    given = pd.DataFrame({"month": as_days(series.months), "value": series.values})
    given = given.dropna().drop_duplicates()
    if given.empty:
        return ""
    try:
        figures = PriceIndex(given["month"], given["value"], source=file)
    except InputError:
        if alone:
            raise
        return series.label
    return series_name(series.label, series.description, figures)


def _as_first_used(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    if name not in PRICE_INDEX_RULES:
        return frame
    first = frame["month"].dt.strftime("%Y-%m").map(PRICE_INDEX_RULES[name].as_first_used.get)
    first = first.astype(float)
    # A figure that is far from it is no revision, but another base.
    return frame.assign(
        value=first.where((first / frame["value"] - 1).abs() < 0.002, frame["value"])
    )


def _joined(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each month that has a figure. Of two release dates, the later is safe."""
    months = rows.groupby("month")
    differ = (spread := months["value"].max() - months["value"].min())[spread > _SAME].index
    if len(differ):
        first = rows[rows["month"] == differ[0]].dropna(subset="value")
        figures = " and ".join(f"{row.value:g} in {row.file}" for row in first.itertuples())
        raise InputError(
            f"The figures for {listing(as_months(differ), 3)} differ, the first being {figures}. "
            "Bonds follow a figure as first published: keep that one, on one base."
        )
    return months.agg({"value": "first", "released": "max"}).dropna(subset="value")


def _refuse_jumps(index: PriceIndex) -> None:
    moves = np.abs(np.diff(np.log(index.values))) / np.diff(index.months).astype(int)
    for at in np.flatnonzero((moves > _LARGEST_MOVE) & (index.months[1:] > np.datetime64("1947"))):
        raise InputError(
            f"{index.source} goes from {index.values[at]:g} in {index.months[at]} to "
            f"{index.values[at + 1]:g} in {index.months[at + 1]}. Correct the wrong figure, or "
            "give the whole series on one base."
        )


def _with_stand_ins(index: PriceIndex) -> PriceIndex:
    """Fill a month that was never published by the formula of 31 CFR 356, appendix B.

    The Treasury does so once the next month has ended without it.
    """
    for month in as_months(PRICE_INDEX_RULES[index.name].never_published):
        last, year_before = index.value([month - 1, month - 13], required=False)
        if np.isnan(figure := round_half_up(last * (last / year_before) ** (1 / 12), 3)):
            continue
        others = index.months != month
        index = replace(
            index,
            months=np.r_[index.months[others], month],
            values=np.r_[index.values[others], figure],
            released=np.r_[index.released[others], as_days(month + 2) - 1],
            notes=(Detail(f"{month} was never published; the issuer's {figure:g} stands in."),),
        )
    return index


def _notes(index: PriceIndex) -> list[str]:
    first, last = index.months[[0, -1]]
    read = f"{index.source}: {index.name or 'a price index'}, {first} to {last}"
    if len(missing := np.setdiff1d(np.arange(first, last), index.months)):
        read += f", without {listing(missing, 3)}"
    if not (undated := np.isnat(index.released)).any():
        return [f"{read}, with release dates."]
    rule = f"counts as released on the {STAND_IN_DAY}th of the next month"
    if (~undated).sum() > 1:
        dated = index.months[~undated]
        run = np.split(dated, np.flatnonzero(np.diff(dated).astype(int) > 1) + 1)[0]
        return [f"{read}, with release dates for {run[0]} to {run[-1]}; a month without {rule}."]
    return [f"{read}. For want of release dates, a month {rule}."]
