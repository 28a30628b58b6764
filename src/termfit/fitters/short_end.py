"""Letting the bills hold a short end that too few bonds hold.

Bills stay out of a fit, since they seldom lie on the bonds' curve. But nothing under three months
is fitted either, so one short bond that is dear for its low coupon can drag the whole end with it.
"""

from dataclasses import dataclass

import numpy as np

from termfit.arrays import BP, Floats, Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.curve import Curve

# Gaps between the three-month rate and the bills'. The bills take over gradually between the last
# two, so that a history has no jump where they begin to.
_APART, _FAR, _FULLY_HELD = 15 * BP, 50 * BP, 80 * BP
# This many bonds on one side of the bills are a market, and no accident.
_WITNESSES = 3
# The bills say nothing of a bond that matures over this many years after them.
_REACH = 0.25
# At full strength each rate of the bills counts as this many bonds.
BONDS_A_BILL_RATE = 4


@dataclass(frozen=True)
class BillHold:
    """How far the bills take the short end over from the bonds.

    Attributes:
        share: Of the way from the bonds' own curve to that which the bills hold in full.
        gap: The bonds' own three-month rate less the bills'.
        lone: The row that drags the curve, if one does. It loses the weight that the bills gain.
        lone_gap: Its yield less the bills'.
    """

    share: float
    gap: float
    lone: int | None
    lone_gap: float

    @property
    def reason(self) -> str:
        """Why the lone bond is left out once the bills hold in full."""
        return f"uncorroborated: it yields {_apart(self.lone_gap)} the bills"


def bill_hold(matrix: CashflowMatrix, used: Mask, exact: Mask, model: Curve) -> BillHold | None:
    """Judge a fit of the `used` rows alone. None means that it stands."""
    if not matrix.spare_bills or abs(gap := _gap(model, matrix)) <= _FAR:
        return None
    times, rates = np.array(matrix.spare_bills).T
    rows = np.flatnonzero(used & (matrix.maturities <= times[-1] + _REACH))
    apart = matrix.yields[rows] - np.interp(matrix.maturities[rows], times, rates)
    # A bond bears the gap out in full if it lies half as far from the bills, on the same side.
    support: Floats = np.clip(2 * apart / gap, 0, 1)
    borne_out = np.sort(support)[-_WITNESSES] if len(rows) >= _WITNESSES else 0.0
    share = float(min((abs(gap) - _FAR) / (_FULLY_HELD - _FAR), 1 - borne_out))
    if share <= 0 or (exact[rows] & (support == 1)).any():
        return None
    if not (support == 1).any():
        return BillHold(share, gap, None, 0.0)
    worst = int(np.argmax(apart / gap))
    return BillHold(share, gap, int(rows[worst]), float(apart[worst]))


def short_end_remarks(
    model: Curve, matrix: CashflowMatrix, hold: BillHold | None, may_hold: bool
) -> tuple[list[str], list[str]]:
    """Return the notes and the doubts on how the three-month rate stands to the bills."""
    if matrix.bill_rate is None:
        return [], []
    gap, bills = _gap(model, matrix), matrix.bill_rate
    notes = []
    if hold:
        cause = "no short bond bears that out"
        if hold.lone is not None:
            cause = f"that rests on {matrix.instruments['name'].iloc[hold.lone]}"
        notes.append(
            f"The bills, at {bills:.2%}, hold the short end{' in part' * (hold.share < 1)}. "
            f"The bonds alone give {bills + hold.gap:.2%} at three months, but {cause}."
        )
    if abs(gap) >= _FAR and (not may_hold or (hold and hold.share == 1)):
        return notes, [
            f"The three-month rate is {bills + gap:.2%}, but the bills that were left out yield "
            f"{bills:.2%}. For rates under a year, fit them too with "
            '`Selection(bills=True)`, or allow for low coupons with `effects="auto"`.'
        ]
    if abs(gap) >= _APART and not hold:
        notes.append(
            f"Bonds and bills trade apart: the curve follows the bonds, and at three months lies "
            f"{_apart(gap)} the bills' {bills:.2%}."
        )
    return notes, []


def short_level(model: Curve) -> float:
    """Return the mean of the three- and six-month rates, by which a hold is measured."""
    times = np.array([0.25, 0.5])
    return float(np.mean(-model._log_discount(times) / times))


def _gap(model: Curve, matrix: CashflowMatrix) -> float:
    return float(-4 * model._log_discount(np.array([0.25]))[0] - (matrix.bill_rate or 0))


def _apart(gap: float) -> str:
    return f"{abs(gap) / BP:.0f} bp {'above' if gap > 0 else 'below'}"
