"""``termfit bootstrap``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from termfit.cli.output import Output, TenorsOption, note, parse_tenors
from termfit.cli.source import FileArgument, Source

if TYPE_CHECKING:
    from termfit.cashflows.matrix import CashflowMatrix

MethodOption = Annotated[
    str,
    typer.Option(
        help="The scheme: log-linear, linear-zero, natural-cubic, monotone-convex and others, or "
        "an interpolant and a quantity, such as akima/zero."
    ),
]
SameDayOption = Annotated[
    str,
    typer.Option(
        metavar="RULE", help="Of instruments that end together keep: first, last or nearest-par."
    ),
]


@dataclass(frozen=True)
class Stitching:
    """The options that splice cash, futures and swaps. The last two imply the first."""

    stitch: Annotated[
        bool, typer.Option("--stitch", help="Drop deposits and swaps that futures overlap.")
    ] = False
    stub: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="cash-rate, solve, a scheme, or a rate in percent."),
    ] = None
    missing_swaps: Annotated[
        str | None, typer.Option(metavar="RULE", help="solve, market or equilibrium.")
    ] = None

    def apply(self, matrix: "CashflowMatrix", method: str) -> "CashflowMatrix":
        """Stitch the matrix if any option asks for that."""
        from termfit.bootstrapping.stitching import stitch

        if not (self.stitch or self.stub or self.missing_swaps):
            return matrix
        stub: str | float
        try:
            stub = float(self.stub or "") / 100
        except ValueError:
            stub = self.stub or "cash-rate"
        return stitch(matrix, method, stub=stub, missing_swaps=self.missing_swaps or "solve")


def bootstrap(
    file: FileArgument,
    source: Source,
    stitching: Stitching,
    output: Output,
    method: MethodOption = "log-linear",
    same_day: SameDayOption = "raise",
    tenors: TenorsOption = None,
) -> None:
    """Build the curve that reprices every deposit, future, swap or bond in a file."""
    from termfit.bootstrapping import single_curve
    from termfit.errors import listing

    grid = parse_tenors(tenors)
    matrix = stitching.apply(source.matrix(file), method)
    curve = single_curve.bootstrap(matrix, method, same_day=same_day)
    start = f" The discount factor is 1 on {curve.settlement}." if curve.settlement else ""
    note(f"{len(curve.matrix)} instruments repriced under {curve.scheme}.{start}")
    for reason, rows in curve.matrix.exclusions.groupby("reason", sort=False):
        note(f"Left out, {reason}: {listing(rows['id'])}.")
    if grid and max(grid) > 1.05 * curve.horizon:
        note(f"The quotes end at {curve.horizon:.3g} years; beyond, the forward rate is held flat.")

    table = curve.table(grid)
    table.insert(0, "date", matrix.date or matrix.settlement)
    output.show(table, "curve")
    if output.out:
        curve.save(output.out / "curve.json")
        output.write(curve.jacobian(grid).reset_index(), "jacobian")
