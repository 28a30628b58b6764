"""From price files and the name of a benchmark to groups of bonds and a source of curves."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from termfit.cashflows.selection import Selection
from termfit.conventions.dates import DateLike
from termfit.conventions.markets import Market
from termfit.errors import Detail, InputError, TermfitError, listing, warn
from termfit.fitters.fitter import Fitter
from termfit.fitters.inflation_curve import InflationCurve
from termfit.history.curve_sources import is_fitted, open_source
from termfit.quotes.checks import QUOTE_COLUMNS
from termfit.quotes.curve_kinds import NOMINAL
from termfit.reading.cells.names import issuer_in
from termfit.reading.companies import COMPANY_NOTE
from termfit.reading.parts import COMPANIES, UNKNOWN, Parts
from termfit.reading.price_files import read_quotes
from termfit.spreads.benchmark import Benchmark
from termfit.spreads.group_matrices import Grouped, excluded, own_selection

# A list may hold a new issue some weeks before it starts to accrue.
_ANNOUNCED = pd.Timedelta(days=45)
# No table of spreads has a note column, and a date that the user gave is no news.
_MINOR = re.compile(r"note column|, from `date")


@dataclass
class Inputs:
    """Reads each issuer by its own market, and keeps what there is to say about it.

    Attributes:
        unread: Why each issuer that could not be read was not.
    """

    parts: Parts
    market: str | Market | None
    date: DateLike | None
    selection: Selection
    reading: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    unread: dict[str, str] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)
    _against: str | None = None

    def benchmark(self, against: Any, method: Fitter) -> Benchmark:
        """Open an issuer of the files, or any other source of curves."""
        if isinstance(against, str) and not Path(against).expanduser().exists():
            self._against = self._code(against)
            quotes = self._read(self._against)
            selection = own_selection(self.selection, quotes)
            return Benchmark(self._against, open_source(quotes, None, method, selection=selection))
        source = open_source(against, None, method, selection=replace(self.selection, exclude=()))
        if is_fitted(against) and isinstance(source.on(), InflationCurve):
            source = source.part(NOMINAL)
        self.notes += map(Detail, source.notes)
        return Benchmark(Path(source.name).name, source)

    def groups(self, issuer: str | None, by: str, benchmark: Benchmark) -> list[Grouped]:
        """Prepare the wanted issuers. One that cannot be read does not stop the others."""
        self._date_by(benchmark)
        owners = self._owners()
        if issuer and issuer.lower() != "all" and owners != [COMPANIES]:
            owners = [self._code(word.strip()) for word in issuer.split(",")]
        if not owners:
            raise InputError(f"The files hold only bonds of {self._against}. Add another issuer's.")
        found = []
        for owner in owners:
            try:
                found.append(Grouped(self._read(owner), owner, by, self.selection))
            except TermfitError as error:
                self.unread[owner], last = str(error), error
        if not found:
            raise last
        if unknown := set(excluded(self.selection)) - self._names:
            warn(f"Nothing is excluded for {listing(sorted(unknown))}: no such id or name.")
        return found

    def wanted(self, issuer: str | None) -> Callable[[str], bool]:
        """Return a test of a group's name. Companies are asked for by the start of theirs."""
        if not issuer or issuer.lower() == "all" or self._owners() != [COMPANIES]:
            return lambda _: True
        starts = tuple(word.strip().upper() for word in issuer.split(","))
        return lambda name: name.upper().startswith(starts)

    def _owners(self) -> list[str]:
        return [owner for owner in self.parts.by_issuer if owner != self._against]

    def _code(self, word: str) -> str:
        codes = {code.upper(): code for code in self.parts.by_issuer}
        if (code := issuer_in(word) or word.upper()) not in codes:
            raise InputError(
                f"{word} is neither a file nor an issuer in the prices, which hold "
                f"{listing(codes.values(), 15)}. A benchmark may also be a price file, a saved "
                "curve or a history."
            )
        return codes[code]

    def _read(self, owner: str) -> pd.DataFrame:
        if owner == UNKNOWN:
            raise InputError("Its bonds show no issuer. Add ISINs, or an issuer column.")
        files = self.parts.by_issuer[owner]
        if not any(file.quotes.filter(QUOTE_COLUMNS).notna().any(axis=None) for file in files):
            raise InputError("It has no prices.")
        # Beside companies' bonds, a government's keep their preset.
        market = (
            self.market if owner == COMPANIES or COMPANIES not in self.parts.by_issuer else None
        )
        issuer = None if owner == COMPANIES and market is None else "all"
        quotes = read_quotes(files, market, date=self.date, issuer=issuer, **self.reading)
        self._names |= {*quotes["id"].unique(), *quotes["name"].unique()}
        notes = quotes.attrs["notes"]
        self.notes += [COMPANY_NOTE] * (owner == COMPANIES and COMPANY_NOTE not in notes)
        alone = len(self.parts.by_issuer) == 1
        plain = [note for note in notes if alone and not _MINOR.search(note)] + [COMPANY_NOTE]
        self.notes += [note if note in plain else Detail(note) for note in notes]
        return quotes

    def _date_by(self, benchmark: Benchmark) -> None:
        """A list of holdings seldom has a date, and the benchmark's one day is then meant."""
        if not self.parts.undated or len(benchmark.source.dates) != 1:
            return
        day = benchmark.source.dates[0]
        for file in self.parts.files:
            newest = pd.to_datetime(file.quotes.get("issue_date", pd.Series([pd.NaT]))).max()
            if newest > pd.Timestamp(day) + _ANNOUNCED:
                raise InputError(
                    f"{file.table.source} has no date, and is later than the benchmark's, {day}: "
                    f"it has a bond issued on {newest.date()}. Give `date=`, and that day's curve."
                )
        self.parts = self.parts.dated(day)
        warn(f"The prices have no date, so the benchmark's, {day}, is taken. Else give `date=`.")

    def summary(self) -> list[str]:
        """Return the notes, with one line for files of several issuers."""
        files, owners = self.parts.files, self.parts.by_issuer
        sources = listing((file.table.source for file in files), 2)
        layouts = listing(dict.fromkeys(file.layout.name for file in files))
        rows = sum(len(file.quotes) for file in files)
        first = f"{sources}: read as {layouts}; {rows:,} rows of {listing(owners, 15)}."
        return list(dict.fromkeys([first] * (len(owners) > 1) + self.notes))
