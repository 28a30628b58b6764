"""The screen and its trades as a formatted workbook."""

import io
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from termfit.storage.atomic import atomic_path

_NUMBER_FORMATS = {"_bp": "0.0", "_pct": "0.000", "dv01": "0.0000", "percentile": "0", "": "0.00"}
_VERDICT_COLOURS = {"cheap": "#CCE3F0", "rich": "#F7DFCC"}
_VERDICT_COLOURS |= {"cheapened": "#CCE3F0", "richened": "#F7DFCC"}


def write_workbook(path: str | Path, sheets: Mapping[str, pd.DataFrame]) -> None:
    """Write each table to a sheet with a frozen, filterable header. Text stays text.

    >>> import tempfile, termfit as tf
    >>> screen = tf.rich_cheap(tf.fitter().fit(tf.datasets.bunds_1998()))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_workbook(f"{folder}/screen.xlsx", {"Screen": screen})
    """
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for title, table in sheets.items():
            _write_sheet(book, book.add_worksheet(title), table)
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.getvalue())


def _write_sheet(book: Any, sheet: Any, table: pd.DataFrame) -> None:
    heading = book.add_format({"bold": True, "bottom": 1})
    for place, (name, column) in enumerate(table.items()):
        kind = column.dtype.kind
        number = next(code for end, code in _NUMBER_FORMATS.items() if str(name).endswith(end))
        style = book.add_format(
            {"num_format": {"f": number, "M": "yyyy-mm-dd"}.get(kind, "General")}
        )
        writers = {"M": sheet.write_datetime, "b": sheet.write_boolean, "O": sheet.write_string}
        write = writers.get(kind, sheet.write_number)
        known = {
            row: str(value) if kind == "O" else value
            for row, value in enumerate(column.tolist(), 1)
            if pd.notna(value) and value not in (-math.inf, math.inf)
        }
        for row, value in known.items():
            write(row, place, value, style)
        sheet.write_string(0, place, str(name), heading)
        widest = max(map(len, known.values()), default=0) if kind == "O" else 9
        sheet.set_column(place, place, min(max(widest + 2, len(str(name)) + 4), 50))
        if name in ("verdict", "signal"):
            for verdict, colour in _VERDICT_COLOURS.items():
                rule = {"type": "cell", "criteria": "==", "value": f'"{verdict}"'}
                fill = book.add_format({"bg_color": colour})
                sheet.conditional_format(1, place, len(table), place, {**rule, "format": fill})
    # On a screen, a bond's name stays in sight of the columns far to its right.
    sheet.freeze_panes(1, list(table).index("name") + 1 if "verdict" in table else 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
