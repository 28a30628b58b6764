"""Text files, in whichever encoding and with whichever separator they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from termfit.errors import InputError
from termfit.reading.files.limits import check_limit
from termfit.reading.files.sheet import Sheet

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A comma comes last because it may also be the decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 100_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def to_text(source: str, data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Decode by the byte-order mark, or else as UTF-8. Return the text and what was assumed.

    Bytes that are not UTF-8 are taken from Windows' Western code page, so a mix of both reads.
    """
    name = encoding or _wide_encoding(data)
    refusal = InputError(
        f"{source} is not {name or 'readable'} text or a workbook. Save it as CSV or XLSX, or give "
        "`encoding=`."
    )
    try:
        text = data.decode(name or "utf-8", "strict" if name else "surrogateescape")
    except (UnicodeError, LookupError):
        raise refusal from None
    if len(_CONTROL.findall(text[:2000])) > 2 + len(text[:2000]) / 50:
        raise refusal
    western = not text.isascii() and re.search("[\udc80-\udcff]", text)
    text = text.translate(_WESTERN) if western else text
    note = "It is not UTF-8 and is read as Windows-1252; if names look wrong, give `encoding=`."
    return text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"), (note,) * bool(western)


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def read_delimited(source: str, text: str) -> Sheet:
    """Split text into cells. A row's number is that of its row in a spreadsheet."""
    check_limit(source, "rows", max(text.count("\n"), text.count("\r")))
    try:
        separator = _separator(text[:_SAMPLE_CHARACTERS])
        check_limit(source, "cells", text.count(separator))
        # Dates and names repeat, so each is kept once. Tuples spare the garbage collector.
        seen: dict[str, str] = {}
        rows = [tuple(map(seen.setdefault, row, row)) for row in _rows(text, separator)]
    except csv.Error as error:
        raise InputError(
            f"{source} cannot be split into cells: {error}. Look for an unclosed quotation mark."
        ) from None
    if '"' in text and len(rows) < text.count("\n"):
        _refuse_swallowed_rows(source, rows, separator)
    return Sheet.of_rows(source, rows)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    # A StringIO would hold four bytes for each character.
    data = io.BytesIO(text.encode(errors="surrogatepass"))
    lines = io.TextIOWrapper(data, "utf-8", "surrogatepass", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(sample: str) -> str:
    """Find the character that cuts most lines into one number of cells; else it is a space."""
    lines, cells = {}, {}
    for separator in _SEPARATORS:
        widths = Counter(len(row) for row in islice(_rows(sample, separator), 300))
        cuts = [(count, width) for width, count in widths.items() if width > 1]
        lines[separator], cells[separator] = max(cuts, default=(0, 0))
    if not (most := max(lines.values())):
        return " "
    first = next(s for s in _SEPARATORS if lines[s] > most / 2)
    # A mark that stands only in a column of text cuts fewer lines into fewer cells.
    return "," if lines[","] > lines[first] and cells[","] > cells[first] else first


def _refuse_swallowed_rows(source: str, rows: list[tuple[str, ...]], separator: str) -> None:
    """An unclosed quotation mark turns the lines after it into one cell, unnoticed."""
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell and any(
                line.count(separator) == usual - 1 > 0
                and sum(map(str.isdigit, line)) > len(line) / 4
                for line in cell.splitlines()[1:]
            ):
                raise InputError(
                    f"{source}, row {number}: a quotation mark is not closed. Close it."
                )
