"""The Bundesbank's prices and yields of listed Federal securities, as CSV or a sheet a day."""

import pandas as pd

from termfit.io.files.sheet import Sheet
from termfit.io.layouts.bond_table import leave_out
from termfit.io.layouts.layout import Layout

# Inflation-linked Federal securities have a range of ISINs to themselves.
_LINKERS = "DE00010305"


def _is_bundesbank(sheet: Sheet) -> bool:
    workbook = sheet.has("ISIN", "Bezeichnung", "Fälligkeit", "Kurs", "Kurs plus Stückzinsen")
    return workbook or sheet.has("ISIN", "description", "issue_volume_bn", "clean", "dirty")


def _refine(quotes: pd.DataFrame) -> pd.DataFrame:
    quotes = leave_out(quotes, quotes["id"].str.startswith(_LINKERS), "index-linked")
    unpriced = quotes[["clean_price", "dirty_price"]].isna().all(axis=1) & (quotes["fault"] == "")
    quotes = leave_out(quotes, unpriced, "no price published")
    return quotes.assign(green=quotes.get("green", False))


BUNDESBANK = Layout(
    name="the Bundesbank's price list",
    signature=_is_bundesbank,
    columns={"Kurs": "clean_price"},
    market="bund",
    date_order="dmy",
    refine=_refine,
)
