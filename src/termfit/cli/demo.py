"""``termfit demo``."""

from pathlib import Path
from typing import Annotated

import typer

from termfit.cli.groups import without
from termfit.cli.screen_text import findings, legend, screen_text
from termfit.cli.wording import note

_LEADERS = 8


@without("verbose")
def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")] = Path(
        "termfit-demo"
    ),
) -> None:
    """Try termfit on the prices that come with it.

    Screens real gilts of 1996, Bunds of 1998 and a synthetic day, and writes their reports.
    """
    from termfit import datasets
    from termfit.cashflows.matrix import CashflowMatrix
    from termfit.fitters.registry import fitter
    from termfit.reading.price_files import read_quotes
    from termfit.reports.curve_plots import fit_figure
    from termfit.reports.look import save_figure
    from termfit.reports.page import report_html
    from termfit.screening.ranking import out_of_line
    from termfit.screening.screen import screened
    from termfit.storage.atomic import write_text

    invented = CashflowMatrix.from_quotes(read_quotes(datasets.path("synthetic_day.csv"), "gilt"))
    samples = [
        ("Gilts, 4 September 1996", datasets.gilts_1996(), "Gilts", "report_gilts.html"),
        ("Bunds, 26 October 1998", datasets.bunds_1998(), "German government bonds", "report.html"),
        (
            "Synthetic gilts, with invented prices",
            invented,
            "Synthetic gilts",
            "report_synthetic.html",
        ),
    ]
    curves = {}
    for heading, matrix, title, file in samples:
        curve = curves[heading] = fitter().fit(matrix)
        screen = screened(curve)
        ranked = out_of_line(screen.table)
        shown = ranked.head(_LEADERS) if matrix is invented else ranked
        part = f"; the first {len(shown)} of {len(ranked)} bonds" * (len(shown) < len(ranked))
        typer.echo(f"{heading}: {curve.measured['rms_error_bp']:.1f} bp RMS error{part}")
        typer.echo(screen_text(shown))
        write_text(out / file, report_html(curve, screen=screen, title=title))
    [planted] = invented.instruments.query("id == 'PLANTED'")["name"]
    note(legend(ranked))
    note(f"\n{planted} was made 10 bp cheap, and its low coupon hides that from a plain curve.")
    note(findings(ranked))
    real = list(curves)[:2]
    save_figure(fit_figure([curves[heading] for heading in real], real), out / "fit.png")
    note(f"\nWrote {out / 'report.html'}, report_gilts.html, report_synthetic.html and fit.png.")
    note("Next, try your own prices: termfit fit FILE")
