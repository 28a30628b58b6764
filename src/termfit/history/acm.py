"""The affine model of Adrian, Crump and Moench, estimated by three linear regressions.

The factors X are principal components of yields. With p(n) the log price of an n-month bond and
rx(n) its log return over the one-month rate r,

    X[t+1] = phi X[t] + v[t+1],  var v = sigma
    rx(n)[t+1] = beta' (lambda0 + lambda1 X[t]) - (beta' sigma beta + s2) / 2 + beta' v[t+1] + e
    r[t] = delta0 + delta1' X[t]

so that p(n) = A[n] + B[n]' X. With both lambdas at zero the same recursion gives the yield that
expected short rates alone would set. The term premium is the rest. Time is in months, and yields
are continuously compounded decimals a year.

Source: "Pricing the term structure with linear regressions", Journal of Financial Economics 110
(2013). The bias of phi is from Pope, Journal of Time Series Analysis 11 (1990).
"""

import datetime as dt
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from termfit.arrays import Floats, Ints
from termfit.errors import InputError
from termfit.storage.atomic import write_text
from termfit.storage.curve_files import check_format, decode, encode, file_content

FORMAT, VERSION = "termfit-premium-model", 1
DRAWS = 400
# The keys of a file that differ from the fields' names.
_KEYS = {"start": "first", "end": "last"}
# The factors leave out the yields of one and two months.
_SKIPPED = 2
_DECAY_MONTHS = np.array([12.0, 48.0])


@dataclass(frozen=True, eq=False, repr=False)
class PremiumModel:
    """The estimates behind `term_premia`, under the paper's names and in its monthly units.

    Attributes:
        centre: The mean yield at each month from 3 on.
        weights: What turns those yields, less their means, into factors of unit variance.
        draws: Other dynamics that the sample cannot rule out: an intercept beside each `phi`.
        start: The sample's first month-end; `end` is its last, and `months` counts them.
        kind: ``nominal`` or ``real``, as the curves were; likewise `currency`, if it was known.
    """

    centre: Floats
    weights: Floats
    phi: Floats
    sigma: Floats
    s2: float
    lambda0: Floats
    lambda1: Floats
    delta0: float
    delta1: Floats
    draws: Floats
    start: dt.date
    end: dt.date
    months: int
    kind: str = "nominal"
    currency: str | None = None

    def __post_init__(self) -> None:
        # One layout in memory, so that a loaded model adds in the same order as a new one.
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                object.__setattr__(self, name, np.ascontiguousarray(value))

    @classmethod
    def _estimate(cls, yields: Floats, now: Ints, count: int, **sample: Any) -> Self:
        """Estimate `count` factors on month-end yields at 1, 2, 3 ... months.

        `now` lists the rows whose next row is a month later, so that no return spans a gap.
        """
        centre = yields[:, _SKIPPED:].mean(axis=0)
        demeaned = yields[:, _SKIPPED:] - centre
        _, sizes, axes = np.linalg.svd(demeaned, full_matrices=False)
        axes = axes[:count].T * np.where(axes[:count, -1] < 0, -1, 1)
        weights = axes * np.sqrt(len(yields)) / sizes[:count]
        factors = demeaned @ weights
        before, after = factors[now], factors[now + 1]

        # 1. The factors' dynamics. They have mean zero, so the intercept stays in the shocks.
        phi = _regress(after, before)[1:].T
        shocks = after - before @ phi.T
        sigma = np.atleast_2d(np.cov(shocks.T))

        # 2. Excess returns on the factors and their shocks.
        longest = yields.shape[1]
        prices = -yields * np.arange(1, longest + 1) / 12
        held = np.array([6, *range(12, longest + 1, 12 if longest > 72 else 6)])
        returns = prices[now + 1][:, held - 2] - prices[now][:, held - 1] + prices[now, :1]
        regressors = np.hstack([before, shocks])
        found = _regress(returns, regressors)
        a, c, beta = found[0], found[1 : count + 1].T, found[count + 1 :].T
        s2 = float(np.var(returns - a - regressors @ found[1:]))

        # 3. The prices of risk, across maturities.
        convexity = (np.sum(beta @ sigma * beta, axis=1) + s2) / 2
        lambdas = np.asarray(np.linalg.lstsq(beta, np.column_stack([a + convexity, c]))[0], float)
        delta = _regress(yields[:, 0] / 12, factors)
        risk = lambdas[:, 0], lambdas[:, 1:], float(delta[0]), delta[1:]
        return cls(centre, weights, phi, sigma, s2, *risk, _draws(before, after, sigma), **sample)

    @property
    def longest(self) -> int:
        """The longest maturity, in months."""
        return len(self.centre) + _SKIPPED

    @property
    def persistence(self) -> float:
        """The largest root of `phi`. From 1 up, expected rates never settle."""
        return _largest_root(self.phi)

    def _factors(self, yields: Floats) -> Floats:
        return np.asarray(np.einsum("tn,nk->tk", yields[:, _SKIPPED:] - self.centre, self.weights))

    def _errors(self, yields: Floats) -> Floats:
        """Return fitted less given yields, at each whole year."""
        a, b = self._log_prices(-self.lambda0[None], (self.phi - self.lambda1)[None])
        n = np.arange(12, self.longest + 1, 12)
        fitted: Floats = -12 * (a[n, 0] + self._factors(yields) @ b[n, 0].T) / n
        return fitted - yields[:, n - 1]

    def _parts(self, yields: Floats, starts: Ints, ends: Ints) -> Floats:
        """Return fitted and expected rates between months, and the premium's 90% interval.

        The axes are those four, dates and spans. `einsum` adds in one order however many dates
        there are, so a date's figures do not depend on the others to the last bit.
        """
        factors = self._factors(yields)
        drifts = np.vstack([-self.lambda0, 0 * self.lambda0, self.draws[:, :, 0]])
        slopes = np.vstack([[self.phi - self.lambda1, self.phi], self.draws[:, :, 1:]])
        a, b = self._log_prices(drifts, slopes)
        parts = np.empty((4, len(yields), len(ends)))
        for at, (start, end) in enumerate(zip(starts, ends, strict=True)):
            logs = a[start] - a[end] + np.einsum("tk,dk->td", factors, b[start] - b[end])
            rates = 12 * logs / (end - start)
            parts[:2, :, at] = rates[:, :2].T
            parts[2:, :, at] = rates[:, 0] - np.quantile(rates[:, 2:], [0.95, 0.05], axis=1)
        return parts

    def _log_prices(self, drifts: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """Return A and B at each month from 0, under each of a stack of dynamics."""
        a, b = (
            np.zeros((self.longest + 1, len(drifts))),
            np.zeros((self.longest + 1, *drifts.shape)),
        )
        a[1], b[1] = -self.delta0, -self.delta1
        for n in range(1, self.longest):
            convexity = (np.sum(b[n] @ self.sigma * b[n], axis=1) + self.s2) / 2
            a[n + 1] = a[n] + np.sum(b[n] * drifts, axis=1) + convexity - self.delta0
            b[n + 1] = np.einsum("dj,djk->dk", b[n], slopes) - self.delta1
        return a, b

    def __repr__(self) -> str:
        sample = f"{self.months} month-ends from {self.start} to {self.end}"
        return f"<PremiumModel: {len(self.phi)} factors, {sample}>"

    def save(self, path: str | Path) -> None:
        """Write the model as versioned JSON, for `term_premia` to apply to other dates."""
        stored = {_KEYS.get(name, name): encode(value) for name, value in vars(self).items()}
        write_text(path, json.dumps({"format": FORMAT, "version": VERSION, "model": stored}) + "\n")


def smoothed(yields: Floats) -> Floats:
    """Fit each date's yields, from 3 months on, by Svensson's terms with fixed decays.

    The paper's yields are smooth. Noise between neighbouring maturities passes for returns.
    """
    x = np.arange(1, yields.shape[1] + 1)[_SKIPPED:, None] / _DECAY_MONTHS
    basis = np.linalg.qr(np.hstack([x[:, :1] ** 0, -np.expm1(-x) / x, np.exp(-x)]))[0]
    return np.hstack([yields[:, :_SKIPPED], yields[:, _SKIPPED:] @ basis @ basis.T])


def _regress(targets: Floats, regressors: Floats) -> Floats:
    """Return least-squares coefficients, with the intercept's in the first row."""
    return np.asarray(np.linalg.lstsq(np.insert(regressors, 0, 1, axis=1), targets)[0], float)


def _largest_root(phi: Floats) -> float:
    return float(np.abs(np.linalg.eigvals(phi)).max())


def _draws(before: Floats, after: Floats, sigma: Floats) -> Floats:
    """Draw the factors' dynamics by a wild bootstrap, about estimates that are freed of bias.

    The cross-section pins fitted yields down, so nearly all doubt about a premium is doubt about
    where the factors revert to, and how fast.
    """
    design = np.insert(before, 0, 1, axis=1)
    found = _regress(after, before)
    residuals = (after - design @ found) * np.sqrt(len(design) / (len(design) - len(found)))
    solver, random = np.linalg.pinv(design), np.random.default_rng(0)
    signs = random.choice([-1.0, 1.0], (DRAWS // 2, len(design)))
    errors = np.tensordot(signs, residuals[:, :, None] * solver.T[:, None], 1)
    centre = np.column_stack([found[0], _unbiased(found[1:].T, sigma, len(design))])
    draws: Floats = centre + np.vstack([errors, -errors])
    # Rates do not explode, so no draw may do so faster than the estimate.
    roots, axes = np.linalg.eig(draws[:, :, 1:])
    roots /= np.maximum(np.abs(roots) / max(_largest_root(centre[:, 1:]), 1), 1)
    draws[:, :, 1:] = (axes * roots[:, None] @ np.linalg.inv(axes)).real
    return draws


def _unbiased(phi: Floats, sigma: Floats, months: int) -> Floats:
    """Least squares understates persistence. Add Pope's bias, as far as `phi` stays stable."""
    if _largest_root(phi) >= 1:
        return phi
    one, inverse = np.eye(len(phi)), np.linalg.inv
    terms = inverse(one - phi.T) + phi.T @ inverse(one - phi.T @ phi.T)
    terms = terms + sum(root * inverse(one - root * phi.T) for root in np.linalg.eigvals(phi))
    bias: Floats = sigma @ terms.real @ inverse(solve_discrete_lyapunov(phi, sigma)) / months
    corrected = (phi + share * bias for share in np.linspace(1, 0, 51))
    return np.asarray(next(found for found in corrected if _largest_root(found) < 1))


def load_premium_model(path: str | Path) -> PremiumModel:
    """Read a model that ``termfit premia --out``, or its own ``save``, wrote.

    >>> import tempfile, warnings, termfit as tf
    >>> with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
    ...     premia = tf.term_premia(tf.datasets.path("synthetic_yields.csv"))
    ...     premia.model.save(f"{folder}/premia.json")
    ...     load_premium_model(f"{folder}/premia.json").end == premia.model.end
    True
    """
    content = file_content(path)
    try:
        document = json.loads(content)
        check_format(document, FORMAT, VERSION)
        names, stored = {key: name for name, key in _KEYS.items()}, document["model"]
        model = PremiumModel(**{names.get(key, key): decode(stored[key]) for key in stored})
        trial = model._parts(np.zeros((1, model.longest)), np.array([0]), np.array([2]))
        if not np.isfinite(trial).all():
            raise ValueError("its estimates are not numbers")
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a premium model that can be read: {error}.") from None
    return model
