"""The Wall Street Journal's Treasury notes and bonds, where 99.164 is 99 and 16½ 32nds."""

import numpy as np
import pandas as pd

from termfit.cashflows.quote_checks import may_be_in_32nds
from termfit.io.layouts.layout import Layout


def _refine(quotes: pd.DataFrame) -> pd.DataFrame:
    """In some years the paper printed decimals, so the digits decide."""
    if "bid" not in quotes or not may_be_in_32nds(quotes[["bid", "ask"]].to_numpy()):
        return quotes
    for side in ("bid", "ask"):
        whole, digits = np.divmod((1000 * quotes[side]).round(), 1000)
        quotes[side] = whole + (digits // 10 + digits % 10 / 8) / 32
    quotes.attrs["notes"] = ["The prices are in 32nds: 99.164 is 99-16+."]
    return quotes


WSJ = Layout(
    name="the Wall Street Journal's Treasury quotes",
    signature=("Maturity", "Coupon", "Bid", "Asked", "Chg", "Asked Yield"),
    market="ust",
    date_order="mdy",
    refine=_refine,
)
