"""The explorer: one HTML file in which to move through a history's dates."""

import datetime as dt
import json
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2.utils import htmlsafe_json_dumps

from termfit.curves.curve import Curve
from termfit.errors import InputError, TermfitError, TermfitWarning, listing, warn
from termfit.fitters.inflation_curve import InflationCurve
from termfit.history.premia import MODEL_FILE, TermPremia, term_premia
from termfit.history.record import History
from termfit.reports.explorer_data import (
    GRID,
    SCALES,
    Reached,
    packed_bonds,
    packed_curves,
    packed_premia,
)
from termfit.reports.shown_rates import reach_from
from termfit.reports.software import version
from termfit.reports.templating import template
from termfit.storage.atomic import write_text

EXPLORER = "explorer.html"
_MARK = b'<meta name="generator" content="termfit explorer">'
_TITLES = {"nominal": "Yield curve", "real": "Real yield curve", "inflation": "Inflation curve"}


def write_explorer(
    history: History,
    path: str | Path,
    *,
    premia: TermPremia | None = None,
    title: str | None = None,
) -> None:
    """Write a page that shows a history's curves and bonds on any date, and through time.

    Args:
        history: From `fit_history` or `load_history`.
        path: The HTML file. It needs no other, and no network.
        premia: What `term_premia` returns for zero rates, to show too.
        title: The heading; by default the kind of curve.

    >>> import tempfile, termfit as tf
    >>> history = tf.fit_history(tf.datasets.path("synthetic_gilts.csv.gz"), "gilt")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_explorer(history, f"{folder}/explorer.html")
    """
    if not isinstance(history, History):
        raise InputError("write_explorer takes a history: tf.fit_history(prices).")
    if not history.models:
        raise InputError("The history has no curve to show. See its failures.")
    if premia is not None and (not isinstance(premia, TermPremia) or "start_years" in premia.table):
        raise InputError("The page shows the premia of zero rates: tf.term_premia(history).")
    curves = _curves(history)
    kind = next(iter(curves))
    days, failed = list(history.days.itertuples()), history.failures["date"].dt.date.tolist()
    page = explorer_html(
        curves,
        {"nominal" if kind == "nominal" else "real": history.residuals},
        title=title or _TITLES[kind],
        label="Fitted by " + re.sub(r"^fitter\('([\w-]+)'\)$", r"\1", history.method),
        doubts={day.date.date(): [day.warnings] for day in days if day.warnings},
        remarks={day.date.date(): day.notes for day in days if day.notes},
        notes=[f"The fit failed on {listing(failed)}."] if failed else [],
        premia=premia,
    )
    write_text(path, page)


def update_explorer(history: History, folder: Path) -> None:
    """Write the page of the history stored in a folder, unless the user has a file of its name.

    It shows term premia if the folder holds a model of them.
    """
    path = folder / EXPLORER
    if _is_free(path):
        write_explorer(history, path, premia=_premia(history, folder / MODEL_FILE))
    else:
        warn(f"{path} is not termfit's, so it is left as it is. Move it to get the explorer.")


def explorer_html(
    curves: Mapping[str, Mapping[dt.date, Reached]],
    bonds: Mapping[str, pd.DataFrame],
    *,
    title: str,
    label: str,
    doubts: Mapping[dt.date, Sequence[str]],
    remarks: Mapping[dt.date, str] | None = None,
    notes: Sequence[str] = (),
    compounding: str = "continuous",
    premia: TermPremia | None = None,
    kept: Any = None,
) -> str:
    """Return the page of each kind of curve, and of the bonds that each was fitted to.

    It opens on the first kind. `doubts` and `remarks` show on their dates, and `notes` always.
    What is `kept` in the page comes back from `kept_in`.
    """
    dates = sorted({date for days in curves.values() for date in days})
    data = {
        "dates": list(map(str, dates)),
        "grid": GRID.tolist(),
        "scales": SCALES,
        "curves": {k: packed_curves(v, dates, compounding) for k, v in curves.items()},
        "bonds": {kind: packed_bonds(rows, dates) for kind, rows in bonds.items()},
        "doubts": {str(date): doubts[date] for date in dates if doubts.get(date)},
        "remarks": {str(date): text for date, text in (remarks or {}).items()},
        "premia": None if premia is None else packed_premia(premia.table),
    }
    return template(EXPLORER).render(
        title=title,
        label=label,
        notes=notes,
        dates=dates,
        kinds=list(curves),
        compounding=compounding,
        premia=premia,
        data=htmlsafe_json_dumps(data, separators=(",", ":")),
        kept=kept,
        version=version("termfit"),
    )


def _is_free(path: Path) -> bool:
    """Tell whether nothing is at a path, or else a page that termfit wrote."""
    try:
        with path.open("rb") as file:
            return _MARK in file.read(500)
    except OSError as error:
        return isinstance(error, FileNotFoundError) and not path.is_symlink()


def kept_in(page: Path) -> Any:
    """Return what `explorer_html` was given to keep, or None."""
    found = re.search(rb'<script id="kept" type="application/json">(.*?)</', page.read_bytes())
    return found and json.loads(found[1])


def _premia(history: History, model: Path) -> TermPremia | None:
    if not model.is_file():
        return None
    try:
        # The page states the doubts.
        with warnings.catch_warnings(action="ignore", category=TermfitWarning):
            return term_premia(history, model=model)
    except TermfitError as error:
        warn(f"The explorer shows no term premia. {error}")
        return None


def _curves(history: History) -> dict[str, dict[dt.date, Reached]]:
    """Return a history's own curves and, if they are of inflation, the two that make them."""
    fitted = history.residuals[history.residuals["status"] == "ok"]
    shortest = {day.date(): t for day, t in fitted.groupby("date")["maturity_years"].min().items()}
    curves: dict[str, dict[dt.date, Reached]] = {}
    for date, model in history.models.items():
        first, _ = reach_from(shortest.get(date, 0.0), model)
        parts: list[Curve] = [model]
        parts += [model.real, model.nominal] if isinstance(model, InflationCurve) else []
        for curve in parts:
            curves.setdefault(curve.kind, {})[date] = curve, (first, curve._last_shown())
    return curves
