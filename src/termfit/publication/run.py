"""One run: judge each new or changed day, then replace the release whole."""

import datetime as dt
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from termfit.cashflows.matrix import CashflowMatrix
from termfit.errors import InputError, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.real_checks import require_enough_linkers
from termfit.publication.config import Config
from termfit.publication.edition import Edition
from termfit.publication.failures import ON_REAL, Failure, GateError
from termfit.publication.inputs import Inputs
from termfit.publication.manifest import fingerprint
from termfit.publication.published_curve import PublishedCurve
from termfit.publication.published_day import PublishedDay, quoted
from termfit.publication.trial import Trial
from termfit.reports.software import versions

# A change in one of these changes the figures of every day.
_PRESENTATION = ("tenors", "compounding", "par_coupons", "layout")
# A change in one of these changes the fit of every day whose prices are at hand.
_FITTING = ("market", "method", "sample")


class Run:
    """What one call of `publish` finds, and then writes."""

    def __init__(self, config: Config, edition: Edition, only: dt.date | None) -> None:
        self.config, self.style, self.edition = config, config.style, edition
        self.nominal, self.real = edition.nominal, edition.real
        out = {*self.nominal.days, *edition.skipped}
        self.inputs = Inputs(config, edition.last["inputs"], out, only)
        last = edition.last
        self.last_settings = last["settings"].get(
            last.get("current_settings"), self.inputs.settings
        )
        self.versions = versions()
        self.added: list[dt.date] = []
        self.skipped: list[dt.date] = []
        self.revisions: list[str] = []
        self.failures: list[Failure] = []
        self.doubts: dict[str, list[dt.date]] = {}

    def judge(self, revise: bool) -> None:
        """Bring the edition up to date, or raise why it cannot be."""
        self._note_revised_whole()
        for date in self.inputs.dates:
            if self._judge_day(self.nominal, date, revise) and self.config.real:
                self._judge_day(self.real, date, revise)
        if self.revisions and not revise:
            raise InputError(
                f"This would change what is published: {listing(self.revisions, 4)}. To do so, and "
                "keep the old figures, give `revise=True`."
            )
        if self.failures:
            raise GateError(self.failures)
        if not self.nominal.days:
            raise InputError("There is no date to publish. Check the config's start, end and skip.")
        self._check_exclusions()
        self._check_unread_days()
        self._check_real_days()

    def write(self) -> None:
        """Replace the release, unless nothing in it would change."""
        edition, inputs, last = self.edition, self.inputs, self.edition.last
        days = {curve.section: curve.listed() for curve in (self.nominal, self.real) if curve.days}
        entries = [entry for section in days.values() for entry in section.values()]
        settings = last["settings"] | {inputs.settings_id: inputs.settings}
        software = last["versions"] | {fingerprint(self.versions): self.versions}
        in_use = {
            inputs.settings_id,
            *(day[k] for day in entries for k in ("settings", "versions")),
        }
        rules = self.config.rules_version
        skipped = {str(date): entry for date, entry in sorted(edition.skipped.items())}
        sections = {
            "note": self.style.label,
            **({"rules_version": rules} if rules > 1 else {}),
            "current_settings": inputs.settings_id,
            "settings": {key: value for key, value in settings.items() if key in in_use},
            "versions": {key: value for key, value in software.items() if key in in_use},
            "inputs": dict(sorted(inputs.entries.items())),
            **days,
            **({"skipped": skipped} if skipped else {}),
        }
        if self.revisions or any(last.get(name) != part for name, part in sections.items()):
            edition.write(self.config, inputs, sections, self.revisions)

    def _note_revised_whole(self) -> None:
        edition, before, settings = self.edition, self.last_settings, self.inputs.settings
        self.revisions += [
            f"{name} {how} after its release" for name, how in edition.damaged.items()
        ]
        if self.nominal.days and edition.rules_version != (rules := self.config.rules_version):
            self.revisions.append(f"the rules move from version {edition.rules_version} to {rules}")
        self.revisions += [f"new {key}" for key in _PRESENTATION if before[key] != settings[key]]
        gone = [k for k in before.get("curves", ["nominal"]) if k not in self.config.curves]
        self.revisions += [f"the {kind} curve is withdrawn" for kind in gone]
        if not self.config.real:
            self.real.days.clear()
        elif "real" in before and before["real"]["tenors"] != settings["real"]["tenors"]:
            self.revisions.append("new tenors of the real curve")
        for date in sorted(self.nominal.days.keys() & {*self.config.skip}):
            self.revisions.append(f"{date} is withdrawn")
            del self.nominal.days[date]
            self.real.days.pop(date, None)

    def _judge_day(self, out: PublishedCurve, date: dt.date, revise: bool) -> bool:
        """Bring one curve's day up to date. Tell whether it may go out as it now is."""
        published, waived = date in out.days, date in self.config.waive
        try:
            matrix = self.inputs.matrix(date, out.kind)
            require_enough_linkers(matrix)
        except InputError as error:
            return self._fail(out, [Failure(date, "min_bonds", str(error))])
        if out is self.real:
            matrix = self.inputs.indexation.applied(matrix, self.nominal.days[date].curve)
        if out is self.nominal and not (published or waived) and self._skip_holiday(date, matrix):
            return False
        trial = self._trial(out, date, matrix)
        if published and out is self.nominal:
            trial = self._as_first_read(trial)
        if published and out.entries[date]["digest"] == trial.digest:
            # With the latest day withdrawn, the report is of this one.
            if date == max(out.days) != max(out.entries):
                out.latest = trial.fit(out.entries[date].get("strays", ()))
            return True
        if published:
            what = "prices or settings" if out is self.nominal else "inputs to its real curve"
            self.revisions.append(f"{date} has other {what}")
        if published and not revise:
            return False
        mend = self.config.stray_prices == "exclude" and not waived
        verdict = trial.without_strays() if mend else trial.with_every_price()
        curve, day = verdict.curve, verdict.day
        failures = verdict.failures or (self._reused_files(out, day) if day else [])
        if not (curve and day) or (failures and not waived):
            return self._fail(out, failures)
        self.added += [] if published else [date]
        self.edition.skipped.pop(date, None)
        out.days[date], out.latest = day, curve
        out.entries[date] = self._entry(trial, curve, verdict.strays, _named(out, failures))
        return True

    def _as_first_read(self, trial: Trial) -> Trial:
        """A row that termfit 1.0 fitted, and that the readers now leave out, is no new price."""
        digest = self.nominal.entries[trial.date]["digest"]
        if self.config.rules_version > 1 or trial.digest == digest:
            return trial
        first = replace(trial, matrix=self.inputs.first_matrix(trial.date))
        return first if first.digest == digest else trial

    def _fail(self, out: PublishedCurve, failures: list[Failure]) -> bool:
        self.failures += _named(out, failures)
        return False

    def _skip_holiday(self, date: dt.date, matrix: CashflowMatrix) -> bool:
        """Record a day as skipped if the market was closed and its prices repeat the last day's."""
        last = self.nominal.before(date)
        if last is None or self.config.market.calendar.is_business_day(date):
            return False
        if not 100 * last.unchanged_in(quoted(matrix)).mean() > self.style.gates.max_stale_pct:
            return False
        self.skipped += [] if date in self.edition.skipped else [date]
        self.edition.skipped[date] = {
            "reason": f"the market was closed, and the prices repeat those of {last.date}",
            "inputs": self.inputs.behind(date),
        }
        return True

    def _trial(self, out: PublishedCurve, date: dt.date, matrix: CashflowMatrix) -> Trial:
        style, last = self.config.style_of(out.kind), out.before(date)
        strays = out.entries[last.date].get("strays", {}) if last else {}
        return Trial(
            style=style,
            date=date,
            matrix=matrix,
            start=getattr(last.curve, "taus", None) if last and style.warm_start else None,
            last=last,
            bills=self.inputs.bills(date) if out is self.nominal else None,
            watched={bond: out.last_with(bond, date) for bond in strays},
        )

    def _reused_files(self, out: PublishedCurve, day: PublishedDay) -> list[Failure]:
        """An old download may be given a new date, by its name or by ``--date``."""
        reasons = []
        for name, digest in self.inputs.behind(day.date).items():
            own = set(self.inputs.entries[name]["dates"])
            reasons += [
                f"{name} is the very file that {date} was fitted to"
                for date, other in out.days.items()
                if str(date) not in own
                and digest in out.entries[date]["inputs"].values()
                and other.has_prices_of(day)
            ]
        return [Failure(day.date, "max_stale_pct", reason) for reason in reasons]

    def _entry(
        self, trial: Trial, curve: FittedCurve, strays: dict[str, str], waived: list[Failure]
    ) -> dict[str, Any]:
        date, real = trial.date, curve.kind == "real"
        doubts = [*curve.warnings, *trial.style.sample.doubts(curve.matrix.instruments)]
        if not (real or np.is_busday(date)):
            doubts.append("The date is on a weekend. If it is wrong, list it under 'skip'.")
        doubts += [f"{bond} is left out as a stray price." for bond in sorted(strays)]
        doubts = [ON_REAL * real + doubt for doubt in doubts]
        for doubt in (*doubts, *(f"Gate waived: {one.why}." for one in waived)):
            self.doubts.setdefault(doubt, []).append(date)
        rare = {
            "strays": dict(sorted(strays.items())),
            "input_warnings": [] if real else self.inputs.warnings(date),
        }
        exclusions: dict[str, list[str]] = {}
        for bond, reason in sorted(curve.exclusions[["id", "reason"]].to_numpy().tolist()):
            exclusions.setdefault(reason, []).append(bond)
        exclusions.pop("nominal", None)
        return {
            "bonds": curve.measured["instruments"],
            "rms_error_bp": round(curve.measured["rms_error_bp"], 4),
            "warnings": doubts,
            "waived": [one.why for one in waived],
            "settings": self.inputs.settings_id,
            "versions": fingerprint(self.versions),
            "inputs": self.inputs.behind(date),
            "digest": trial.digest,
            "exclusions": exclusions,
            **{name: found for name, found in rare.items() if found},
        }

    def _check_exclusions(self) -> None:
        """A misspelt id would leave its bond in the fit, unseen."""
        quotes, entries = self.inputs.quotes, self.nominal.entries.values()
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
        if "real" in before and self.config.real and _real_fit(before) != _real_fit(settings):
            changed.append("fit of the real curve")
        pairs = zip(self.config.exclude, settings["exclude"], strict=True)
        new = [one for one, plain in pairs if plain not in before["exclude"]]

        def holds_excluded(date: dt.date) -> bool:
            days = [out.days[date] for out in (self.nominal, self.real) if date in out.days]
            ids = [bond for day in days for bond in day.bonds.index]
            bonds = pd.DataFrame({"id": ids, "name": ids, "date": pd.Timestamp(date)})
            return any(one.covers(bonds).any() for one in new)

        unread = sorted(self.nominal.days.keys() - {*self.inputs.dates})
        if missed := [date for date in unread if changed or (new and holds_excluded(date))]:
            warn(
                f"The new {listing(changed or ['exclude'])} is not applied to "
                f"{listing(missed, 2)}, whose prices were not read. To apply it, put them back and "
                "give `revise=True`."
            )

    def _check_real_days(self) -> None:
        """A real curve that is added to a release reaches only the days whose prices are read."""
        if self.config.real and not self.real.days:
            raise InputError("There are no prices to fit the real curve to. Put their files back.")
        missed = sorted(self.nominal.days.keys() - self.real.days.keys())
        if missed and self.config.real and "real" not in self.last_settings:
            warn(
                f"There is no real curve on {listing(missed, 2)}, whose prices were not read. To "
                "add it, put them back and publish again."
            )


def _named(out: PublishedCurve, failures: list[Failure]) -> list[Failure]:
    return [replace(one, reason=ON_REAL * (out.kind == "real") + one.reason) for one in failures]


def _real_fit(settings: dict[str, Any]) -> list[Any]:
    return [settings["real"][key] for key in ("method", "sample", "lag")]
