"""The files that describe one fit."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from termfit.curves.curve import Curve
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.record import History
from termfit.reports.curve_plots import fit_figure
from termfit.reports.history_plots import plot_bond_history, plot_heat_map
from termfit.reports.look import new_figure, save_figure
from termfit.reports.page import Earlier, report_html
from termfit.reports.screen_workbook import write_workbook
from termfit.screening.screen import Screened
from termfit.storage.atomic import write_text
from termfit.storage.csv_json import csv_text


def write_screen_files(
    curve: FittedCurve,
    screen: Screened,
    tables: Mapping[str, pd.DataFrame],
    ranked: pd.DataFrame,
    history: History | None,
    bond: str | None,
    folder: Path,
    excel: bool = False,
    nominal: FittedCurve | None = None,
) -> None:
    """Write the fit's files, the tables as CSV and as a workbook, and the plots of a history.

    The workbook has `ranked` for its screen. The bond plotted through time is `bond`, or else the
    first of those.
    """
    write_fit_files(
        curve, folder, _last_before(history, curve), screen, excel=excel, nominal=nominal
    )
    for name, table in tables.items():
        write_text(folder / f"{name}.csv", csv_text(table, excel=excel))
    sheets = {**tables, "screen": ranked, "exclusions": curve.exclusions}
    write_workbook(folder / "screen.xlsx", {name.title(): rows for name, rows in sheets.items()})
    if history is not None:
        history = history.until(curve.matrix.date)
        heat_map, one_bond = new_figure(10, 7, plain=True), new_figure(8, 4.5, plain=True)
        plot_heat_map(history, heat_map.subplots())
        save_figure(heat_map, folder / "heat_map.png")
        known = set(history.residuals["id"].unique())
        bond = bond or next(one for one in ranked["id"] if one in known)
        plot_bond_history(history, bond, one_bond.subplots())
        save_figure(one_bond, folder / "bond_history.png")


def write_fit_files(
    curve: FittedCurve,
    folder: Path,
    previous: Earlier | None = None,
    screen: Screened | None = None,
    compounding: str = "continuous",
    excel: bool = False,
    nominal: FittedCurve | None = None,
    saved: Curve | None = None,
) -> None:
    """Write the curve file, the residuals, the exclusions, the figure and the report.

    A real curve may come with its `nominal` one, and their inflation curve be the one `saved`.
    """
    (saved or curve).save(folder / "curve.json")
    write_text(folder / "residuals.csv", csv_text(curve.residuals, excel=excel))
    write_text(folder / "exclusions.csv", csv_text(curve.exclusions, excel=excel))
    save_figure(fit_figure([curve]), folder / "fit.png")
    page = report_html(
        curve, previous=previous, screen=screen, compounding=compounding, nominal=nominal
    )
    write_text(folder / "report.html", page)


def _last_before(history: History | None, curve: FittedCurve) -> Earlier | None:
    today = curve.matrix.date
    if history is None or today is None:
        return None
    date = max((day for day in history.models if day < today), default=None)
    curve_then = date and history.curve(date)
    return Earlier.of(getattr(curve_then, "real", curve_then), date) if curve_then else None
