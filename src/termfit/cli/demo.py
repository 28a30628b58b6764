"""``termfit demo``."""

from pathlib import Path
from typing import Annotated

import typer

from termfit.cli.output import note
from termfit.cli.screen_text import LEGEND, brief


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")] = Path(
        "termfit-demo"
    ),
) -> None:
    """Fit real gilts of 1996 and Bunds of 1998, print their screens and write reports."""
    from termfit import datasets
    from termfit.analysis.screen import rich_cheap
    from termfit.fitters.registry import fitter
    from termfit.reports.page import write_report
    from termfit.reports.plots import fit_figure
    from termfit.reports.style import save_figure

    samples = {
        "Gilts, 4 September 1996": datasets.gilts_1996(),
        "Bunds, 26 October 1998": datasets.bunds_1998(),
    }
    curves = {title: fitter().fit(matrix) for title, matrix in samples.items()}
    for title, curve in curves.items():
        typer.echo(f"{title}: {curve.measured['rms_error_bp']:.1f} bp RMS error")
        typer.echo(brief(rich_cheap(curve)))
    note(LEGEND)
    save_figure(fit_figure(list(curves.values()), list(curves)), out / "fit.png")
    gilts, bunds = curves.values()
    write_report(bunds, out / "report.html", title="German government bonds")
    write_report(gilts, out / "report_gilts.html", title="Gilts")
    note(f"Wrote {out / 'report.html'}, report_gilts.html and fit.png.")
    note("Next, try your own prices: termfit fit FILE")
