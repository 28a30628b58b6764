"""Publishing: judge each new or changed day, then replace the release whole."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.dates import DateLike, as_date
from termfit.errors import FitError, InputError, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.io.curve_files import encode
from termfit.reports.publication.config import Config
from termfit.reports.publication.edition import Edition
from termfit.reports.publication.folder import ReleaseFolder
from termfit.reports.publication.gates import Failure, GateError
from termfit.reports.publication.inputs import Inputs
from termfit.reports.publication.manifest import fingerprint, sha256
from termfit.reports.publication.record import PublishedDay
from termfit.reports.software import versions
from termfit.threads import one_thread

# A change in one of these changes the figures of every day.
_PRESENTATION = ("tenors", "compounding", "par_coupons", "layout")
# A change in one of these changes the fit of every day whose prices are at hand.
_FITTING = ("market", "method", "sample")
_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Release:
    """What `publish` did.

    Attributes:
        folder: Where the release is.
        dates: Every date in it.
        added: Those that this run added.
        revisions: What this run changed in figures that were out already.
        notes: What the readers assumed.
    """

    folder: Path
    dates: tuple[dt.date, ...]
    added: tuple[dt.date, ...]
    revisions: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        counts = f"{len(self.added)} added, {len(self.revisions)} revised"
        return f"<Release: {len(self.dates)} dates to {self.dates[-1]}, {counts}>"


def publish(
    config: str | Path | Mapping[str, Any], *, date: DateLike | None = None, revise: bool = False
) -> Release:
    """Add every new date in the config's price files to its release, whole or not at all.

    Args:
        config: A TOML file, or a mapping of the same keys, in which ``style`` may be a `Style`.
        date: Publish this date alone, and fail without it. It also dates a file that has no date.
        revise: Allow published figures to change. The old ones are kept under ``revisions/``.

    Raises:
        GateError: A day failed a quality gate. The release is untouched.

    >>> import tempfile, termfit as tf
    >>> with tempfile.TemporaryDirectory() as out:
    ...     prices = tf.datasets.path("synthetic_gilts.csv.gz")
    ...     config = {"style": "boe", "market": "gilt", "prices": prices, "out": f"{out}/release"}
    ...     publish({**config, "end": "2024-01-05"})
    <Release: 4 dates to 2024-01-05, 4 added, 0 revised>
    """
    checked = Config.of(config)
    folder = ReleaseFolder(checked.out)
    with folder.opened(), one_thread():
        run = _Run(checked, Edition(folder), None if date is None else as_date(date))
        run.judge(revise)
        run.write()
    for doubt, dates in list(run.doubts.items())[:_MOST_WARNINGS]:
        warn(f"{listing(dates, 2)}: {doubt}")
    if len(run.doubts) > _MOST_WARNINGS:
        warn(f"{len(run.doubts) - _MOST_WARNINGS} more warnings are in the manifest.")
    out, notes = tuple(sorted(run.edition.days)), tuple(run.inputs.notes)
    return Release(folder.path, out, tuple(run.added), tuple(run.revisions), notes)


class _Run:
    def __init__(self, config: Config, edition: Edition, only: dt.date | None) -> None:
        self.config, self.style, self.edition = config, config.style, edition
        self.inputs = Inputs(config, edition.last["inputs"], edition.days, only)
        last = edition.last
        self.last_settings = last["settings"].get(
            last.get("current_settings"), self.inputs.settings
        )
        self.versions = versions()
        self.added: list[dt.date] = []
        self.revisions: list[str] = []
        self.failures: list[Failure] = []
        self.doubts: dict[str, list[dt.date]] = {}

    def judge(self, revise: bool) -> None:
        """Bring the edition up to date, or raise why it cannot be."""
        self._note_revised_whole()
        for date in self.inputs.dates:
            self._judge_day(date, revise)
        if self.revisions and not revise:
            raise InputError(
                f"This would change what is published: {listing(self.revisions, 4)}. To do so, and "
                "keep the old figures, give --revise (revise=True in Python)."
            )
        if self.failures:
            raise GateError(self.failures)
        if not self.edition.days:
            raise InputError("There is no date to publish. Check the config's start, end and skip.")
        self._check_exclusions()
        self._check_unread_days()

    def write(self) -> None:
        """Replace the release, unless nothing in it would change."""
        edition, inputs, last = self.edition, self.inputs, self.edition.last
        days = {str(date): edition.entries[date] for date in sorted(edition.days)}
        settings = last["settings"] | {inputs.settings_id: inputs.settings}
        software = last["versions"] | {fingerprint(self.versions): self.versions}
        in_use = {
            inputs.settings_id,
            *(day[k] for day in days.values() for k in ("settings", "versions")),
        }
        sections = {
            "note": self.style.label,
            "current_settings": inputs.settings_id,
            "settings": {key: value for key, value in settings.items() if key in in_use},
            "versions": {key: value for key, value in software.items() if key in in_use},
            "inputs": dict(sorted(inputs.entries.items())),
            "days": days,
        }
        if self.revisions or any(last.get(name) != part for name, part in sections.items()):
            edition.write(self.config, sections, self.revisions)

    def _note_revised_whole(self) -> None:
        edition, before, settings = self.edition, self.last_settings, self.inputs.settings
        self.revisions += [
            f"{name} {how} after its release" for name, how in edition.damaged.items()
        ]
        self.revisions += [f"new {key}" for key in _PRESENTATION if before[key] != settings[key]]
        for date in sorted(edition.days.keys() & {*self.config.skip}):
            self.revisions.append(f"{date} is withdrawn")
            del edition.days[date]

    def _judge_day(self, date: dt.date, revise: bool) -> None:
        edition, last = self.edition, self.edition.before(date)
        start = getattr(last.curve, "taus", None) if last and self.style.warm_start else None
        try:
            matrix = self.inputs.matrix(date)
        except InputError as error:
            self.failures.append(Failure(date, "min_bonds", str(error)))
            return
        digest, published = self._digest(matrix, start), date in edition.days
        if published and edition.entries[date]["digest"] == digest:
            # With the latest day withdrawn, the report is of this one.
            if date == max(edition.days) != max(edition.entries):
                edition.latest = self.style.fit(matrix, start)
            return
        if published:
            self.revisions.append(f"{date} has other prices or settings")
        if published and not revise:
            return
        curve, failures = self._fit(date, matrix, start)
        day = curve and PublishedDay.of(curve)
        if day:
            failures += self.style.gates.check(day, last, self.style.tenors)
            failures = failures or self._reused_files(day)
        if not (curve and day) or (failures and date not in self.config.waive):
            self.failures += failures
            return
        self.added += [] if published else [date]
        edition.days[date], edition.latest = day, curve
        edition.entries[date] = self._entry(date, curve, digest, failures)

    def _fit(
        self, date: dt.date, matrix: CashflowMatrix, start: Any
    ) -> tuple[FittedCurve | None, list[Failure]]:
        try:
            return self.style.fit(matrix, start), []
        except (FitError, InputError) as error:
            if too_few := self.style.gates.too_few(date, len(matrix)):
                return None, too_few
            if isinstance(error, InputError):
                raise InputError(f"{date}: {error}") from None
            return None, [Failure(date, "fit", str(error))]

    def _reused_files(self, day: PublishedDay) -> list[Failure]:
        """An old download may be given a new date, by its name or by ``--date``."""
        reasons = []
        for name, digest in self.inputs.behind(day.date).items():
            own = set(self.inputs.entries[name]["dates"])
            reasons += [
                f"{name} is the very file that {date} was fitted to"
                for date, other in self.edition.days.items()
                if str(date) not in own
                and digest in self.edition.entries[date]["inputs"].values()
                and other.has_prices_of(day)
            ]
        return [Failure(day.date, "max_stale_pct", reason) for reason in reasons]

    def _digest(self, matrix: CashflowMatrix, start: Any) -> str:
        """Hash all that a day's fit depends on, rounded so that every machine agrees."""
        method = self.style.fitter
        used = matrix.instruments.to_csv() if method.effects or method.weights else matrix.ids
        facts = [method.name, encode(method.settings), start, str(matrix.settlement), used]
        numbers = np.concatenate([matrix.prices, matrix.timed.amounts, matrix.timed.years])
        return fingerprint([*facts, sha256(numbers.round(8).astype("<f8").tobytes())])

    def _entry(
        self, date: dt.date, curve: FittedCurve, digest: str, waived: list[Failure]
    ) -> dict[str, Any]:
        doubts = [*curve.warnings, *self.style.sample.doubts(curve.matrix.instruments)]
        if not np.is_busday(date):
            doubts.append("The date is on a weekend. If it is wrong, list it under 'skip'.")
        for doubt in (*doubts, *(f"Gate waived: {one.reason} ({one.gate})." for one in waived)):
            self.doubts.setdefault(doubt, []).append(date)
        exclusions: dict[str, list[str]] = {}
        for bond, reason in sorted(curve.exclusions[["id", "reason"]].to_numpy().tolist()):
            exclusions.setdefault(reason, []).append(bond)
        return {
            "bonds": curve.measured["instruments"],
            "rms_error_bp": round(curve.measured["rms_error_bp"], 4),
            "warnings": doubts,
            "waived": [f"{one.reason} ({one.gate})" for one in waived],
            "settings": self.inputs.settings_id,
            "versions": fingerprint(self.versions),
            "inputs": self.inputs.behind(date),
            "digest": digest,
            "exclusions": exclusions,
        }

    def _check_exclusions(self) -> None:
        """A misspelt id would leave its bond in the fit, unseen."""
        quotes, entries = self.inputs.quotes, self.edition.entries.values()
        if quotes.empty or not self.config.exclude:
            return
        known = {*quotes["id"], *quotes["name"]}
        known |= {bond for day in entries for ids in day["exclusions"].values() for bond in ids}
        if unknown := [one.id for one in self.config.exclude if one.id not in known]:
            warn(f"exclude names {listing(unknown)}, which no price file has. Check the spelling.")

    def _check_unread_days(self) -> None:
        """A change of config cannot reach a published day whose prices were not read."""
        before, settings = self.last_settings, self.inputs.settings
        changed = [key for key in _FITTING if before[key] != settings[key]]
        pairs = zip(self.config.exclude, settings["exclude"], strict=True)
        new = [one for one, plain in pairs if plain not in before["exclude"]]

        def holds_excluded(date: dt.date) -> bool:
            ids = self.edition.days[date].bonds.index
            bonds = pd.DataFrame({"id": ids, "name": ids, "date": pd.Timestamp(date)})
            return any(one.covers(bonds).any() for one in new)

        unread = sorted(self.edition.days.keys() - {*self.inputs.dates})
        if missed := [date for date in unread if changed or (new and holds_excluded(date))]:
            warn(
                f"The new {listing(changed or ['exclude'])} is not applied to "
                f"{listing(missed, 2)}, whose prices were not read. To apply it, put them back and "
                "give --revise."
            )
