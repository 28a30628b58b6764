"""What a fit of index-linked bonds needs, and what it has to say of itself."""

import numpy as np

from termfit.arrays import Mask
from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.old_linkers import OLD_LAG
from termfit.errors import InputError, listing

# Two prices fix a line, and leave nothing to show that either is wrong.
_FEWEST_MATURITIES = 3
# Under this many bonds, a fit cannot tell its own noise. That of gilts and TIPS is 4 to 6 bp.
FEW_LINKERS, USUAL_NOISE_BP = 6, 5
LAG_IGNORED = "The three-month indexation lag and seasonal prices are ignored"


def require_enough_linkers(matrix: CashflowMatrix, used: Mask | slice = slice(None)) -> None:
    """Refuse a real curve through too few maturities."""
    count = len(np.unique(matrix.maturities[used]))
    if matrix.kind == "real" and count < _FEWEST_MATURITIES:
        on = f" on {matrix.date}" if matrix.date else ""
        raise InputError(
            f"A real curve needs index-linked bonds of {_FEWEST_MATURITIES} maturities, and only "
            f"{count} can be fitted{on}: {listing(matrix.instruments['name'][used])}. Add more, "
            "or use each bond's own real yield."
        )


def real_remarks(matrix: CashflowMatrix, used: Mask) -> tuple[list[str], list[str]]:
    """Return the notes and the doubts on what a real curve approximates."""
    notes, doubts, years = [], [], matrix.maturities[used]
    if len(years) < FEW_LINKERS:
        notes.append(
            f"{len(years)} bonds hold this curve, from {years.min():.1f} to {years.max():.1f} "
            "years: between them it is only smooth. Its error says little, so its bands allow for "
            f"the usual {USUAL_NOISE_BP} bp."
        )
    elif (gaps := np.diff(edges := np.sort(years))).max() > max(10, 0.7 * edges[-1]):
        low, high = edges[np.argmax(gaps) :][:2]
        doubts.append(
            f"Nothing matures from {low:.1f} to {high:.1f} years: the curve is a guess there."
        )
    if "lag_months" not in matrix.instruments:
        return notes, doubts
    treated, tips = matrix.lag_factors is not None, matrix.currency == "USD"
    needs = f"`price_index=`{', `lag=True`' * tips} and the day's nominal bonds"
    if treated:
        notes.append(treatment(matrix) + " The Federal Reserve's curve ignores the lag." * tips)
    elif (matrix.instruments["lag_months"][used] == OLD_LAG).any():
        doubts.append(
            f"The eight-month lag of some bonds is ignored. To treat it, fit with {needs}."
        )
    else:
        notes.append(
            f"{treatment(matrix)}{', as by the Federal Reserve' * tips}, which matters most under "
            f"five years. To treat the lag, fit with {needs}."
        )
    return notes, doubts


def treatment(matrix: CashflowMatrix) -> str:
    """Return the words by which a real fit's notes tell what it allows for."""
    if "allows_for" in matrix.instruments:
        return f"The curve allows for the index's {matrix.instruments['allows_for'].iloc[0]}."
    return LAG_IGNORED
