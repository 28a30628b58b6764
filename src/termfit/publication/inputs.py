"""A publication's price files. One that an earlier run dealt with in full is not read again."""

import datetime as dt
import glob
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from termfit.cashflows.daily import QuoteDays
from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.payment_lists import is_payment_list
from termfit.cashflows.rate_matrix import is_rate_table
from termfit.conventions.dates import as_date
from termfit.errors import InputError, listing, overheard
from termfit.fitters.linker_fit import Indexation
from termfit.publication.bill_check import Bills
from termfit.publication.config import Config
from termfit.publication.manifest import fingerprint, sha256
from termfit.publication.reader_warnings import about_file, about_rows
from termfit.quotes.contradictions import with_contradictions
from termfit.reading.price_files import read_quotes
from termfit.reading.price_indices.index_files import joined_index
from termfit.storage.desktop_clutter import is_clutter


class Inputs:
    """The files that a config names, and the prices of those that hold anything new.

    Args:
        known: The last manifest's ``inputs``.
        published: The dates that are out already, or were skipped as holidays.
        only: Read this date alone.

    Attributes:
        settings: The config's, with the hashes of the reference and price-index files.
        entries: Each price file's hash and dates, and the settings that it was ``done`` under.
            A file that has its date from `only` is marked ``undated``, and keeps that date.
        dates: Those to be judged in this run.
        notes: What the readers assumed.
    """

    def __init__(
        self,
        config: Config,
        known: dict[str, Any],
        published: Collection[dt.date],
        only: dt.date | None,
    ) -> None:
        self._config, self._only = config, only
        self._references, self._paths = _find(config, "reference"), _find(config, "prices")
        self._indices = _find(config, "price_index")
        self._shared = self._references | self._indices
        self._hashes = {n: sha256(path) for n, path in (self._paths | self._shared).items()}
        self.settings: dict[str, Any] = config.settings() | {
            "reference": {name: self._hashes[name] for name in self._references}
        }
        if self._indices:
            self.settings["price_index"] = {name: self._hashes[name] for name in self._indices}
        if config.real:
            self.settings["real"]["lag"] = self.indexation.treats_lag
        self.settings_id = fingerprint(self.settings)
        self.entries = {
            name: known[name]
            for name in self._paths
            if known.get(name, {}).get("sha256") == self._hashes[name]
            and (known[name]["done"] == self.settings_id or self._is_spent(known[name]))
        }
        self.quotes, self.dates, self.notes = pd.DataFrame(), list[dt.date](), list[str]()
        self._file_warnings: dict[str, list[str]] = {}
        if only and not config.wants(only):
            raise InputError(f"The config's start, end or skip leaves {only} out.")
        if fresh := self._paths.keys() - self.entries.keys():
            self._load(fresh, published)
        elif only and only not in published:
            raise InputError(f"There are no prices on {only} in {listing(self._paths)}.")

    @cached_property
    def indexation(self) -> Indexation:
        """The price index, if the config names one, and what the real curve makes of it."""
        if not self._indices:
            return Indexation()
        # The date that heads this month's download is gone from the next, and must change no day.
        index = joined_index(list(self._indices.values()), by_file_date=False)
        return Indexation(index, lag=self._config.lag)

    def matrix(self, date: dt.date, kind: str) -> CashflowMatrix:
        """Build the nominal or the real matrix of one of `dates`."""
        return CashflowMatrix.from_rows(**self._days[kind].on(date))

    def first_matrix(self, date: dt.date) -> CashflowMatrix:
        """Build the nominal matrix of one of `dates` from the rows that termfit 1.0 took."""
        rows, config = with_contradictions(self._rows[date]), self._config
        days = QuoteDays(rows, config.market, config.selection(), "nominal")
        return CashflowMatrix.from_rows(**days.on(date))

    def bills(self, date: dt.date) -> Bills | None:
        """Return the bills of one of `dates`, but for those that the config excludes."""
        rows = self._rows[date]
        for exclusion in self._config.exclude:
            rows = rows[~exclusion.covers(rows)]
        return Bills.of(rows)

    def warnings(self, date: dt.date) -> list[str]:
        """Return what the readers warned of, in the rows of one of `dates` or in its files."""
        # Some checks look at all that is read together, so each file is heard on its own.
        for name in self.behind(date).keys() - self._file_warnings.keys():
            self._file_warnings[name] = []
            with suppress(InputError):
                self._read_files([name], self._only, aloud=False)
        whole = [text for name in self.behind(date) for text in self._file_warnings[name]]
        return [*dict.fromkeys(whole), *about_rows(self._rows[date])]

    def behind(self, date: dt.date) -> dict[str, str]:
        """Return the hash of each file with prices on a date."""
        day = str(date)
        return {n: e["sha256"] for n, e in sorted(self.entries.items()) if day in e["dates"]}

    def read_again(self, dates: Iterable[dt.date]) -> Iterator[pd.DataFrame]:
        """Yield, with no warning, the quotes of each file at hand that has one of these dates."""
        for name in sorted({name for date in set(dates) for name in self.behind(date)}):
            entry = self.entries[name]
            date = as_date(entry["dates"][0]) if "undated" in entry else None
            with suppress(InputError):
                yield self._read_files([name], date, aloud=False)

    def _is_spent(self, entry: dict[str, Any]) -> bool:
        """Tell whether a file was given another date than this run's, and so cannot be read."""
        return "undated" in entry and str(self._only) not in entry["dates"]

    def _load(self, fresh: set[str], published: Collection[dt.date]) -> None:
        self._read(fresh)
        days = {day for name in fresh for day in self.entries[name]["dates"]}
        chained = self._config.style.warm_start or self._config.stray_prices == "exclude"
        if chained and not self._only:
            # Each day takes its start or its strays from the one before, so a change is passed on.
            days |= {str(date) for date in published if str(date) > min(days, default="9")}
        sharing = {
            name
            for name, entry in self.entries.items()
            if days & {*entry["dates"]} and not self._is_spent(entry)
        }
        if sharing - fresh:
            self._read(fresh | sharing)
        wanted = [date for date in map(dt.date.fromisoformat, days) if self._config.wants(date)]
        rows = self.quotes[self.quotes["date"].isin(pd.to_datetime(wanted))]
        if len(rows):
            # The order of a file's rows would change the last bits of a fit.
            rows = rows.sort_values(["date", "maturity", "id"], ignore_index=True)
            config, kinds = self._config, ["nominal", *["real"] * bool(self._config.real)]
            self._days = {k: QuoteDays(rows, config.market, config.selection(k), k) for k in kinds}
            self.dates = self._days["nominal"].dates
            self._rows = {as_date(day): table for day, table in rows.groupby("date")}

    def _read(self, names: set[str]) -> None:
        paths = {name: self._paths[name] for name in sorted(names)}
        self.quotes = self._read_files(list(paths), self._only, aloud=True)
        for name, path in (paths | self._shared).items():
            if sha256(path) != self._hashes[name]:
                raise InputError(f"{path} changed while it was read. Run again when it is whole.")
        self.notes = list(self.quotes.attrs["notes"])
        dates: dict[str, set[str]] = {name: set() for name in paths}
        for source, days in self.quotes.groupby("source")["date"].unique().items():
            # A source is a file's path, which the name of a sheet may follow.
            name = max((n for n, path in paths.items() if source.startswith(str(path))), key=len)
            dates[name] |= {f"{day:%Y-%m-%d}" for day in days.dropna()}
        done = None if self._only else self.settings_id
        for name, days in dates.items():
            entry = {"sha256": self._hashes[name], "dates": sorted(days), "done": done}
            undated = {"undated": True} if days and self._is_undated(paths[name]) else {}
            self.entries.setdefault(name, entry | undated)

    def _read_files(self, names: list[str], date: dt.date | None, *, aloud: bool) -> pd.DataFrame:
        paths = {name: self._paths[name] for name in names}
        with overheard(aloud=aloud) as heard:
            quotes = read_quotes(
                list(paths.values()),
                self._config.market,
                date=date,
                reference=list(self._references.values()) or None,
                curve="inflation" if self._config.real else "nominal",
                price_index=self.indexation.index,
                **(self._config.read if aloud else {**self._config.read, "strict": False}),
            )
        if is_rate_table(quotes) or is_payment_list(quotes):
            held = "rates" if is_rate_table(quotes) else "cashflows"
            raise InputError(f"{listing(paths)} holds {held}. A publication takes bond prices.")
        if len(names) == 1:
            self._file_warnings[names[0]] = about_file(heard, quotes, paths | self._shared)
        return quotes

    def _is_undated(self, path: Path) -> bool:
        """Tell whether a file that was just read could not have been without `only`."""
        if not (self._only and any("no date column" in note for note in self.notes)):
            return False
        try:
            with warnings.catch_warnings(action="ignore"):
                read_quotes(path, self._config.market, **{**self._config.read, "strict": False})
        except InputError:
            return True
        return False


def _find(config: Config, key: str) -> dict[str, Path]:
    """Return the files that a key's patterns match, under the names that they were found by."""
    found, out = dict[str, Path](), config.out.resolve()
    for pattern in getattr(config, key):
        pattern = str(Path(pattern).expanduser())
        exact = (config.base / pattern).is_file()
        names = [pattern] if exact else glob.glob(pattern, root_dir=config.base, recursive=True)  # noqa: PTH207
        paths = {Path(name).as_posix(): config.base / name for name in sorted(names)}
        files = {
            name: path
            for name, path in paths.items()
            if path.is_file() and not is_clutter(path) and out not in path.resolve().parents
        }
        if not files:
            raise InputError(
                f"{key}: no file outside the release matches {config.base / pattern}. "
                "Paths are relative to the config."
            )
        found |= files
    return found
