"""The bootstraps of many dates, solved and read as arrays with a column per date."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from termfit.arrays import Days, Floats, Mask
from termfit.bootstrapping.newton import find_roots
from termfit.bootstrapping.single_curve import (
    SAMPLES,
    forward_doubts,
    overlapped,
    warn_of_forwards,
    warn_of_overlap,
)
from termfit.cashflows.daily_loans import LoanStack
from termfit.cashflows.zero_and_par import par_schedule
from termfit.curves.curve import REACH, STANDARD_TENORS
from termfit.curves.interpolated import InterpolatedCurve
from termfit.curves.interpolation.differences import node_steps
from termfit.curves.interpolation.quantities import Quantity
from termfit.curves.interpolation.schemes import Scheme
from termfit.curves.sampling import within_intervals


@dataclass(frozen=True, eq=False)
class CurveStack:
    """Curves through the log discount factors `logs` at `nodes`. Some may be `doubtful`."""

    scheme: Scheme
    frequency: int
    dates: Days
    settlements: Days
    ids: Any
    kinds: Any
    nodes: Floats
    logs: Floats
    doubtful: Mask

    @classmethod
    def solved(cls, loans: LoanStack, scheme: Scheme) -> Self:
        """Bootstrap every date. Those that are hard or odd are dropped, to be solved alone."""
        nodes = loans.nodes

        def errors(logs: Floats) -> Floats:
            discounts = np.exp(scheme.through(nodes, logs).log_discounts(loans.times))
            return np.asarray((loans.shares @ discounts.ravel()).reshape(logs.shape) - loans.prices)

        logs = find_roots(errors, -loans.rates * nodes, node_steps(nodes))
        grid = within_intervals(nodes, SAMPLES)
        with np.errstate(all="ignore"):
            forwards = scheme.through(nodes, logs).forwards(grid.reshape(-1, grid.shape[-1]))
        wild, negative = forward_doubts(nodes, logs, forwards.reshape(grid.shape))
        doubtful = wild | negative | overlapped(loans.kinds, nodes).any(axis=0)
        kept = np.isfinite(forwards).all(axis=0) & (nodes[-1] * REACH >= STANDARD_TENORS[0])
        kept &= ((logs < 1) & (-logs < nodes)).all(axis=0)
        quoted = loans.dates, loans.settlements, loans.ids, loans.kinds
        columns: list[Any] = [*quoted, nodes, logs, doubtful]
        return cls(scheme, loans.frequency, *(values[..., kept] for values in columns))

    def curve(self, column: int) -> InterpolatedCurve:
        """Return one date's curve."""
        return InterpolatedCurve(
            self.nodes[:, column],
            np.exp(self.logs[:, column]),
            self.scheme,
            settlement=self.settlements[column].item(),
            frequency=self.frequency,
        )

    def warn_of_shape(self, column: int) -> None:
        """Say why one date is `doubtful`, as its own bootstrap would."""
        warn_of_overlap(self.ids[:, column], self.kinds[:, column], self.nodes[:, column])
        warn_of_forwards(self.curve(column))

    def table(self, years: Floats | None) -> pd.DataFrame:
        """Return what `Curve.table` would for each date, under a ``date`` column."""
        times = STANDARD_TENORS if years is None else years
        rows, payments, accruals = par_schedule(times, self.frequency)
        paid, places = np.unique(payments, return_inverse=True)
        coupons = accruals[:, None] * np.exp(self._log_discounts(paid))[places]
        annuities = np.add.reduceat(coupons, rows.searchsorted(np.arange(len(times))))
        logs, forwards = self._log_discounts(times), self._joined.forwards(self._inside(times))
        later = times[:, None] > 0
        columns = {
            "date": self.dates,
            "maturity_years": times[:, None],
            "discount": np.exp(logs),
            "zero_pct": 100 * np.divide(-logs, times[:, None], forwards.copy(), where=later),
            "forward_pct": 100 * forwards,
            "par_pct": 100 * np.divide(-np.expm1(logs), annuities, forwards.copy(), where=later),
        }
        shown = (times[:, None] <= REACH * self.nodes[-1]) | (years is not None)
        cells = {
            name: np.broadcast_to(one, shown.shape).T[shown.T] for name, one in columns.items()
        }
        return pd.DataFrame(cells)

    @cached_property
    def _joined(self) -> Quantity:
        return self.scheme.through(self.nodes, self.logs)

    def _inside(self, times: Floats) -> Floats:
        return np.asarray(np.minimum(times[:, None], self.nodes[-1]))

    def _log_discounts(self, times: Floats) -> Floats:
        """Beyond the last node, the forward rate is flat."""
        inside, last = self._inside(times), self._joined.forwards(self.nodes[-1:])
        return np.asarray(self._joined.log_discounts(inside) - (times[:, None] - inside) * last)
