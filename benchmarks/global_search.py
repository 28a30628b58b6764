"""Is the Svensson search global? Against brute force, and against a peer on zero yields."""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from nelson_siegel_svensson.calibrate import calibrate_nss_ols
from scipy.optimize import least_squares

import termfit as tf
from benchmarks import common
from benchmarks.common import fit, print_table, seconds

STARTS = 1000
DAYS = {"gilts 2016": 30, "gilts 2010": 25, "Treasuries 2023": 25, "Bunds 2009": 15}
DAYS |= dict.fromkeys(["gilts 2023", "gilts 2025", "Bunds 2008", "Bunds 2025", "Bunds 2026"], 1)
LOG_TAUS = np.log([0.1, 30.0])


class BruteForce:
    """Levenberg-Marquardt on all six parameters from random starts, sharing no code with ours."""

    def __init__(self, matrix: tf.CashflowMatrix) -> None:
        self.times, self.level = matrix.times, np.median(matrix.yields)
        self.flows = matrix.flows.toarray().T / matrix.dollar_durations * 1e4
        self.prices = matrix.prices / matrix.dollar_durations * 1e4

    def errors_and_jacobian(self, x):
        t, taus = self.times, np.exp(x[:, 4:, None])
        decay = np.exp(-t / taus)
        slope = taus * (1 - decay)
        hump = slope - t * decay
        bend = hump - t * t * decay / taus
        beta = x[:, :4, None]
        by_taus = beta[:, 1] * hump[:, 0] + beta[:, 2] * bend[:, 0], beta[:, 3] * bend[:, 1]
        terms = np.stack(
            [t + 0 * slope[:, 0], slope[:, 0], hump[:, 0], hump[:, 1], *by_taus], axis=1
        )
        discounts = np.exp(-np.sum(beta * terms[:, :4], axis=1).clip(-20, 50))
        jacobian = -(terms * discounts[:, None]).reshape(-1, len(t)) @ self.flows
        return discounts @ self.flows - self.prices, jacobian.reshape(len(x), 6, -1)

    def best_bp(self) -> float:
        x = np.zeros((STARTS, 6))
        x[:, 0], x[:, 4:] = self.level, np.random.default_rng(0).uniform(*LOG_TAUS, (STARTS, 2))
        errors, jacobian = self.errors_and_jacobian(x)
        damping = np.full(STARTS, 1e-3)
        for step in range(30):
            # The betas settle first, or every start would leave its decay times at once.
            free = np.array([1, 1, 1, 1, step > 2, step > 2])[:, None] * jacobian
            normal = free @ free.transpose(0, 2, 1)
            normal += np.eye(6) * (damping[:, None, None] * normal * (step > 2) + 1e-6)
            trial = x - np.linalg.solve(normal, free @ errors[..., None])[..., 0]
            trial[:, 4:] = trial[:, 4:].clip(*LOG_TAUS)
            new_errors, new_jacobian = self.errors_and_jacobian(trial)
            better = np.sum(new_errors**2, axis=1) < np.sum(errors**2, axis=1)
            x[better], errors[better], jacobian[better] = (
                trial[better],
                new_errors[better],
                new_jacobian[better],
            )
            damping *= np.where(better, 0.1, 10)
        order = np.argsort(np.sum(errors**2, axis=1))
        _, first_in_cell = np.unique(np.round(x[order, 4:]), axis=0, return_index=True)
        return min(self._polished(start) for start in x[order[np.sort(first_in_cell)[:8]]])

    def _polished(self, start) -> float:
        bounds = np.column_stack([np.tile([[-np.inf], [np.inf]], 4), LOG_TAUS, LOG_TAUS])
        run = least_squares(
            lambda x: self.errors_and_jacobian(x[None])[0][0],
            start,
            lambda x: self.errors_and_jacobian(x[None])[1][0].T,
            bounds,
            x_scale="jac",
            max_nfev=200,
        )
        return float(np.sqrt(np.mean(run.fun**2)))


def against_brute_force() -> None:
    rows = []
    for sample, count in DAYS.items():
        dates = common.dates(sample)
        days = common.matrices(sample, dates[np.linspace(0, len(dates) - 1, count).round()])
        # Brute force knows nothing of the bills that may hold a short end.
        days = [replace(day, spare_bills=()) for day in days]
        gaps = np.array(
            [fit("svensson", d).measured["rms_error_bp"] - BruteForce(d).best_bp() for d in days]
        )
        rows.append([sample, count, int(np.sum(gaps > 0.01)), f"{gaps.max():.4f}"])
    header = ["Sample", "Days", "Worse by over 0.01 bp", "Largest excess, bp"]
    print_table(f"Svensson against brute force from {STARTS:,} starts", header, rows)


def _peer_error(times, rates) -> float:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            curve, _ = calibrate_nss_ols(times, rates)
            return float(100 * np.sqrt(np.mean((curve(times) - rates) ** 2)))
    except np.linalg.LinAlgError:
        return np.nan


def _our_error(times, rates) -> float:
    curve = tf.FittedCurve.of(tf.Svensson(), tf.CashflowMatrix.from_zero_rates(times, rates / 100))
    return float(100 * np.sqrt(np.mean((100 * curve.zero(times) - rates) ** 2)))


def on_zero_yields() -> None:
    folder = common.market_data()
    treasury = pd.read_csv(folder / "us/treasury_par_yields_2023.csv", index_col=0)
    months = [int(name.split()[0]) * (12 if "Yr" in name else 1) for name in treasury]
    tables = {
        "Bank of England spots, 2016": pd.read_csv(
            folder / "uk/boe_spot_2016.csv", index_col=0
        ).rename(columns=float),
        "Federal Reserve zero yields, 2023": pd.read_csv(
            folder / "us/fed_gsw_zero_2023.csv", index_col=0
        ).rename(columns=lambda name: float(name[-2:])),
        "Treasury yields taken as zero yields, 2023": treasury.set_axis(
            np.array(months) / 12, axis=1
        ),
    }
    rows = []
    for name, table in tables.items():
        days = [row.dropna() for _, row in table[::3].iterrows() if row.count()]
        days = [(np.array(day.index, float), np.array(day)) for day in days]
        ours, theirs = (
            np.array([error(*day) for day in days]) for error in (_our_error, _peer_error)
        )
        own, peer = (
            sum(seconds(partial(error, *day), 2) for day in days)
            for error in (_our_error, _peer_error)
        )
        worse = (
            f"{np.sum(ours > theirs + 0.01)} (at most {max(np.nanmax(ours - theirs), 0):.3f} bp)"
        )
        rows.append(
            [
                name,
                len(days),
                ours.mean(),
                np.nanmean(theirs),
                worse,
                int(np.isnan(theirs).sum()),
                peer / own,
            ]
        )
    header = [
        "Sample",
        "Days",
        "Ours, bp",
        "Peer, bp",
        "Worse by over 0.01 bp",
        "Peer fails",
        "Times faster",
    ]
    print_table("Zero yields, against `nelson_siegel_svensson` in percent", header, rows)


def main() -> None:
    against_brute_force()
    on_zero_yields()


if __name__ == "__main__":
    main()
