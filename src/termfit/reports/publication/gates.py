"""The checks that a day must pass before anything goes out."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from termfit.arrays import BP
from termfit.errors import InputError, TermfitError, listing
from termfit.reports.publication.record import PublishedDay

# A short bond's yield swings with the last digits of its price.
_LEAST_PRICE_ERROR = 0.25
_MOST_NAMED = 12


@dataclass(frozen=True)
class Failure:
    """Why a `date` did not pass a `gate`, which is named as its setting is."""

    date: dt.date
    gate: str
    reason: str

    def __str__(self) -> str:
        return f"{self.date}: {self.reason} ({self.gate})"


class GateError(TermfitError):
    """A quality gate failed, so nothing was published. `failures` lists each date and gate."""

    def __init__(self, failures: list[Failure]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        lines = [f"  {failure}" for failure in self.failures[:_MOST_NAMED]]
        if (rest := len(self.failures) - _MOST_NAMED) > 0:
            lines.append(f"  and {rest} more")
        return "\n".join(
            [
                "A quality gate failed, so nothing was published.",
                *lines,
                "Correct the prices. Or, in the config, list a bond under 'exclude', a bad day "
                "under 'skip' or a sound day under 'waive', or change the limit under [gates].",
            ]
        )


@dataclass(frozen=True, kw_only=True)
class Gates:
    """Limits on a day's fit. ``inf`` switches a maximum off.

    Limits on a move are for one business day, and grow with the square root of a longer gap.

    Attributes:
        min_bonds: The fewest bonds in the fit.
        max_lost_pct: The share of the last day's bonds that may be gone, as from a file cut short.
            Also the share of the longest published tenor.
        max_rms_bp: The fit's RMS yield error.
        max_bond_error_bp: Any bond's residual in yield, if it is also over 0.25 in price.
        max_bond_error_price: Any bond's residual in price, per 100.
        max_bond_move_bp: The move in any bond's residual, or in its yield beyond its neighbours',
            if it is also over 0.25 in price.
        max_bond_move_price: The move in any bond's residual in price, per 100.
        max_move_bp: The move in the zero rate at any published tenor.
        max_stale_pct: The share of bonds whose price or yield is the same as on the last day.
        max_forward_gap_bp: How far a forward rate may lie outside the range of the bonds' yields.
        min_forward_pct: The lowest forward rate.
        max_forward_pct: The highest.
    """

    min_bonds: int = 8
    max_lost_pct: float = 20.0
    max_rms_bp: float = 20.0
    max_bond_error_bp: float = 75.0
    max_bond_error_price: float = 5.0
    max_bond_move_bp: float = 25.0
    max_bond_move_price: float = 2.0
    max_move_bp: float = 75.0
    max_stale_pct: float = 75.0
    max_forward_gap_bp: float = 400.0
    min_forward_pct: float = -np.inf
    max_forward_pct: float = np.inf

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if not getattr(self, name) >= (-np.inf if name.endswith("forward_pct") else 0):
                raise InputError(f"The gate {name} cannot be {getattr(self, name)}.")

    def too_few(self, date: dt.date, count: int) -> list[Failure]:
        """Judge the number of bonds, which can be done before a fit."""
        reason = f"there are {count} bonds to fit, and at least {self.min_bonds} are needed"
        return [Failure(date, "min_bonds", reason)] if count < self.min_bonds else []

    def check(
        self, day: PublishedDay, last: PublishedDay | None, tenors: tuple[float, ...]
    ) -> list[Failure]:
        """Judge a day that is to be published at these tenors, after the `last` one."""
        found = [*self._fit(day), *self._forwards(day, tenors)]
        if last is not None:
            found += [*self._losses(day, last, tenors), *self._moves(day, last, tenors)]
        return self.too_few(day.date, len(day.bonds)) + [Failure(day.date, *f) for f in found]

    def _fit(self, day: PublishedDay) -> Iterator[tuple[str, str]]:
        if day.rms_error_bp > self.max_rms_bp:
            worst = day.bonds["residual_bp"].abs().idxmax()
            error = f"the fit error is {day.rms_error_bp:.2f} bp RMS, over {self.max_rms_bp:g}"
            yield "max_rms_bp", f"{error}; the worst bond is {worst}"
        yield from self._strays(day.bonds, "max_bond_error", 1.0, "off the curve")

    def _forwards(self, day: PublishedDay, tenors: tuple[float, ...]) -> Iterator[tuple[str, str]]:
        published = np.array(tenors)[day.reaches(tenors)]
        if not published.size:
            yield "tenors", "the bonds reach none of the tenors"
            return
        times = np.geomspace(published[0], published[-1], 200)
        rates, yields = 100 * day.curve.forward(times), day.bonds["yield_pct"]
        outside = 100 * np.maximum(rates - yields.max(), yields.min() - rates)
        span = f"outside the yields of {yields.min():.2f}% to {yields.max():.2f}%"
        limits = {
            "max_forward_gap_bp": (outside - self.max_forward_gap_bp, f"far {span}"),
            "min_forward_pct": (self.min_forward_pct - rates, f"under {self.min_forward_pct:g}%"),
            "max_forward_pct": (rates - self.max_forward_pct, f"over {self.max_forward_pct:g}%"),
        }
        for gate, (excess, how) in limits.items():
            if excess[at := np.argmax(excess)] > 0:
                yield gate, f"the forward rate is {rates[at]:.2f}% at {times[at]:.1f} years, {how}"

    def _losses(
        self, day: PublishedDay, last: PublishedDay, tenors: tuple[float, ...]
    ) -> Iterator[tuple[str, str]]:
        # A file in order of maturity that is cut short loses few bonds, but the whole long end.
        ends = [max(np.array(tenors)[one.reaches(tenors)], default=0) for one in (last, day)]
        aged = (day.date - last.date).days / 365
        kept = 1 - self.max_lost_pct / 100
        since = f"since {last.date}"
        if len(day.bonds) < kept * len(last.bonds):
            yield (
                "max_lost_pct",
                f"the bonds fell from {len(last.bonds)} to {len(day.bonds)} {since}",
            )
        elif ends[1] < ends[0] and day.reach[1] < kept * (ends[0] - aged):
            yield (
                "max_lost_pct",
                f"the longest tenor fell from {ends[0]:g} to {ends[1]:g} years {since}",
            )

    def _moves(
        self, day: PublishedDay, last: PublishedDay, tenors: tuple[float, ...]
    ) -> Iterator[tuple[str, str]]:
        since = f"since {last.date}"
        scale = max(int(np.busday_count(last.date, day.date)), 1) ** 0.5
        times = np.array(tenors)[day.reaches(tenors) & last.reaches(tenors)]
        if times.size:
            moves = (day.curve.zero(times) - last.curve.zero(times)) / BP
            if abs(moves[at := np.argmax(np.abs(moves))]) > (limit := scale * self.max_move_bp):
                move = f"the {times[at]:g}-year zero rate moved {moves[at]:+.1f} bp {since}"
                yield "max_move_bp", f"{move}, over {limit:.3g}"
        now, before = (one.bonds[~one.bonds.index.duplicated()] for one in (day, last))
        changes = now.sub(before.reindex(now.index)).dropna(how="all")
        same = (changes[["clean_price", "dirty_price", "yield_pct"]] == 0).any(axis=1)
        if 100 * same.mean() > self.max_stale_pct:
            yield (
                "max_stale_pct",
                f"{same.sum()} of {len(same)} prices are stale, unchanged {since}",
            )
        what = f"moved against the curve {since}"
        strays = list(self._strays(changes, "max_bond_move", scale, what))
        yield from strays
        if not strays and (
            named := _over(_lone_moves(changes), scale * self.max_bond_move_bp, "bp")
        ):
            yield "max_bond_move_bp", f"moved against the bonds beside it {since}: {named}"

    def _strays(
        self, bonds: pd.DataFrame, gate: str, scale: float, what: str
    ) -> Iterator[tuple[str, str]]:
        in_bp, in_price = bonds["residual_bp"].abs(), bonds["price_residual"].abs()
        sizes = {
            f"{gate}_bp": (in_bp[in_price > _LEAST_PRICE_ERROR], "bp"),
            f"{gate}_price": (in_price, "per 100"),
        }
        for name, (size, unit) in sizes.items():
            if named := _over(size, scale * getattr(self, name), unit):
                yield name, f"{what}: {named}"


def _lone_moves(changes: pd.DataFrame) -> pd.Series:
    """Return how far, in bp, each yield's move lies outside those of the bonds on either side.

    The curve follows a bond that stands apart, as the longest often does, so a wrong price there
    leaves no residual. The rows are in order of maturity.
    """
    moves = 100 * changes["yield_pct"]
    beside = pd.concat([moves.shift(1), moves.shift(-1)], axis=1)
    alone = (moves - moves.clip(beside.min(axis=1), beside.max(axis=1))).abs()
    in_price = changes["clean_price"].abs() * (alone / moves.abs()).clip(upper=1)
    return alone[in_price > _LEAST_PRICE_ERROR]


def _over(sizes: pd.Series, limit: float, unit: str) -> str:
    """Name the bonds that are furthest over a limit, if any is."""
    over = sizes[sizes > limit].sort_values(ascending=False)
    named = [f"{bond} by {value:.1f} {unit}" for bond, value in over.items()]
    return listing(named, 3) if named else ""
