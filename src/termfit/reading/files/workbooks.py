"""Excel workbooks, old and new."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from termfit.errors import InputError, listing
from termfit.reading.files.limits import check_limit, check_shape
from termfit.reading.files.sheet import Cells, Sheet
from termfit.reading.files.xml_records import parse_xml

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_CELL_TAG = re.compile(rb"<(?:\w+:)?c\s([^<>]*)>")
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
# A sheet's XML is ten times its file. Searched in pieces, it never has to be in memory whole.
_PIECE_BYTES, _OVERLAP_BYTES = 2**18, 16


def read_workbook(source: str, data: bytes, wanted: str | None) -> list[Sheet]:
    """Read the visible sheets, or the one that is `wanted` by name or by number from 1."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    package = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if package:
        _check_extents(source, package)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        sheets, cells = [], 0
        for name in shown if wanted is None else [_named(source, book.sheet_names, wanted)]:
            grid = book.get_sheet_by_name(name)
            cells += (grid.total_height + 1) * (grid.total_width + 1)
            check_shape(source, grid.total_height, grid.total_width)
            check_limit(source, "cells", cells)
            sheets.append(Sheet.of_rows(source, grid.to_python(skip_empty_area=False), name))
    except CalamineError as error:
        raise InputError(
            f"{source} cannot be read as a workbook: {error}. Download it again, or save it from "
            "Excel as XLSX without a password."
        ) from None
    if package:
        _show_percentages(source, package, {sheet.name: sheet.cells for sheet in sheets})
    return sheets


def _named(source: str, names: list[str], wanted: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    choices = by_number | {name.strip().casefold(): name for name in names}
    if wanted.strip().casefold() not in choices:
        raise InputError(f"{source} has no sheet {wanted!r}. Its sheets are: {listing(names, 12)}.")
    return choices[wanted.strip().casefold()]


def _check_extents(source: str, package: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full grid, so one far-off cell in a tiny file can fill the memory."""
    for part in package.infolist():
        far = any(map(_reaches_far, _pieces(package, part)))
        if far and b"sheetData" in (xml := package.read(part)):
            height, last = 0, b""
            for cell in _FILLED_CELL.finditer(xml):
                letters, row = cell[1].rjust(7), int(cell[2])
                if row > height or letters > last:
                    height, last = max(height, row), max(last, letters)
                    check_shape(source, height, _column_number(last.strip()))


def _pieces(package: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """Unpack a part in pieces, which overlap so that each address is whole in one of them."""
    with package.open(part) as stream:
        piece = b""
        while more := stream.read(_PIECE_BYTES):
            yield (piece := piece[-_OVERLAP_BYTES:] + more)


def _reaches_far(xml: bytes) -> bool:
    """Look for an address, as in r="B7", past column Z or row 99,999. A regex is 3 times slower."""
    codes = np.frombuffer(xml, np.uint8)
    starts = np.flatnonzero(codes[:-9] == ord("r"))
    starts = starts[(codes[starts + 1] == ord("=")) & (codes[starts - 1] <= ord(" "))] + 3
    if ((codes[starts] >= ord("A")) & (codes[starts + 1] >= ord("A"))).any():
        return True
    for place in range(6, 0, -1):
        digit = codes[starts + place]
        starts = starts[(digit >= ord("0")) & (digit <= ord("9"))]
    return bool(len(starts))


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _show_percentages(source: str, package: zipfile.ZipFile, grids: dict[str, Cells]) -> None:
    """Excel keeps a cell that shows 4.25% as 0.0425. Put back the number that the user sees."""

    def elements(part: str, path: str) -> list[Any]:
        present = part in package.namelist()
        return parse_xml(source, package.read(part)).findall(path) if present else []

    formats = _BUILT_IN_PERCENT_FORMATS | {
        style.get("numFmtId")
        for style in elements("xl/styles.xml", "{*}numFmts/*")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", style.get("formatCode", ""))
    }
    styles = enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))
    percent = {b"%d" % number for number, style in styles if style.get("numFmtId") in formats}
    if not percent:
        return
    parts = {r.get("Id"): r.get("Target") for r in elements("xl/_rels/workbook.xml.rels", "*")}
    for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
        if (cells := grids.get(sheet.get("name"))) is None:
            continue
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        xml = package.read(posixpath.join("/xl", parts[link]).lstrip("/"))
        for row, column in _styled(xml, percent):
            inside = row < cells.shape[0] and column < cells.shape[1]
            if inside and isinstance(cells[row, column], float | int):
                cells[row, column] = round(100 * cells[row, column], 12)


def _styled(xml: bytes, styles: set[bytes]) -> Iterator[tuple[int, int]]:
    for tag in _CELL_TAG.finditer(xml):
        style = re.search(rb'\bs="(\d+)"', tag[1])
        if style and style[1] in styles and (place := re.search(rb'\br="([A-Z]+)(\d+)"', tag[1])):
            yield int(place[2]) - 1, _column_number(place[1]) - 1
