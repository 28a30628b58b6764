"""Term premia: against the New York Fed, on simulated yields, and as the dates grow."""

import time
import warnings

import numpy as np
import pandas as pd

import termfit as tf
from benchmarks import common
from datasets.make_synthetic_premia import Economy, as_table
from termfit.arrays import rms
from termfit.history.acm import PremiumModel


def trials(economy, months, count):
    """Return for each simulated sample its largest roots, and its errors and hits by maturity."""
    ends, found = np.array([24, 60, 120]), []
    for seed in range(count):
        yields, premia = economy.simulate(months, seed, noise_bp=0.5)
        about = {"start": None, "end": None, "months": months}
        model = PremiumModel._estimate(yields / 100, np.arange(months - 1), 3, **about)
        fitted, expected, lower, upper = 100 * model._parts(yields[::-20] / 100, 0 * ends, ends)
        true = premia[::-20, ends - 1]
        hits = (lower <= true) & (true <= upper)
        priced = np.abs(np.linalg.eigvals(model.phi - model.lambda1)).max()
        error = (fitted - expected - true)[0, -1]
        found.append([model.persistence, priced, 100 * error, *hits.mean(axis=0), hits[0, -1]])
    columns = ["root", "priced_root", "error_bp", "2Y", "5Y", "10Y", "latest"]
    return pd.DataFrame(found, columns=columns)


def new_york_gaps(folder, **options):
    """Return termfit less the New York Fed in bp: fitted, expected and premium."""
    options.setdefault("short_rate", folder / "fred_fedfunds.csv")
    table = tf.term_premia(folder / "fed_gsw_params_month_end_1961-2025.csv", **options).table
    theirs = pd.read_csv(folder / "nyfed_acm_monthly.csv", index_col=0)
    theirs.index = pd.to_datetime(theirs.index).to_period("M")
    table = table[table["date"] >= options.get("start", "1900")].copy()
    table["month"], gaps = table["date"].dt.to_period("M"), []
    for column, code in {"fitted": "ACMY", "expected": "ACMRNY", "premium": "ACMTP"}.items():
        ours = table.pivot(index="month", columns="maturity_years", values=f"{column}_pct")
        gaps.append(100 * (ours.to_numpy() - theirs.filter(like=code).loc[ours.index].to_numpy()))
    return gaps


def new_york() -> None:
    cases = {
        "With the federal funds rate": {},
        "With no short rate": {"short_rate": None},
        "Sample ends in 2018": {"end": "2018-12-31"},
        "Sample starts in 1990": {"start": "1990-01-01"},
    }
    rows = []
    for name, options in cases.items():
        gaps = new_york_gaps(common.market_data() / "long-run", **options)
        by_year = [rms(column) for column in gaps[2].T]
        rows.append([name, len(gaps[2]), *map(rms, gaps), max(by_year), by_year[-1]])
    header = [
        "Case",
        "Months",
        "Fitted",
        "Expected",
        "Premium",
        "Its worst maturity",
        "At 10 years",
    ]
    common.print_table("RMS gap to the New York Fed, 1 to 10 years, bp", header, rows)


def simulated() -> None:
    rows = []
    for root, years in ((0.95, 60), (0.98, 250), (0.98, 30), (0.99, 60), (0.99, 30), (0.98, 10)):
        found = trials(Economy(root), 12 * years, 20 if years > 100 else 120)
        mean = found.mean()
        roots = [f"{mean[name]:.4f}" for name in ("root", "priced_root")]
        errors = f"{mean['error_bp']:z.0f} / {rms(found['error_bp']):.0f}"
        rows.append(
            [root, years, len(found), *roots, errors, *(f"{share:.0%}" for share in mean["2Y":])]
        )
    header = ["True root", "Years", "Samples", "Its estimate", "Pricing root (0.998)"]
    header += ["Latest 10-year premium: mean / RMS error, bp"]
    header += ["Covered: 2 years", "5", "10", "10, latest"]
    common.print_table("Simulated samples, and their 90% intervals", header, rows)


def growth() -> None:
    rows, yields = [], Economy().simulate(6_000, 0)[0]
    for name, frequency, most in (("Weekly", "W", 2_000), ("Daily", "B", 6_000)):
        costs = []
        for count in (most // 10, most):
            table = as_table(yields[:count], frequency)
            start = time.process_time()
            tf.term_premia(table)
            spent = time.process_time() - start
            costs.append([spent, common.peak_megabytes(lambda table=table: tf.term_premia(table))])
        rows.append([f"{name}, {most // 10:,} to {most:,}", *np.divide(costs[1], costs[0])])
    common.print_table(
        "Ten times the dates, from table to premia", ["Dates", "Time", "Memory"], rows
    )


def main() -> None:
    warnings.simplefilter("ignore", tf.TermfitWarning)
    new_york()
    simulated()
    growth()


if __name__ == "__main__":
    main()
