"""One day's trial: fit it, put it to the gates and, if asked, leave out a stray price."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from termfit.cashflows.matrix import CashflowMatrix
from termfit.errors import FitError, InputError, listing
from termfit.fitters.fitted_curve import FittedCurve
from termfit.publication.bill_check import Bills
from termfit.publication.failures import Failure
from termfit.publication.manifest import fingerprint, sha256
from termfit.publication.published_day import PublishedDay
from termfit.publication.styles import Style
from termfit.storage.curve_files import encode

_MOST_SUSPECTS = 4
# Strays that pile up from day to day are no longer lone prices.
_MOST_STRAY_SHARE = 0.1


@dataclass(frozen=True)
class Verdict:
    """A day's fit, if it has one, with the gates that it failed, and why each stray is left out."""

    curve: FittedCurve | None
    day: PublishedDay | None
    failures: list[Failure]
    strays: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Trial:
    """All that one day is fitted and judged by.

    Attributes:
        start: The decay times that a search starts from.
        last: The published day before.
        watched: The strays of that day, each with the last day on which it was fitted, if any.
    """

    style: Style
    date: dt.date
    matrix: CashflowMatrix
    start: tuple[float, ...] | None
    last: PublishedDay | None
    bills: Bills | None
    watched: Mapping[str, PublishedDay | None]

    @cached_property
    def digest(self) -> str:
        """A hash of all that the fit depends on, rounded so that every machine agrees."""
        method, matrix = self.style.fitter, self.matrix
        # A curve file leaves out what termfit 1.0 did not have, so its digests still hold.
        stored = encode(method)
        named = {*method.settings, "rules_version"} & stored.keys()
        settings = {f.name: getattr(method, f.name) for f in fields(method) if f.name in named}
        used = matrix.instruments.to_csv() if method.effects or method.weights else matrix.ids
        facts = [method.name, encode(settings), self.start, str(matrix.settlement), used]
        if limit := self.style.sample.dear_first_bp:
            guard = [limit, matrix.bill_rate and round(matrix.bill_rate, 8)]
            # Twice, as stored releases have it: another digest would count as a revision.
            facts += [guard, *guard]
        numbers = np.concatenate([matrix.prices, matrix.timed.amounts, matrix.timed.years])
        prices = sha256(numbers.round(8).astype("<f8").tobytes())
        return fingerprint([*facts, prices, *sorted(self.watched)])

    def fit(self, without: Collection[str] = ()) -> FittedCurve:
        """Fit the day with these bonds left out as strays."""
        strays = np.isin(self.matrix.ids, list(without))
        return self.style.fit(self.matrix._without(strays, "stray price"), self.start)

    def with_every_price(self) -> Verdict:
        """Judge the day as it is."""
        return self._judge({})

    def without_strays(self) -> Verdict:
        """Leave out the strays that are not yet back in line, and at most one more."""
        strays = self._still_astray()
        most = max(1, int(_MOST_STRAY_SHARE * len(self.matrix)))
        verdict = self._judge(strays)
        if not verdict.failures or len(strays) >= most:
            return verdict
        suspects: dict[str, str] = {}
        for failure in verdict.failures:
            for bond in failure.bonds[:2]:
                suspects.setdefault(bond, failure.why)
        tried = [self._judge(strays | {b: why}) for b, why in [*suspects.items()][:_MOST_SUSPECTS]]
        # A bad price drags its neighbours off the curve, but the rest fit best without it.
        passed = [(one.day.rms_error_bp, one) for one in tried if one.day and not one.failures]
        return min(passed, key=lambda pair: pair[0])[1] if passed else verdict

    def _still_astray(self) -> dict[str, str]:
        """Put each watched bond back alone, so that one which is far out hides no other."""
        watched, strays = sorted(self.watched.keys() & {*self.matrix.ids}), {}
        for bond in watched:
            verdict = self._judge({other: "" for other in watched if other != bond})
            if not (verdict.day and bond in verdict.day.bonds.index):
                strays[bond] = "the method cannot fit it, or leaves it out"
            elif named := [one.why for one in verdict.failures if bond in one.bonds]:
                strays[bond] = named[0]
        return strays

    def _judge(self, strays: dict[str, str]) -> Verdict:
        gates = self.style.gates
        try:
            curve = self.fit(strays)
        except (FitError, InputError) as error:
            too_few = gates.too_few(self.date, len(self.matrix) - len(strays))
            if isinstance(error, InputError) and not (too_few or strays):
                raise InputError(f"{self.date}: {error}") from None
            return Verdict(None, None, too_few or [Failure(self.date, "fit", str(error))])
        day = PublishedDay.of(curve)
        failures = gates.check(day, self.last, self.style.tenors, self.bills)
        for bond, sound in self.watched.items():
            failures += gates.check_return(day, bond, sound)
        return Verdict(curve, day, [*failures, *self._newly_apart(curve)], strays)

    def _newly_apart(self, curve: FittedCurve) -> list[Failure]:
        """Bonds that were fitted the day before are of no other kind: their prices are wrong."""
        apart = curve._solution.apart
        if not (apart and self.last) or np.isinf(self.style.gates.max_bond_move_bp):
            return []
        moved = [
            bond for bond in np.array(curve.matrix.ids)[apart.rows] if bond in self.last.bonds.index
        ]
        why = f"{listing(moved)} lay on the curve on {self.last.date}, and are now far from it"
        return [Failure(self.date, "max_bond_move_bp", why)] if moved else []
