"""The index-linked gilts with an eight-month lag. None has been created since 2002."""

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats
from termfit.conventions.dates import month_number
from termfit.conventions.price_index_rules import RPI_REBASED

USUAL_LAG, OLD_LAG = 3, 8
# Every index-linked gilt first issued from this day has the usual lag.
USUAL_LAG_FROM = np.datetime64("2005-09-01")

# Those that were in issue in 2010. Each base reproduces the accrued interest that the DMO gives.
_GILTS = pd.DataFrame(
    [
        (2.5, "2011-08", "1982-01-28", None, 294.1 / RPI_REBASED),
        (2.5, "2013-08", "1985-02-21", None, 351.9 / RPI_REBASED),
        (2.5, "2016-07", "1983-01-19", None, 322.0 / RPI_REBASED),
        (2.5, "2020-04", "1983-10-12", None, 327.3 / RPI_REBASED),
        (2.5, "2024-07", "1986-12-30", None, 385.3 / RPI_REBASED),
        (4.125, "2030-07", "1992-06-12", None, 135.1),
        (2.0, "2035-01", "2002-07-11", "2003-01-26", 173.6),
    ],
    columns=["coupon", "month", "issue_date", "first_coupon", "base_index"],
)


def old_gilt_terms(coupon: Floats, maturity: Days) -> tuple[Floats, Days, Days]:
    """Return the base RPI, issue date and first coupon date of these gilts; missing for others."""
    months = _GILTS["month"].to_numpy("datetime64[M]").astype(np.int64)
    # A name may round 4.125 to 4.13.
    same = np.abs(coupon[:, None] - _GILTS["coupon"].to_numpy()) < 0.0051
    same &= month_number(maturity)[:, None] == months
    found = _GILTS.reindex(np.where(same.any(axis=1), same.argmax(axis=1), -1))
    issue, first = (
        pd.to_datetime(found[name]).to_numpy("datetime64[D]")
        for name in ("issue_date", "first_coupon")
    )
    return found["base_index"].to_numpy(float), issue, first


def rounded_payments(amounts: Floats, issue_date: Days) -> Floats:
    """Round down to 2 places; for issues from March 1982 to 4, and from 2002 to the nearest 6."""
    scale = np.where(issue_date < np.datetime64("1982-03-19"), 1e2, 1e4)
    down = np.floor(amounts * scale + 1e-7) / scale
    return np.where(issue_date >= np.datetime64("2002-07-01"), amounts.round(6), down)
