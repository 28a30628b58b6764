"""The Bundesbank's prices and yields of listed Federal securities, as CSV or a sheet a day."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from termfit.io.cells.headers import COMMON_HEADERS, header_key
from termfit.io.cells.numbers import parse_small_number
from termfit.io.cells.text import as_text
from termfit.io.files.sheet import Sheet
from termfit.io.layouts.bond_table import leave_out_unpriced
from termfit.io.layouts.layout import Layout

_FOOTNOTE_MARK = re.compile(r"(?<=\S)\s+[0-9]\)\s*$")


def _name_columns(sheet: Sheet) -> Sheet | None:
    """Undo the workbook's typesetting: headers over several cells, and footnote marks."""

    def is_header(row: list[str]) -> bool:
        return "ISIN" in row and "bezeichnung" in map(header_key, row)

    if not any(map(is_header, sheet.top)):
        return None
    sheet = sheet.under_best_header(is_header, COMMON_HEADERS)
    headers = [re.sub(r"^Kurs vom .*", "Kurs", label) for label in sheet.labels]
    cells = np.frompyfunc(_without_mark, 1, 1)(sheet.cells)
    # Older lists spread an ISIN over three cells: DE000, six digits and the check digit.
    isin = headers.index("ISIN")
    for row in cells:
        if as_text(row[isin]) == "DE000":
            row[isin] = "".join(map(as_text, row[isin : isin + 3]))
    # A bond is called "2,500 Bund 14", and the header may be over either cell of that.
    name = [*map(header_key, headers)].index("bezeichnung")
    if not sheet.has("Kupon") and not sheet.has("Zinssatz"):
        if headers[name + 1 : name + 2] == [""] and _are_coupons(cells[:, name]):
            headers[name : name + 2] = "Kupon", "Bezeichnung"
        elif name > isin + 1 and not headers[name - 1] and _are_coupons(cells[:, name - 1]):
            headers[name - 1] = "Kupon"
    named = (new or old for new, old in zip(headers, sheet.headers, strict=True))
    return replace(sheet, cells=cells, headers=tuple(named))


def _without_mark(cell: Any) -> Any:
    return _FOOTNOTE_MARK.sub("", cell) if isinstance(cell, str) else cell


def _are_coupons(cells: Any) -> bool:
    numbers = np.array([parse_small_number(cell) for cell in cells if as_text(cell)])
    return bool((numbers < 20).sum() > len(numbers) / 2)


def _is_bundesbank(sheet: Sheet) -> bool:
    workbook = sheet.has("ISIN", "Bezeichnung", "Fälligkeit", "Kurs", "Kurs plus Stückzinsen")
    return workbook or sheet.has("ISIN", "description", "issue_volume_bn", "clean", "dirty")


def _refine(quotes: pd.DataFrame) -> pd.DataFrame:
    return leave_out_unpriced(quotes).assign(green=quotes.get("green", False))


BUNDESBANK = Layout(
    name="the Bundesbank's price list",
    signature=_is_bundesbank,
    columns={"Kurs": "clean_price"},
    market="bund",
    date_order="dmy",
    refine=_refine,
    name_columns=_name_columns,
)
