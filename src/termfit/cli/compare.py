"""``termfit compare``."""

from termfit.cli.fitting import Method, SampleOptions
from termfit.cli.one_fit import IndexOptions, Wanted
from termfit.cli.output import Output, progress
from termfit.cli.source import FileArgument, Source
from termfit.cli.wording import note


def compare(
    file: FileArgument,
    source: Source,
    method: Method,
    sample: SampleOptions,
    indexing: IndexOptions,
    output: Output,
) -> None:
    """Score the fitting methods on one day's prices.

    All are scored, in and out of sample, unless you list some: --method vrp,svensson.
    """
    from termfit.fitters import comparison
    from termfit.fitters.fitted_curve import FittedCurve
    from termfit.fitters.registry import FITTERS

    names = [name.strip() for name in method.method.split(",")] if method.method else []
    fitters = {name: method.fitter(name) for name in names or FITTERS}
    source.only("nominal", "real")
    wanted = Wanted(source, sample.selection(), indexing)
    matrix = wanted.matrix(wanted.reader.recent([file], 0))
    with progress("Comparing methods") as advance:
        table = comparison.compare(matrix, fitters.values(), progress=advance)
    output.show(table, "comparison", brief=list(table)[:-1])
    if output.format == "table":
        for row in table[table["status"] != "ok"].itertuples():
            note(f"{row.method}: {row.status}")
    if output.out:
        from termfit.reports.curve_plots import comparison_figure
        from termfit.reports.look import save_figure

        best = table.dropna(subset="in_sample_bp")["method"].head(5)
        curves = [FittedCurve.of(fitters[name], matrix) for name in best]
        save_figure(comparison_figure(table, curves), output.out / "comparison.png")
