"""The main job: Svensson and the default, against QuantLib and the Bank of England."""

import gc
import time

import numpy as np
import pandas as pd

import termfit as tf
from benchmarks import common, peers
from benchmarks.common import fit, print_table, timed

# Each sample's market, and the files whose month-ends it takes.
SAMPLES = {
    "Gilts 2010": ("gilt", ["gilts 2010"]),
    "Gilts 2016": ("gilt", ["gilts 2016"]),
    "Gilts 2023-26": ("gilt", ["gilts November 2023", "gilts 2023", "gilts 2025", "gilts 2026"]),
    "Bunds 2008-26": ("bund", ["Bunds 2008", "Bunds 2025", "Bunds 2026"]),
    "Treasuries 2022-23": ("ust", ["Treasuries 2022", "Treasuries 2023"]),
}
STARTS = {"default": peers.SVENSSON, "from the yields": peers.SVENSSON_FROM_YIELDS}
REPEATS = 10


def _mean_seconds(method: str, day) -> float:
    fitter = tf.fitter(method)
    took, _ = timed(lambda: [fit(fitter, day) for _ in range(REPEATS)], time.process_time)
    return took / REPEATS


def _in_turn(peer, market: str, day) -> list[float]:
    """Time the peer and then us, since a shared machine's speed drifts within a minute."""
    # A full collection of the loaded files takes as long as 25 of our fits. Neither side pays it.
    gc.collect()
    return [*peer.score(day, market), *(_mean_seconds(name, day) for name in ("svensson", "vrp"))]


def _with_range(overall: float, days, form: str) -> str:
    return f"{overall:{form}} ({days.min():{form}} to {days.max():{form}})"


def against_quantlib() -> None:
    errors, speeds = [], []
    for sample, (market, files) in SAMPLES.items():
        days = [day for file in files for day in common.month_ends(file, common.REGULAR)]
        days = days[2::3] if market == "ust" else days
        ours = np.array([fit("svensson", day).measured["rms_error_bp"] for day in days])
        for start, peer in STARTS.items():
            took, theirs, svensson, vrp = np.array([_in_turn(peer, market, d) for d in days]).T
            worse = f"{np.sum(ours > theirs + 1e-3)} of {len(days)}"
            errors.append([sample, start, theirs.mean(), ours.mean(), worse])
            speeds.append(
                [
                    sample,
                    start,
                    _with_range(1000 * took.mean(), 1000 * took, ".0f"),
                    _with_range(1000 * svensson.mean(), 1000 * svensson, ".1f"),
                    *(_with_range(took.sum() / t.sum(), took / t, ".0f") for t in (svensson, vrp)),
                ]
            )
    case = ["Sample", "QuantLib's start"]
    header = [*case, "Its error, bp", "Ours, bp", "Days ours is worse"]
    print_table("Svensson against QuantLib's", header, errors)
    header = [*case, "Its ms", "`svensson`, ms", "Times faster", "`vrp`, times faster"]
    print_table("CPU time of one fit, with the range over days", header, speeds)


def against_the_bank() -> None:
    official = pd.read_csv(common.market_data() / "uk/boe_spot_2016.csv", index_col="date")
    official = official.rename(columns=float).loc[:, 1:25]
    rows = []
    for label, selection in (("all gilts", None), ("regular coupons only", common.REGULAR)):
        gaps = [
            1e4 * fit("vrp", day).zero(official.columns) - 100 * official.loc[str(day.date)]
            for day in common.month_ends("gilts 2016", selection)
        ]
        rows.append(
            [label, float(np.sqrt(np.nanmean(np.square(gaps)))), float(np.nanmax(np.abs(gaps)))]
        )
    title = "`vrp` against the Bank of England's 1-25 year spot rates, month-ends of 2016"
    print_table(title, ["Sample", "RMS, bp", "Largest, bp"], rows)


def main() -> None:
    against_quantlib()
    against_the_bank()


if __name__ == "__main__":
    main()
