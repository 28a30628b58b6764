"""``termfit price``."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from termfit.cli.fitting import Method, SampleOptions, counted
from termfit.cli.output import Output, aligned, parse_tenors
from termfit.cli.source import Source
from termfit.cli.wording import note
from termfit.errors import InputError

if TYPE_CHECKING:
    from termfit.valuation.fair_prices import Valuation

_BRIEF = (
    *("date", "id", "name", "coupon", "maturity", "fair_clean_price", "fair_yield_pct"),
    *("standard_error_bp", "z_spread_bp", "nominal", "value", "dv01", "shift_gain", "twist_gain"),
)
_PLACES = {"_pct": 4, "_bp": 2, "nominal": 0, "value": 2, "gain": 2, "dv01": 2, "": 3}


@dataclass(frozen=True)
class Holdings:
    """The options of `price_bonds` that concern what is held."""

    holdings: Annotated[
        str | None, typer.Option(metavar="HEADER", help="The column of nominal amounts held.")
    ] = None
    key_tenors: Annotated[str, typer.Option(metavar="LIST", help="For key-rate durations.")] = (
        "6M,1,2,3,5,7,10,20,30"
    )
    shift_bp: Annotated[
        float | None, typer.Option(help="Add the gain if all rates rise by this much.")
    ] = None
    twist_bp: Annotated[
        float | None, typer.Option(help="Add the gain if 2 to 10 years steepens by this much.")
    ] = None
    scenarios: Annotated[
        str | None, typer.Option(metavar="FILE", help="Add the gains under a forecast's scenarios.")
    ] = None


def price(
    bonds: Annotated[
        str, typer.Argument(metavar="BONDS", help="The bonds to price, or their ids.")
    ],
    on: Annotated[
        list[str],
        typer.Option(
            metavar="SOURCE", help="A saved curve, a history, or price files. Repeatable."
        ),
    ],
    source: Source,
    method: Method,
    sample: SampleOptions,
    held: Holdings,
    output: Output,
    on_market: Annotated[
        str | None, typer.Option(help="The source's market, if it is not the bonds'.")
    ] = None,
    show: Annotated[
        Literal["bonds", "total", "scenarios"], typer.Option(help="The table to print.")
    ] = "bonds",
) -> None:
    """Price any list of bonds on a curve, with spreads and the risk of what is held."""
    from termfit.valuation.price_list import price_bonds

    options: dict[str, Any] = source.options() | asdict(held)
    options["key_tenors"] = parse_tenors(held.key_tenors, "--key-tenors")
    # A saved real curve shows its kind, and needs no option.
    options["curve"] = None if source.curve == "nominal" else source.curve
    priced = price_bonds(
        bonds,
        on[0] if len(on) == 1 else on,
        method=method.fitter(),
        selection=sample.selection(),
        on_market=on_market,
        **options,
    )
    if show == "total" and priced.total is None:
        raise InputError("A total needs holdings. Add a nominal column, or give `holdings=`.")
    if show == "scenarios" and priced.scenarios is None:
        raise InputError("There are no scenarios to show. Give `scenarios=`.")
    _describe(priced)
    tables = {"bonds": priced.bonds, "total": priced.total, "exclusions": priced.exclusions}
    tables["scenarios"] = priced.scenarios
    for name, table in tables.items():
        if table is not None:
            output.write(table, "prices" if name == "bonds" else name)
    if output.format != "table":
        replace(output, out=None).show(tables[show], show)
        return
    shown = [priced.bonds[[name for name in _BRIEF if name in priced.bonds]]] * (show == "bonds")
    shown += [priced.scenarios] * (show == "scenarios")
    shown += [] if priced.total is None else [priced.total]
    typer.echo("\n".join(aligned(table, places=_PLACES) for table in shown), nl=False)


def _describe(priced: "Valuation") -> None:
    from termfit.errors import Detail
    from termfit.fitters.fitted_curve import FittedCurve

    for text in dict.fromkeys(priced.notes):
        note(text)
    bonds, curve = priced.bonds, priced.curve
    said = f"Priced {len(bonds):,} on the curve of {bonds['date'].iloc[0].date()}"
    if isinstance(curve, FittedCurve):
        said += f" ({curve.fitter.name}, {curve.measured['rms_error_bp']:.2f} bp RMS error)"
        note(Detail(curve.summary()))
    if count := bonds["last_quoted"].count():
        said += f", {count:,} of them with their own past"
    if bonds["standard_error_bp"].isna().all():
        said += ", which gives no standard error"
    left = counted(priced.exclusions["reason"])
    note(f"{said}.{f' Not priced: {left}.' * bool(left)}")
