"""Work on the matrices of many days that costs far less done once than done for each."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from termfit.cashflows.daily import QuoteDays
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.payment_lists import PaymentDays
from termfit.instruments.flows import Cashflows


def unchecked_matrix(days: QuoteDays | PaymentDays, date: dt.date) -> CashflowMatrix:
    """Build a date's matrix. The check of its prices needs yields, and waits for `find_yields`."""
    matrix = CashflowMatrix._unchecked(**days.on(date))
    if isinstance(days, QuoteDays):
        names, left_out = days.names_on(date)
        matrix._set(_names=names, _left_out=left_out)
    return matrix


def find_yields(matrices: Sequence[CashflowMatrix]) -> None:
    """Give each matrix the `yields` and `dollar_durations` that it would work out for itself."""
    # Matrices of rates and of linkers come checked, and so have theirs.
    matrices = [matrix for matrix in matrices if "yields" not in vars(matrix)]
    if not matrices:
        return
    flows = Cashflows.join([matrix.timed for matrix in matrices])
    yields = flows.continuous_yields(np.concatenate([matrix.prices for matrix in matrices]))
    durations = flows.continuous_durations(yields)
    ends = np.cumsum([len(matrix) for matrix in matrices]).tolist()
    for matrix, start, end in zip(matrices, [0, *ends], ends, strict=False):
        matrix._set(yields=yields[start:end], dollar_durations=durations[start:end])
