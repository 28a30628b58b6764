"""Dynamic Nelson-Siegel: the paper's factors, known parameters, the record, and the growth."""

import time
import warnings

import numpy as np

import termfit as tf
from benchmarks import common
from datasets import make_synthetic_yields as truth
from termfit.history import dynamic_nelson_siegel as dns
from termfit.history.forecast_record import predictions
from termfit.history.panel import read_yields

FORMS = {"two-step": dns.two_step, "state-space": dns.state_space}
YEARS = truth.MONTHS / 12
# Diebold and Li's model has neither links between the factors nor another decay.
TRUTHS = {
    "two-step": {"transition": truth.TRANSITION, "decay": truth.DECAY},
    "state-space": {
        "transition": np.array([[0.97, 0.03, -0.02], [-0.03, 0.94, 0.04], [0.02, 0.02, 0.85]]),
        "decay": 0.08,
    },
}


def simulated(form: str, count: int, seed: int):
    """Return synthetic yields, of which one in twenty is missing."""
    yields = truth.simulate(count, seed, step="B", **TRUTHS[form]).iloc[:, 1:].to_numpy()
    return np.where(np.random.default_rng([seed, 1]).random(yields.shape) < 0.05, np.nan, yields)


def coverage(form: str, samples: int, count: int, horizons) -> list[float]:
    """Estimate on `count` months, then forecast once a year for ten. Return the percent held."""
    inside, origins = {h: [] for h in horizons}, count - 1 + 12 * np.arange(10)
    for seed in range(samples):
        yields = simulated(form, count + 120, seed)
        model = FORMS[form](yields[:count], YEARS)
        states = model.states(yields)
        for h in horizons:
            table = predictions(model, states, yields, YEARS, origins, h)
            table = table.assign(actual=yields[origins + h].ravel()).dropna()
            inside[h].extend(table["actual"].between(table["lower_pct"], table["upper_pct"]))
    return [100 * float(np.mean(held)) for held in inside.values()]


def paper(panel) -> None:
    factors = tf.forecast(panel, start="1985-01-01").factors
    three = factors.iloc[:, 1:4]
    cells = [f"{value:.3f}" for value in (*three.mean(), *three.std())]
    names = [f"{name}, {of}" for of in ("mean", "s.d.") for name in ("Level", "Slope", "Curvature")]
    error = (factors["rms_error_bp"] ** 2).mean() ** 0.5
    title = "Diebold and Li's factors on the Fama-Bliss yields of 1985-2000, percent"
    common.print_table(title, [*names, "RMS error, bp"], [[*cells, error]])


def recovery() -> None:
    rows = []
    for form, known in TRUTHS.items():
        model = FORMS[form](simulated(form, 5000, 0), YEARS)
        rows.append(
            [
                form,
                f"{model.decay:.4f} ({known['decay']})",
                f"{np.abs(model.transition - known['transition']).max():.3f}",
                f"{np.abs(np.diag(model.shocks) / np.diag(truth.SHOCKS) - 1).max():.0%}",
                *(
                    " / ".join(f"{held:.1f}" for held in coverage(form, 40, count, [1, 6, 12]))
                    for count in (360, 120)
                ),
            ]
        )
    header = ["Model", "Decay (true)", "Worst error in A", "Worst error in a shock's variance"]
    header += [f"Percent held at 1 / 6 / 12M, from {years} years" for years in (30, 10)]
    common.print_table("Synthetic yields with known parameters", header, rows)


def record(title: str, panel, **span) -> None:
    tenors, records = [0.25, 1, 3, 5, 10], {}
    for form in FORMS:
        records[form] = tf.forecast(panel, ["1M", "6M", "12M"], form, tenors=tenors, **span).record
    rows = []
    for years, first in records["two-step"].groupby("horizon_years"):
        label = f"{12 * years:.0f}M"
        rows.append([label, "No change", *first["no_change_rms_error_bp"].map("{:.1f}".format), ""])
        for form, table in records.items():
            own = table[table["horizon_years"] == years]
            held = f"{own['coverage_pct'].mean():.0f}%"
            rows.append([label, form, *own["rms_error_bp"].map("{:.1f}".format), held])
    header = ["Horizon", "Forecast", "3M", "1Y", "3Y", "5Y", "10Y", "90% interval holds"]
    common.print_table(f"{title}: RMS error, bp", header, rows)


def growth() -> None:
    def cost(form, table):
        start = time.process_time()
        tf.forecast(table, "4W", form)
        spent = time.process_time() - start
        return np.array([spent, common.peak_megabytes(lambda: tf.forecast(table, "4W", form))])

    rows = []
    for form in FORMS:
        small, large = (cost(form, truth.simulate(count, 0, step="W-FRI")) for count in (300, 3000))
        rows.append([form, small[0], *(large / small)])
    header = ["Model", "CPU seconds for 300", "Time, ratio", "Peak memory, ratio"]
    common.print_table("A forecast and its record, from 3,000 weeks against 300", header, rows)


def main() -> None:
    warnings.simplefilter("ignore", tf.TermfitWarning)
    folder = common.market_data() / "long-run"
    panel = read_yields(folder / "fama_bliss_1970-2000.csv")
    paper(panel)
    since = {"start": "1985-01-01"}
    record("Fama-Bliss yields, 1994-2000", panel, record_from="1994-01-01", **since)
    fed = folder / "fed_gsw_params_month_end_1961-2025.csv"
    record("The Federal Reserve's curves, 2001-2025", fed, record_from="2001-01-01", **since)
    recovery()
    growth()


if __name__ == "__main__":
    main()
