"""The options that say which bonds to fit, and how."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from termfit.cli.wording import note
from termfit.errors import Detail, InputError, listing

if TYPE_CHECKING:
    import pandas as pd

    from termfit.cashflows.selection import Selection
    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.fitters.fitter import Fitter

_MOST_NAMED = 3
Words = list[str] | None


@dataclass(frozen=True)
class SampleOptions:
    """The options of `Selection`."""

    min_days: Annotated[int, typer.Option(help="Leave out bonds with fewer days left.")] = 93
    max_years: Annotated[float | None, typer.Option(help="Leave out longer bonds.")] = None
    exclude: Annotated[
        Words, typer.Option(metavar="ID", help="Leave out this id or name. Repeatable.")
    ] = None
    bills: Annotated[
        bool | None, typer.Option(help="Fit bills too. Default: if no bond is under a year.")
    ] = None
    min_linker_days: Annotated[
        int, typer.Option(help="Leave out index-linked bonds with fewer days left.")
    ] = 366

    def selection(self) -> "Selection":
        """Return the rules that the options ask for."""
        from termfit.cashflows.selection import Selection

        return Selection(**{**vars(self), "exclude": self.exclude or ()})


@dataclass(frozen=True)
class Method:
    """The options of `Fitter`."""

    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="vrp (the default), svensson, kernel-ridge, bspline, ..."
        ),
    ] = None
    settings: Annotated[
        Words,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A method's setting, such as knots=2,5,10. Repeatable.",
        ),
    ] = None
    robust: Annotated[bool, typer.Option("--robust", help="Find outliers and leave them out.")] = (
        False
    )
    effects: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Fit lasting bond effects too: auto, coupon, newest, green, amount or a column.",
        ),
    ] = None
    base: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fit a spread over this saved curve.")
    ] = None

    def fitter(self, name: str | None = None) -> "Fitter":
        """Return the fitter that the options ask for, or the same settings on method `name`."""
        from termfit.fitters.registry import DEFAULT_METHOD, fitter
        from termfit.storage.curve_files import load_curve

        settings = dict(map(_setting, self.settings or ()))
        if self.robust:
            settings["robust"] = True
        if self.effects and self.effects != "none":
            settings["effects"] = [effect.strip() for effect in self.effects.split(",")]
        if self.base:
            settings["base"] = load_curve(self.base)
        return fitter(name or self.method or DEFAULT_METHOD, **settings)


def describe(curve: "FittedCurve", *more: str) -> None:
    """Say in a line how a fit went, with `more` sentences, and in another what was left out."""
    matrix, measured = curve.matrix, curve.measured
    day = f" on {matrix.date}, settling {matrix.settlement}" if matrix.date else ""
    what = "instruments" if curve.kind == "nominal" else "index-linked bonds"
    fitted = f"Fitted {measured['instruments']} {what} by {curve.fitter.name}{day}"
    note(" ".join([f"{fitted}: {measured['rms_error_bp']:.2f} bp RMS error.", *more]))
    by_fit = curve.exclusions[len(matrix.exclusions) :]
    named = [
        f"{bond.id}{f' ({bond.name})' * (bond.name != bond.id)}: {bond.reason}"
        for bond in by_fit.itertuples()
    ]
    if len(named) > _MOST_NAMED:
        note(Detail("\n".join(f"Left out {one}." for one in named)))
        named = []
    reasons = (matrix.exclusions if named else curve.exclusions)["reason"]
    counts = counted(reasons)
    sentences = [f"Left out: {counts}."] * bool(counts) + [f"Left out {one}." for one in named]
    # A real curve always has something to say, and a plain run has few lines.
    remarks = curve.notes if curve.kind == "nominal" else ()
    if sentences := [*sentences, *curve.notes[len(remarks) :]]:
        note(" ".join(sentences))
    for remark in remarks:
        note(remark)


def counted(reasons: "pd.Series", most: int = 8) -> str:
    """List how many rows each kind of reason left out, the commonest first."""
    kinds = reasons.str.replace(":.*", "", regex=True).value_counts()
    return listing((f"{count} {kind}" for kind, count in kinds.items()), most)


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set takes KEY=VALUE, such as knots=2,5,10, not {text!r}.")
    key = key.strip().replace("-", "_")
    if key == "exact":
        return key, [name.strip() for name in value.split(",")]
    listed = "," in value and not value.lstrip().startswith("[")
    try:
        return key, tomllib.loads(f"v = [{value}]" if listed else f"v = {value}")["v"]
    except tomllib.TOMLDecodeError:
        return key, value.split(",") if listed else value.strip()
