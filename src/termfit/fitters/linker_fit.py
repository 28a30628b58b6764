"""A day's nominal, real and inflation curves."""

from dataclasses import dataclass, replace
from typing import Any, Self

from termfit.cashflows.matrix import CashflowMatrix
from termfit.conventions.old_linkers import OLD_LAG
from termfit.conventions.price_index import PriceIndex
from termfit.conventions.price_index_rules import MARKET_INDEX
from termfit.curves.curve import Curve
from termfit.errors import InputError, TermfitError, listing, warn
from termfit.fitters.fitted_curve import FittedCurve
from termfit.fitters.fitter import Fitter
from termfit.fitters.indexation_lag import with_lag
from termfit.fitters.inflation_curve import InflationCurve
from termfit.fitters.real_checks import require_enough_linkers


@dataclass(frozen=True)
class Indexation:
    """How a real curve allows for the price index: not at all, for its lag, or its seasons too.

    By default the lag is treated if there is an index, but not for TIPS: the Federal Reserve's
    curve ignores it, and that is the one their users compare with.
    """

    index: PriceIndex | None = None
    seasonal: bool = False
    lag: bool | None = None

    def __post_init__(self) -> None:
        if self.seasonal and self.index is None:
            raise InputError(
                "`seasonal=True` takes its pattern from the index. Add `price_index=`."
            )
        if self.lag and self.index is None:
            raise InputError("`lag=True` needs the index. Add `price_index=`.")
        if self.seasonal and self.lag is False:
            raise InputError("`seasonal=True` treats the lag too. Leave out `lag=False`.")

    @property
    def treats_lag(self) -> bool:
        """Whether the lag is treated on a day that has nominal bonds."""
        if self.index is None or self.lag is not None:
            return bool(self.lag)
        return self.seasonal or self.index.name != MARKET_INDEX["ust"]

    def check_for(self, curve: str) -> None:
        """Refuse an index for a curve that has no use for one."""
        if self.index and curve == "nominal":
            raise InputError('A nominal curve takes no price index. Add `curve="real"`.')

    def applied(self, real: CashflowMatrix, nominal: Curve | None) -> CashflowMatrix:
        """Return the matrix to fit. With no `nominal` curve, the lag cannot be treated."""
        require_enough_linkers(real)
        if nominal is not None and self.index is not None and self.treats_lag:
            return with_lag(real, nominal, self.index, self.seasonal)
        if self.seasonal or self.lag:
            asked = "`seasonal=True`" if self.seasonal else "`lag=True`"
            raise InputError(f"{asked} needs the day's nominal bonds too. Add their prices.")
        return _without_old_gilts(real)


@dataclass(frozen=True, eq=False)
class LinkerFit:
    """A real curve, and the nominal one of its day if there is one.

    Attributes:
        kind: Whether the ``real`` or the ``inflation`` curve was asked for.
    """

    real: FittedCurve
    nominal: FittedCurve | None
    kind: str

    @classmethod
    def of(
        cls,
        fitter: Fitter,
        real: CashflowMatrix,
        nominal: CashflowMatrix | None,
        indexation: Indexation,
        kind: str = "real",
    ) -> Self:
        """Fit both, and raise no warning. Settings that name bonds or rates are the real one's."""
        if kind == "inflation":
            check_suits_both(fitter)
            if nominal is None:
                raise InputError(
                    f"An inflation curve needs nominal bonds too, and none can be fitted on "
                    f'{real.date}. Add their prices, or ask for `curve="real"`.'
                )
        unset: dict[str, Any] = dict.fromkeys(_of_one_curve(fitter))
        try:
            first = None if nominal is None else FittedCurve.of(replace(fitter, **unset), nominal)
        except TermfitError as error:
            if kind == "inflation" or indexation.treats_lag:
                raise type(error)(f"The nominal curve, which is needed too: {error}") from None
            first = None
        return cls(FittedCurve.of(fitter, indexation.applied(real, first)), first, kind)

    @property
    def inflation(self) -> InflationCurve:
        """The nominal less the real curve."""
        assert self.nominal
        return InflationCurve(self.nominal, self.real, extrapolation=self.real.extrapolation)

    @property
    def curve(self) -> FittedCurve | InflationCurve:
        """The curve that was asked for."""
        return self.real if self.kind == "real" else self.inflation

    @property
    def doubts(self) -> list[str]:
        """The doubts that bear on that curve."""
        if self.kind == "real" or self.nominal is None:
            return list(self.real.warnings)
        fits = (self.nominal, self.real)
        return [f"{fit.kind.title()} curve: {doubt}" for fit in fits for doubt in fit.warnings]

    def warn(self) -> None:
        """Raise each doubt as a warning."""
        for doubt in self.doubts:
            warn(f"{self.real.fitter.name} on {self.real.matrix.date}: {doubt}")


def check_suits_both(fitter: Fitter) -> None:
    """Refuse settings that could be meant for either curve of an inflation curve."""
    if named := _of_one_curve(fitter):
        raise InputError(
            f"An inflation curve is two fits, and {listing(named)} can suit only one. Leave that "
            "out, or fit each curve by itself and join them with InflationCurve(nominal, real)."
        )


def _of_one_curve(fitter: Fitter) -> list[str]:
    by_row = isinstance(fitter.weights, tuple | dict)
    names = ["exact", "short_rate", "base", "start", *["weights"] * by_row]
    return [name for name in names if name in fitter.settings]


def _without_old_gilts(real: CashflowMatrix) -> CashflowMatrix:
    if not (old := (real.instruments["lag_months"] == OLD_LAG).to_numpy()).any():
        return real
    require_enough_linkers(real, ~old)
    reason = (
        "eight-month lag: fitted only if the lag is treated, by a price index and nominal bonds"
    )
    return real._without(old, reason)
