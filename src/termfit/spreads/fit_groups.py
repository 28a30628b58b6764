"""From price files to every issuer's spread to a benchmark."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from termfit.arrays import BP, Floats, as_floats
from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike
from termfit.conventions.markets import Market
from termfit.curves.curve import STANDARD_TENORS
from termfit.errors import FitError, InputError, TermfitError, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.registry import DEFAULT_METHOD, fitter
from termfit.quotes.curve_kinds import NOMINAL
from termfit.reading.parts import Parts
from termfit.spreads.benchmark import Base, Benchmark
from termfit.spreads.group_files import Inputs
from termfit.spreads.group_fit import GroupFit, standing
from termfit.spreads.group_matrices import ISSUER, Group, Grouped, pooled
from termfit.spreads.spread_tables import Spreads

_GROUPS = ["date", "issuer", "status", "method", "bonds", "rms_error_bp", "warnings"]
_TABLE = ["date", "issuer", "maturity_years", "zero_pct", "spread_bp"]
_EXCLUSIONS = ["date", "issuer", "id", "name", "reason"]


def fit_spreads(
    quotes: Any,
    against: Any,
    market: str | Market | None = None,
    method: str | Fitter = DEFAULT_METHOD,
    *,
    by: str = ISSUER,
    issuer: str | None = None,
    date: DateLike | None = None,
    tenors: Sequence[float] | None = None,
    selection: Selection | None = None,
    progress: Callable[[int, int], None] | None = None,
    **reading: Any,
) -> Spreads:
    """Fit every issuer on every date, and measure its zero curve from a benchmark's.

    A government with 15 bonds or more has a curve of its own. Any other group is fitted as a
    ``smooth-spread`` over the benchmark. One that cannot be fitted, or is in another currency, is
    listed in ``failures`` and does not stop the others. Every bond is taken to pay its coupon to
    maturity: call options and default are not modelled.

    Args:
        quotes: Price files or tables, of any issuers.
        against: An issuer in them, such as ``DE``; or a price file, a curve or a history, as a
            path or an object.
        market: For all the bonds, in place of each issuer's preset.
        method: For the benchmark and for curves of their own.
        by: The column that groups the bonds, such as a sector or a rating.
        issuer: Only these issuers, as in ``FR,IT``.
        date: Only this date, or the ``latest``. Prices with no date take it, or the benchmark's.
        tenors: The years to tabulate; by default the standard ones.
        selection: Which bonds to fit.
        progress: Called with the dates done and their total.
        reading: Other options of `read_quotes`.

    >>> import termfit as tf
    >>> day = tf.read_quotes(tf.datasets.path("synthetic_day.csv"), market="gilt")
    >>> agency = day[["date", "coupon", "maturity"]].assign(yield_pct=day["yield_pct"] + 0.4)[::5]
    >>> found = fit_spreads(agency.assign(issuer="Agency"), day, "gilt", tenors=[10])
    >>> found.table[["issuer", "maturity_years", "spread_bp"]].round(-1)
       issuer  maturity_years  spread_bp
    0  AGENCY            10.0       40.0
    """
    if reading.pop("curve", NOMINAL) != NOMINAL:
        raise InputError("Spreads are between nominal curves. Leave out `curve=`.")
    own = fitter(method)
    if own.base is not None:
        raise InputError("The benchmark is the base of a spread. Give it with `against=` alone.")
    times = STANDARD_TENORS if tenors is None else np.unique(as_floats(tenors, "tenors"))
    if not (times.size and times.min() > 0):
        raise InputError("tenors are years above 0, such as 2, 5 and 10.")
    parts = Parts.of(quotes, date, **reading)
    inputs = Inputs(parts, market, date, selection or Selection(), reading)
    benchmark = inputs.benchmark(against, own)
    markets = inputs.groups(issuer, by, benchmark)
    dates = sorted({day for market_ in markets for day in market_.dates})
    run = _Run(benchmark, own, times, inputs.wanted(issuer))
    _check_currencies(benchmark, markets)
    for done, day in enumerate(dates, 1):
        run.add(day, [one for one in markets if day in one.dates], alone=len(dates) == 1)
        if progress:
            progress(done, len(dates))
    run.groups += [{"issuer": name, "status": why} for name, why in inputs.unread.items()]
    return run.result(inputs.summary())


@dataclass
class _Run:
    """Gathers the dates' rows, and keeps only the latest date's fits."""

    benchmark: Benchmark
    method: Fitter
    tenors: Floats
    wanted: Callable[[str], bool]
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    groups: list[dict[str, Any]] = field(default_factory=list)
    exclusions: list[pd.DataFrame] = field(default_factory=list)
    doubts: dict[str, dict[dt.date, str]] = field(default_factory=dict)
    latest: tuple[dict[str, FittedCurve], list[Group], Base] | None = None

    def add(self, date: dt.date, markets: list[Grouped], *, alone: bool) -> None:
        base: Base | str
        try:
            base = self.benchmark.on(date, alone=alone)
            self._doubt(f"The benchmark {self.benchmark.name}", date, standing(base.doubts))
        except TermfitError as error:
            base = f"The benchmark fails: {error}"
        curves, asked = {}, []
        for market in markets:
            groups, left_out = market.on(date)
            kept = np.array([self.wanted(name) for name in left_out["issuer"]], dtype=bool)
            self.exclusions.append(left_out[kept].assign(date=date))
            asked += [group for group in groups if self.wanted(group.name)]
        groups = pooled(asked, self.benchmark.currency)
        for group in groups:
            if curve := self._fit(date, group, base):
                curves[group.name] = curve
        if curves and isinstance(base, Base):
            self.latest = dict(sorted(curves.items())), groups, base

    def _fit(self, date: dt.date, group: Group, base: Base | str) -> FittedCurve | None:
        facts: dict[str, Any] = {"date": date, "issuer": group.name}
        self.groups.append(facts)
        matrix = group.matrix
        if isinstance(matrix, str) or isinstance(base, str):
            facts["status"] = matrix if isinstance(matrix, str) else base
            return None
        facts["bonds"] = len(matrix)
        if group.is_foreign(ours := self.benchmark.currency):
            facts["status"] = f"It is in {group.currency}, and the benchmark in {ours}."
            return None
        try:
            fit = GroupFit.of(matrix, base, self.method, self.tenors, mixed=group.mixed)
        except TermfitError as error:
            facts["status"] = str(error)
            return None
        curve = fit.curve
        facts |= {"status": "ok", "method": curve.fitter.name, "warnings": " ".join(fit.doubts)}
        facts |= {"bonds": int(curve.used.sum()), "rms_error_bp": curve.measured["rms_error_bp"]}
        points = zip(fit.tenors, 100 * fit.zeros, fit.spreads / BP, strict=True)
        self.rows += [(date, group.name, *point) for point in points]
        if not curve.used.all():
            by_fit = curve.exclusions[len(matrix.exclusions) :]
            self.exclusions.append(by_fit.assign(date=date, issuer=group.name))
        self._doubt(group.name, date, fit.doubts)
        return curve

    def _doubt(self, name: str, date: dt.date, doubts: tuple[str, ...]) -> None:
        if doubts:
            self.doubts.setdefault(name, {})[date] = " ".join(doubts)

    def result(self, notes: list[str]) -> Spreads:
        groups = _tidy(pd.DataFrame(self.groups, columns=_GROUPS))
        groups = groups.astype({"method": object, "warnings": object})
        groups = groups.fillna({"method": "", "warnings": "", "bonds": 0}).astype({"bonds": int})
        if groups.empty:
            raise InputError("No company's name starts so. Check `issuer=`.")
        if self.latest is None:
            raise FitError(f"There is no spread to {self.benchmark.name} for {_reasons(groups)}")
        if (groups["status"] != "ok").any():
            notes = [*notes, f"No spread for {_reasons(groups)}"]
        _warn_of(self.doubts)
        table = _tidy(pd.DataFrame(self.rows, columns=_TABLE))
        exclusions = _tidy(pd.concat(self.exclusions)[_EXCLUSIONS])
        curves, latest, base = self.latest
        spreads = [
            base.bonds(group.matrix, group.name)
            for group in sorted(latest, key=lambda group: group.name)
            if not (isinstance(group.matrix, str) or group.is_foreign(self.benchmark.currency))
        ]
        bonds = pd.concat(spreads, ignore_index=True)
        return Spreads(self.benchmark.name, table, groups, exclusions, curves, bonds, tuple(notes))


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(date=pd.to_datetime(table["date"]).astype("datetime64[ms]"))
    return table.sort_values(["date", "issuer"], kind="stable", ignore_index=True)


def _check_currencies(benchmark: Benchmark, markets: list[Grouped]) -> None:
    currencies = sorted({market.currency for market in markets} - {""})
    if len(currencies) > 1 and not benchmark.currency:
        raise InputError(
            f"The bonds are in {listing(currencies)}, and {benchmark.name} does not show its "
            "currency. Choose the issuers that share it with `issuer=`."
        )


def _reasons(groups: pd.DataFrame) -> str:
    """Name the groups that failed, with the reason once for all that share it."""
    failed, said = groups[groups["status"] != "ok"], []
    dated = groups["date"].nunique() > 1
    kinds = failed["status"].str.replace(r"(?s)[:;].*|[0-9-]+", "", regex=True)
    for _, rows in failed.groupby(kinds, sort=False):
        days = rows["date"].dropna().dt.date.unique()
        when = f" on {listing(days, 2)}" if dated and len(days) else ""
        reason = rows["status"].iloc[0]
        first = "On the first: " * (rows["status"].nunique() > 1)
        said.append(f"{listing(rows['issuer'].unique(), 3)}{when}. {first}{reason}")
    return " Nor for ".join(said[:4]) + " Nor for some others." * (len(said) > 4)


def _warn_of(doubts: dict[str, dict[dt.date, str]]) -> None:
    names = list(doubts)
    for name in names[:3]:
        warn(f"{name} on {listing(doubts[name], 2)}: {next(iter(doubts[name].values()))}")
    if names[3:]:
        warn(f"The fits of {listing(names[3:])} are doubtful too. The table of groups says why.")
