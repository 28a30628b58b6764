"""The forecasts that a model would have made in the past, and how they did against no change."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from termfit.arrays import Floats, Ints
from termfit.history.dynamic_nelson_siegel import FactorModel, loadings
from termfit.history.period_grid import PeriodGrid

COVERAGE = 0.9


def predictions(
    model: FactorModel,
    states: tuple[Floats, Floats],
    yields: Floats,
    tenors: Floats,
    origins: Ints,
    steps: int,
) -> pd.DataFrame:
    """Forecast `yields` from each of the periods `origins`, with a row for each tenor.

    The papers take errors of fit to be noise. They last for months, and would swamp a forecast of
    days. So each fades as an AR(1), estimated up to the first origin, from the last period in
    which its maturity was seen.
    """
    (factors, covariance), load = states, loadings(tenors, model.decay)
    errors = yields[: len(factors)] - factors @ load.T
    before, after = errors[: origins[0]], errors[1 : origins[0] + 1]
    size = np.nansum(before**2 + after**2, axis=0) / 2
    lasting = np.maximum(np.nansum(before * after, axis=0) / np.maximum(size, 1e-12), 0)
    seen = np.maximum.accumulate(np.isfinite(errors) * np.arange(len(errors))[:, None])[origins]
    last = np.take_along_axis(errors, seen, axis=0)
    left = lasting ** (steps + origins[:, None] - seen) * np.isfinite(last)

    factors, covariance = model.ahead(factors[origins], covariance[origins], steps)
    mean = factors @ load.T + left * np.nan_to_num(last)
    variance = np.einsum("mi,tij,mj->tm", load, covariance, load)
    variance += (1 - left**2) * np.interp(tenors, model.years, model.noise)
    half = ndtri(0.5 + COVERAGE / 2) * np.sqrt(variance)
    rates = {"zero_pct": mean, "lower_pct": mean - half, "upper_pct": mean + half}
    labels = {"maturity_years": np.tile(tenors, len(origins))}
    return pd.DataFrame(labels | {name: values.ravel() for name, values in rates.items()})


def past_forecasts(
    estimate: Callable[[Floats], FactorModel],
    yields: Floats,
    outcomes: pd.DataFrame,
    grid: PeriodGrid,
    origins: Ints,
    horizons: list[float],
    most_estimates: int,
) -> pd.DataFrame:
    """Forecast from each of the periods `origins`, with nothing later than it.

    The model is estimated again at no more than `most_estimates` of them, evenly spaced, so that
    time grows only in proportion to the dates. Between those, only the factors are updated.
    """
    tenors, actual, tables = outcomes.columns.to_numpy(), grid.spread(outcomes), []
    for block in np.array_split(origins, min(most_estimates, len(origins))):
        model = estimate(yields[: block[0] + 1])
        states = model.states(yields[: block[-1] + 1])
        for years in horizons:
            steps = grid.steps(years)
            rows = block[block + steps < len(yields)]
            if not len(rows):
                continue
            table = predictions(model, states, actual, tenors, rows, steps)
            table.insert(0, "horizon_years", years)
            table.insert(
                0, "date", outcomes.index[grid.rows.searchsorted(rows)].repeat(len(tenors))
            )
            table["no_change_pct"] = actual[rows].ravel()
            table["actual_pct"] = actual[rows + steps].ravel()
            tables.append(table)
    return pd.concat(tables).dropna().sort_values(list(table.columns[:3]), ignore_index=True)


def scores(past: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Score the model and no change on the same dates, in groups of `past_forecasts`."""
    actual = past["actual_pct"]
    groups = past.assign(
        rms_error_bp=(actual - past["zero_pct"]) ** 2,
        no_change_rms_error_bp=(actual - past["no_change_pct"]) ** 2,
        inside=actual.between(past["lower_pct"], past["upper_pct"]),
    ).groupby(by)
    table = 100 * groups[["rms_error_bp", "no_change_rms_error_bp"]].mean() ** 0.5
    table.insert(0, "forecasts", groups["date"].nunique())
    table["ratio"] = table["rms_error_bp"] / table["no_change_rms_error_bp"]
    return table.assign(coverage_pct=100 * groups["inside"].mean()).reset_index()
