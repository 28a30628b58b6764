"""A curve that reprices its instruments, and its response to their quotes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import Floats
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.interpolated import InterpolatedCurve
from termfit.errors import check_choice
from termfit.instruments.fixed_legs import LOAN_KINDS, quote_accruals

_QUOTED_BY_COUPON = {*LOAN_KINDS, "par"}


@dataclass(frozen=True, kw_only=True, eq=False)
class BootstrappedCurve(InterpolatedCurve, tag="bootstrapped"):
    """What `bootstrap` returns.

    Attributes:
        matrix: The instruments that the curve reprices. Its ``exclusions`` are those left out.
    """

    matrix: CashflowMatrix

    def jacobian(self, t: Any = None, *, of: str = "zero") -> pd.DataFrame:
        """Return the move in the curve at `t`, by default its nodes, per unit rise in each quote.

        A row is a time and a column an instrument. `of` is ``zero`` (continuous) or ``discount``.
        The quote is the rate, as a decimal; for a future, the rate that its price implies; for a
        bond or bill, its yield. No curve is rebuilt: this is the implicit function theorem.

        >>> import termfit as tf
        >>> matrix = tf.CashflowMatrix.from_par_rates([1, 2], [0.03, 0.04], frequency=1)
        >>> tf.bootstrap(matrix).jacobian().round(4)
                            1Y      2Y
        maturity_years
        1.0             0.9709  0.0000
        2.0            -0.0196  0.9858
        """
        check_choice(of, ("zero", "discount"), "quantity for a Jacobian")
        times = self.times if t is None else self.years(t).ravel()
        by_node = np.eye(len(times)) if t is None else self.node_sensitivities(times)
        if of == "discount":
            by_node *= self.discount(times)[:, None]
        else:
            by_node /= -np.where(times > 0, times, 1)[:, None]
            if not times.all():
                by_node[times == 0] = self._by_node(lambda curves: curves.forwards(np.zeros(1)))
        index = pd.Index(times, name="maturity_years")
        return pd.DataFrame(
            by_node @ self.node_jacobian + 0.0, index=index, columns=self.matrix.ids
        )

    def _remark(self) -> None:
        """Leave remarks to `bootstrap`, since other callers only compare schemes."""

    @cached_property
    def node_jacobian(self) -> Floats:
        """The derivatives of the nodes' log discount factors (rows) by the quotes (columns)."""
        matrix, flows = self.matrix, self.matrix.cashflows
        discounts = self.discount(matrix.times)
        values = matrix.laid_out(flows.amounts * discounts[matrix.columns])
        by_node = values @ self.node_sensitivities(matrix.times)
        return np.asarray(-np.linalg.solve(by_node, np.diag(self.quote_durations)), dtype=float)

    @cached_property
    def quote_durations(self) -> Floats:
        """The rise in each row's model less market price, per unit rise in its quote."""
        matrix, flows = self.matrix, self.matrix.cashflows
        discounts = self.discount(matrix.times)
        # A higher coupon adds its annuity to the model price; a higher yield lowers the market's.
        by_quote = flows.total(100 * quote_accruals(flows) * discounts[matrix.columns])
        priced = [kind not in _QUOTED_BY_COUPON for kind in matrix.instruments["kind"].tolist()]
        if any(priced):
            bonds = flows.take(np.array(priced))
            by_quote[priced] = bonds.dollar_durations(bonds.yields(matrix.prices[priced]))
        return by_quote
