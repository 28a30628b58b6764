"""The files that describe one fit, or one screen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from termfit.curves.curve import Curve
from termfit.fitters.fitted_curve import FittedCurve
from termfit.history.record import History
from termfit.reports.curve_plots import fit_figure
from termfit.reports.history_plots import plot_bond_history, plot_heat_map
from termfit.reports.look import new_figure, save_figure
from termfit.reports.page import Earlier, report_html
from termfit.screening.screen import Screened
from termfit.storage.atomic import write_text
from termfit.storage.csv_json import csv_text


@dataclass(frozen=True)
class FitFiles:
    """A folder for a fit. `excel` is as for `csv_text`, and the rest as for `report_html`."""

    folder: Path
    curve: FittedCurve
    nominal: FittedCurve | None
    excel: bool
    worded: Callable[[str], str]

    def write_fit(
        self,
        saved: Curve,
        previous: Earlier | None,
        screen: Screened | None = None,
        compounding: str = "continuous",
    ) -> None:
        """Write the `saved` curve, the residuals, the exclusions, the figure and the report."""
        saved.save(self.folder / "curve.json")
        self._write_csv({"residuals": self.curve.residuals, "exclusions": self.curve.exclusions})
        save_figure(fit_figure([self.curve]), self.folder / "fit.png")
        page = report_html(
            self.curve,
            previous=previous,
            screen=screen,
            compounding=compounding,
            nominal=self.nominal,
            worded=self.worded,
        )
        write_text(self.folder / "report.html", page)

    def write_tables(self, tables: Mapping[str, pd.DataFrame], ranked: pd.DataFrame) -> None:
        """Write a screen and its trades as CSV, and as a workbook whose screen is `ranked`."""
        from termfit.reports.screen_workbook import write_workbook

        self._write_csv(tables)
        sheets = {**tables, "screen": ranked, "exclusions": self.curve.exclusions}
        titled = {name.title(): rows for name, rows in sheets.items()}
        write_workbook(self.folder / "screen.xlsx", titled)

    def write_history(self, history: History, bond: str, window: int) -> None:
        """Plot the residuals up to the fit's date: of every bond, and of one with its z-scores."""
        history = history.until(self.curve.matrix.date)
        heat_map, one_bond = new_figure(10, 7, plain=True), new_figure(8, 4.5, plain=True)
        plot_heat_map(history, heat_map.subplots())
        save_figure(heat_map, self.folder / "heat_map.png")
        plot_bond_history(history, bond, one_bond.subplots(), window=window)
        save_figure(one_bond, self.folder / "bond_history.png")

    def _write_csv(self, tables: Mapping[str, pd.DataFrame]) -> None:
        for name, table in tables.items():
            write_text(self.folder / f"{name}.csv", csv_text(table, excel=self.excel))
