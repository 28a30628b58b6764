"""One curve that reprices every instrument (Hagan and West, section 2)."""

from typing import Any

import numpy as np

from termfit.arrays import Floats, Mask
from termfit.bootstrapping.bootstrapped_curve import BootstrappedCurve
from termfit.bootstrapping.newton import TOLERANCE, find_root, newton
from termfit.bootstrapping.nodes import NodeEquations, node_times, one_row_a_node
from termfit.cashflows.matrix import CashflowMatrix
from termfit.curves.interpolated import InterpolatedCurve, check_scheme_suits
from termfit.curves.interpolation.differences import node_steps
from termfit.curves.interpolation.schemes import SCHEMES, Scheme, as_scheme, is_linear
from termfit.curves.sampling import within_intervals
from termfit.errors import FitError, InputError, listing, warn

_STABLEST = SCHEMES["log-linear"]
# A forward this far from the zero rate comes from the quotes' noise or the scheme's swings.
_WILD_SPREAD = 0.06
_VISIBLY_NEGATIVE = -1e-4
# How many forwards are looked at between two nodes.
SAMPLES = 8


def bootstrap(
    matrix: CashflowMatrix, method: str | Scheme = "log-linear", *, same_day: str = "raise"
) -> BootstrappedCurve:
    """Return the curve, with a node at each maturity, that reprices every row to 1e-10 per 100.

    All nodes are solved together, under any scheme: by Newton's method, or where that fails by
    Hagan and West's iteration first. Failing that too, a `FitError` names the instruments.

    `same_day` says which to keep of instruments that end on one day: ``first``, ``last`` or
    ``nearest-par``. By default they are refused.

    >>> import termfit as tf
    >>> matrix = tf.CashflowMatrix.from_par_rates([1, 2, 5], [0.03, 0.035, 0.04])
    >>> round(bootstrap(matrix, "monotone-convex").par(5), 12)
    0.04
    """
    curve = exact_curve(matrix, method, same_day)
    curve.scheme.warn_if_unstable()
    warn_of_shape(curve)
    return curve


def exact_curve(matrix: CashflowMatrix, method: str | Scheme, same_day: str) -> BootstrappedCurve:
    """Bootstrap with no remarks on the curve's shape."""
    if not isinstance(matrix, CashflowMatrix):
        raise InputError("bootstrap takes a CashflowMatrix. Use CashflowMatrix.from_quotes first.")
    equations = NodeEquations(one_row_a_node(matrix, same_day), scheme := as_scheme(method))
    if is_linear(scheme) and (logs := equations.linear_solution(scheme)) is not None:
        curve = _curve(equations, logs, method)
        # Under a scheme that swings, the weights round otherwise than the curve itself.
        if np.abs(equations.errors_on(curve._joined)).max() <= TOLERANCE:
            return curve
    return _curve(equations, _solved(equations), method)


def _curve(equations: NodeEquations, logs: Floats, method: str | Scheme) -> BootstrappedCurve:
    matrix = equations.matrix
    return BootstrappedCurve(
        equations.times,
        np.exp(logs),
        method,
        matrix=matrix,
        settlement=matrix.settlement,
        day_count=matrix.day_count,
        frequency=matrix.frequency,
        kind=matrix.kind,
        currency=matrix.currency,
    )


def _solved(equations: NodeEquations) -> Floats:
    steps, scheme = node_steps(equations.times), equations.scheme
    if (near := equations.linear_solution(_STABLEST)) is not None:
        logs, errors = newton(equations.errors, near, steps, TOLERANCE / 10)
        if np.abs(errors).max() <= TOLERANCE:
            return logs
    logs, errors = find_root(equations.errors, equations.guess(), steps, equations.hagan_west_step)
    if not np.abs(errors).max() <= TOLERANCE and scheme != _STABLEST:
        start = _solved(NodeEquations(equations.matrix, _STABLEST))
        check_scheme_suits(scheme, equations.times, start)
        logs, errors = find_root(equations.errors, start, steps, equations.hagan_west_step)
    if np.abs(errors).max() <= TOLERANCE:
        return logs
    misses = np.abs(errors) * equations.principals
    worst = [row for row in np.argsort(-misses) if not abs(errors[row]) <= TOLERANCE]
    ids = equations.matrix.ids
    named = listing(f"{ids[row]} (by {misses[row]:.2g})".replace(" (by nan)", "") for row in worst)
    remedy = "Check those quotes" if scheme == _STABLEST else "log-linear prices them all; use that"
    raise FitError(f"The {scheme} bootstrap does not converge: it misprices {named}. {remedy}.")


def overlapped(kinds: Any, nodes: Floats) -> Mask:
    """Find the deposits and swaps that end within the futures, in each column if there are any."""
    strip = kinds == "future"
    first, last = np.where(strip, nodes, np.inf).min(axis=0), (strip * nodes).max(axis=0)
    others = (kinds == "deposit") | (kinds == "swap") | (kinds == "ois")
    return np.asarray(others & (nodes > first) & (nodes < last))


def warn_of_shape(curve: BootstrappedCurve) -> None:
    """Warn of futures that overlap other quotes, and of doubtful forwards."""
    matrix = curve.matrix
    kinds = np.array(matrix.instruments["kind"].tolist())
    warn_of_overlap(matrix._names["id"], kinds, node_times(matrix))
    warn_of_forwards(curve)


def warn_of_overlap(ids: Any, kinds: Any, nodes: Floats) -> None:
    """Name the quotes that are `overlapped`."""
    if (others := overlapped(kinds, nodes)).any():
        warn(
            f"The futures overlap {listing(np.array(ids)[others])}, and pricing both makes "
            "the forwards jagged. To give futures precedence, use `stitch`."
        )


def forward_doubts(times: Floats, logs: Floats, forwards: Floats) -> tuple[Mask, Mask]:
    """Tell whether forwards are wild, and whether they are negative through the scheme alone.

    `forwards` are those `within_intervals`. The arrays may have a last axis of curves.
    """
    rates = -logs / times
    spreads = np.abs(forwards - rates[:, None]).max(axis=(0, 1))
    falling = (logs[0] < 0) & (logs[1:] < logs[:-1]).all(axis=0)
    wild = spreads > np.maximum(_WILD_SPREAD, np.abs(rates).max(axis=0))
    return wild, falling & (forwards.min(axis=(0, 1)) < _VISIBLY_NEGATIVE)


def warn_of_forwards(curve: InterpolatedCurve, prefix: str = "") -> None:
    """Warn of forwards that are wild, or negative through the scheme alone."""
    grid, logs = within_intervals(curve.times, SAMPLES), np.log(curve.discounts)
    forwards = -curve._log_discount_slope(grid.ravel()).reshape(grid.shape)
    wild, negative = forward_doubts(curve.times, logs, forwards)
    if wild:
        at = np.argmax(np.abs(forwards + (logs / curve.times)[:, None]))
        warn(
            f"{prefix}The forward rate reaches {forwards.flat[at]:.1%} at {grid.flat[at]:.3g} "
            "years. Check the quotes that end near there; if many end close together, fit the "
            "curve instead."
        )
    elif negative:
        warn(
            f"{prefix}{curve.scheme} gives a forward rate of {forwards.min():.2%} at "
            f"{grid.flat[np.argmin(forwards)]:.3g} years, though the quotes imply none below 0. "
            "See curve.arbitrage(); log-linear and monotone-convex keep forwards positive."
        )
