"""Find the header, the layout, the sheets and the date of a file."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from termfit.errors import Detail, InputError, listing, warn
from termfit.reading.cells.header_wording import known_wording
from termfit.reading.cells.headers import COMMON_HEADERS, RATE_HEADERS, header_key
from termfit.reading.cells.months import month_as_day
from termfit.reading.cells.names import ISIN
from termfit.reading.cells.text import as_text
from termfit.reading.cells.written_dates import (
    dates_in,
    looks_like_date,
    order_evidence,
    parse_dates,
)
from termfit.reading.columns import chosen_places
from termfit.reading.contents import is_identifier, is_number
from termfit.reading.date_order import date_order
from termfit.reading.files.opening import Readable, open_sheets
from termfit.reading.files.sheet import Sheet
from termfit.reading.hints import Hints, option
from termfit.reading.layouts.bond_table import read_bonds
from termfit.reading.layouts.h15 import h15_series
from termfit.reading.layouts.layout import Layout
from termfit.reading.layouts.rate_lines import described_as
from termfit.reading.layouts.wide_rates import DATE_HEADERS, series_in, unit_of_tenors
from termfit.reading.meanings import by_meaning
from termfit.reading.table import Table
from termfit.reading.wide_prices import stack_prices

_FOOTER_ROWS = 30


@dataclass(frozen=True, eq=False)
class Parsed:
    """A file as its layout reads it, before any market is known. Its rows may be cut down."""

    layout: Layout
    table: Table
    quotes: pd.DataFrame


class UnrecognisedError(InputError):
    """The file opens, but no layout fits it."""


def parse(
    source: Readable, layouts: Sequence[Layout], hints: Hints, day: dt.date | None, *, alone: bool
) -> Parsed:
    """Recognise a file, date it if it has no dates, and parse its cells."""
    layout, table = recognise(source, layouts, hints)
    supply_date(table, day, alone=alone)
    return Parsed(layout, table, layout.read(table))


def recognise(source: Readable, layouts: Sequence[Layout], hints: Hints) -> tuple[Layout, Table]:
    """Return the first of `layouts` that the file is in, and its table."""
    known = {key for layout in layouts for key in layout.known_headers} | {*RATE_HEADERS}
    known |= {header_key(str(name)) for pair in hints.columns.items() for name in pair}
    opened = open_sheets(source, hints.sheet, hints.encoding)
    sheets = [_headed(sheet, layouts, known) for sheet in opened]
    found = _tables(sheets, layouts, hints)
    if not found:
        widest = max(sheets, key=lambda sheet: sheet.cells.size)
        labels = listing((label[:40] for label in widest.labels if label), 12)
        wanted = layouts[0].name if len(layouts) == 1 else "a table of prices or rates"
        raise UnrecognisedError(
            f"{widest.source} is not recognised as {wanted}. Its columns seem to be: "
            f"{labels or 'without headers'}. Name them coupon, maturity and clean_price, or give "
            f"{option('columns', 'coupon=HEADER,...')} with each header or letter. For a central "
            "bank's curve parameters, use termfit.read_curves."
        )
    used, layout = _sheets_to_read(found)
    if layout.market:
        recognised = {sheet.name for sheet, _ in found}
        used += _continuations([s for s in opened if s.name not in recognised], used[0])
    hints = replace(hints, rate_unit=hints.rate_unit or layout.rate_unit)
    table = Table(used, layout.known_headers, hints, layout.date_order)
    if others := [sheet.name for sheet in sheets if sheet.name not in {s.name for s in used}]:
        table.notes.append(f"Sheets not read: {listing(others)}.")
    stack_prices(table)
    if "date" not in table and all(looks_like_date(sheet.name) for sheet in used):
        names = np.array([sheet.name for sheet in used], dtype=object)
        order = hints.date_order or date_order(table.source, {"date": names}, None, None)
        table.cells["date"] = parse_dates(names, order).astype(object)[table.sheet_of_row]
        table.notes.append(Detail("The dates are the names of the sheets."))
    elif "date" not in table and len(used) > 1:
        days = [_one_date(sheet.title, hints) for sheet in used]
        if len(set(days) - {None}) > 1:
            table.cells["date"] = np.array([day or "" for day in days], object)[table.sheet_of_row]
            table.notes.append(Detail("The dates are from the titles of the sheets."))
    return layout, table


def supply_date(table: Table, given: dt.date | None, *, alone: bool) -> None:
    """Date a table that has no dates: as `given`, or from its title or its file's name.

    Among several files, each one's own date comes first, and `given` then selects.
    """
    if "date" in table or "settlement" in table:
        return
    places = {"its title": table.title, "the file's name": PurePath(table.source).name}
    shown = {place: day for place, text in places.items() if (day := _one_date(text, table.hints))}
    if not shown and (stamped := _one_date(_download_stamp(table.sheets[0]), table.hints)):
        shown = {"its footer": stamped}
    if given and (alone or not shown):
        day, origin = given, option("date")
        if shown and given not in shown.values():
            place, other = next(iter(shown.items()))
            warn(f"{table.source}: {place} shows {other}, but {given} was given and is used.")
    elif len(set(shown.values())) > 1:
        both = " and ".join(f"{place} shows {day}" for place, day in shown.items())
        raise InputError(f"{table.source} has no date column; {both}. Give {option('date')}.")
    elif shown:
        origin, day = shown.popitem()
    else:
        return
    table.cells["date"] = np.full(len(table), day, dtype=object)
    table.notes.append(f"It has no date column; the date is {day}, from {origin}.")


def with_header(sheet: Sheet, known: Collection[str]) -> Sheet:
    """Take as the header the row with most `known` headers and tenors."""

    def score(row: list[str]) -> int:
        if _is_a_bond(row):
            return 0
        named = {key for cell in row if cell and (key := header_key(cell)) in known}
        named |= {known_wording(cell, known) for cell in row if _may_be_reworded(cell, known)}
        return len(named - {""}) + series(row)

    def series(row: list[str]) -> int:
        # Round prices in rising order are no tenors, as the maturity among them shows.
        count = len(series_in(row)) + len(h15_series(row))
        return 0 if count and any(map(looks_like_date, row[1:])) else count

    start = next((at for at, row in enumerate(sheet.top) if _is_a_bond(row)), None)
    if start is not None and not any(map(score, sheet.top)):
        return _above_the_data(sheet, start)
    sheet = sheet.under_best_header(score, known)
    side = sheet.margin
    # The Bank of England gives its tenors in months, and under them again in years.
    if sheet.top and header_key(sheet.top[0][side]) == "years":
        sheet = replace(sheet, cells=sheet.cells[1:], first_row=sheet.first_row + 1)
    # The dates beside tenors may have any header, and from pandas they have none.
    undated = all(COMMON_HEADERS.get(header_key(label)) != "date" for label in sheet.labels)
    if (
        undated
        and series_in(sheet.labels)
        and any(looks_like_date(month_as_day(row[side])) for row in sheet.top)
        and header_key(sheet.labels[side]) not in DATE_HEADERS
    ):
        corner = unit_of_tenors([sheet.labels[side]]) or "date"
        sheet = replace(sheet, headers=(*sheet.headers[:side], corner, *sheet.headers[side + 1 :]))
    return sheet


def _above_the_data(sheet: Sheet, start: int) -> Sheet:
    """Where no header is known, it is the fullest line above the data, or it is missing."""
    least = max(sum(map(bool, sheet.top[start])) - 1, 2)
    filled = [sum(map(bool, row)) for row in sheet.top[:start]]
    if max(filled, default=0) < least:
        return sheet.under([""] * sheet.cells.shape[1], titles=start, start=start)
    row = int(np.argmax(filled))
    return sheet.under(tuple(sheet.cells[row]), titles=row, start=row + 1)


def _may_be_reworded(cell: str, known: Collection[str]) -> bool:
    return cell[:1].isalpha() and not cell[-1].isdigit() and header_key(cell) not in known


def _is_a_bond(row: list[str]) -> bool:
    """Tell a row of data from a header: beside a date or an identifier, it has a price or rate."""
    figures = (c for c in row if c[:1].isdigit() and not c.isdigit() and not looks_like_date(c))
    return any(map(is_number, figures)) and any(is_identifier(c) or looks_like_date(c) for c in row)


def _tables(
    sheets: list[Sheet], layouts: Sequence[Layout], hints: Hints
) -> list[tuple[Sheet, Layout]]:
    """Find the sheets in a layout. Where it is no publisher's, headers count by their meaning."""
    plainly = [(sheet, _layout_of(sheet, layouts, hints)) for sheet in sheets]
    found = []
    for sheet, layout in [pair for pair in plainly if pair[1]] or plainly:
        chosen = _chosen(sheet, hints)
        if chosen is not None and not (layout and layout.market):
            reworded = by_meaning(sheet, layouts[-1].known_headers, chosen)
            better = reworded is not sheet and _layout_of(reworded, layouts, hints)
            # A table of rates is left as it is, unless the new columns show it to be of bonds.
            if better and (better is not layout or better.read is read_bonds):
                sheet, layout = reworded, better
        found += [(sheet, layout)] if layout else []
    return found


def _headed(sheet: Sheet, layouts: Sequence[Layout], known: Collection[str]) -> Sheet:
    for layout in layouts:
        if layout.name_columns and (named := layout.name_columns(sheet)):
            return named
    return with_header(sheet, known)


def _chosen(sheet: Sheet, hints: Hints) -> dict[str, int] | None:
    """Place the user's columns; None if this is one of a workbook's other sheets."""
    try:
        return chosen_places(sheet, hints.columns)
    except InputError:
        if sheet.name and not hints.sheet:
            return None
        raise


def _layout_of(sheet: Sheet, layouts: Sequence[Layout], hints: Hints) -> Layout | None:
    if (places := _chosen(sheet, hints)) is None:
        return None
    chosen = {at: name for name, at in places.items()}
    labels = (chosen.get(at, label) for at, label in enumerate(sheet.labels))
    renamed = replace(sheet, headers=tuple(labels))
    return next((x for x in layouts if x.recognises(sheet) or x.recognises(renamed)), None)


def _sheets_to_read(found: list[tuple[Sheet, Layout]]) -> tuple[list[Sheet], Layout]:
    """Join sheets that are days or pages of one list. Between other tables, the user chooses."""
    found = [pair for pair in found if len(pair[0].cells)] or found
    if spot := [pair for pair in found if described_as(pair[0].name) == "zero"]:
        # A central bank's workbook shows one curve in several ways; the longest has most.
        found = [pair for pair in spot if "short" not in pair[0].name.lower()] or spot
    if days := [pair for pair in found if looks_like_date(pair[0].name)]:
        found = days if len(days) > 1 else found
    sheets, layout = [sheet for sheet, _ in found], found[0][1]
    one_list = all(other is layout for _, other in found) and (layout.market or len(days) > 1)
    if len(sheets) > 1 and not one_list:
        raise InputError(
            f"{sheets[0].source} has tables on several sheets: "
            f"{listing((sheet.name for sheet in sheets), 12)}. Choose one with {option('sheet')}."
        )
    return sheets, layout


def _continuations(unrecognised: list[Sheet], first: Sheet) -> list[Sheet]:
    """An old workbook holds 65,536 rows a sheet, and runs on to the next without a header."""
    return [
        sheet.under(first.headers[: sheet.cells.shape[1]], titles=0, start=0)
        for sheet in unrecognised
        if any(ISIN.fullmatch(cell) for cell in sheet.top[0])
    ]


def _download_stamp(sheet: Sheet) -> str:
    """Return the line at the foot of a broker's list that says when it was taken."""
    lines = (" ".join(map(as_text, row)).strip() for row in sheet.cells[-_FOOTER_ROWS:])
    return next((line for line in lines if re.match("(?i)(?:date )?downloaded", line)), "")


def _one_date(text: str, hints: Hints) -> dt.date | None:
    written = dates_in(text)
    evidence = order_evidence(written)
    if not hints.date_order and any("." not in date for date in evidence["either"]):
        return None
    days = parse_dates(written, hints.date_order or ("mdy" if evidence["mdy"] else "dmy"))
    distinct = np.unique(days[~np.isnat(days)]).tolist()
    return distinct[0] if len(distinct) == 1 else None
