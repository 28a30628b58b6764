"""One day's fit, of whichever curve ``--curve`` asks for."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from termfit.cli.source import Source

if TYPE_CHECKING:
    import pandas as pd

    from termfit.cashflows.matrix import CashflowMatrix
    from termfit.cashflows.selection import Selection
    from termfit.curves.curve import Curve
    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.fitters.fitter import Fitter
    from termfit.fitters.linker_fit import Indexation


@dataclass(frozen=True)
class IndexOptions:
    """What a real curve makes of ``--price-index``."""

    seasonal: Annotated[
        bool, typer.Option("--seasonal", help="Take the price index's seasons out of real rates.")
    ] = False
    lag: Annotated[
        bool | None,
        typer.Option(
            help="Allow for the indexation lag. Default: with --price-index, but not for TIPS."
        ),
    ] = None


class Fitted(NamedTuple):
    """The curve that was asked for, the fit of its bonds, and a real curve's nominal one."""

    curve: "Curve"
    fit: "FittedCurve"
    nominal: "FittedCurve | None" = None


@dataclass(frozen=True)
class Wanted:
    """What a command is to fit. With `beside`, a real curve comes with its nominal one."""

    source: Source
    selection: "Selection"
    indexing: IndexOptions
    beside: bool = False

    @cached_property
    def indexation(self) -> "Indexation":
        """The price index and what to make of it."""
        from termfit.history.three_curves import read_indexation

        indexation = read_indexation(self.source.price_index or None, **vars(self.indexing))
        indexation.check_for(self.source.curve)
        return indexation

    @property
    def reader(self) -> Source:
        """The source, made to read nominal bonds too if a real curve has a use for them."""
        both = self.indexation.index or (self.source.curve == "real" and self.beside)
        return replace(self.source, curve="inflation") if both else self.source

    @property
    def history_options(self) -> dict[str, Any]:
        """The same wishes, as arguments of `fit_history`."""
        index = {"price_index": self.indexation.index, **vars(self.indexing)}
        return {"selection": self.selection, "curve": self.source.curve, **index}

    def fit(self, quotes: "pd.DataFrame", fitter: "Fitter", date: dt.date | None = None) -> Fitted:
        """Fit the latest date and warn of its doubts, or another `date` in silence."""
        from termfit.fitters.fitted_curve import FittedCurve
        from termfit.fitters.linker_fit import LinkerFit

        matrix, nominal = self._matrices(quotes, date)
        if self.source.curve == "nominal":
            curve = FittedCurve.of(fitter, matrix) if date else fitter.fit(matrix)
            return Fitted(curve, curve)
        fits = LinkerFit.of(fitter, matrix, nominal, self.indexation, self.source.curve)
        if not date:
            fits.warn()
        return Fitted(fits.curve, fits.real, fits.nominal)

    def matrix(self, quotes: "pd.DataFrame") -> "CashflowMatrix":
        """Return the latest date's matrix, with any lag treated alike for every method."""
        from termfit.fitters.registry import fitter

        if self.source.curve == "nominal":
            return self._matrices(quotes, None)[0]
        return self.fit(quotes, fitter()).fit.matrix

    def _matrices(
        self, quotes: "pd.DataFrame", date: dt.date | None
    ) -> tuple["CashflowMatrix", "CashflowMatrix | None"]:
        from termfit.cashflows.both_kinds import LinkerDays
        from termfit.cashflows.daily import quotes_on
        from termfit.cashflows.matrix import CashflowMatrix

        market, selection = self.source.market, self.selection
        if self.source.curve == "nominal":
            return CashflowMatrix.from_quotes(quotes, market, date, selection=selection), None
        both = self.reader.curve == "inflation"
        days = LinkerDays(quotes_on(quotes, date), market, selection, both)
        return days.real(days.dates[-1]), days.nominal(days.dates[-1])
