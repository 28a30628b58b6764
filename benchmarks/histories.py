"""What a history costs beyond the least that it could: its fits, and opening its file."""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import termfit as tf
from benchmarks import common
from benchmarks.common import print_table
from termfit.cashflows.daily import days_of

ROUNDS = 3
FLOOR = """
import sys, numpy, pandas, scipy.linalg, python_calamine
python_calamine.CalamineWorkbook.from_path(sys.argv[1]).get_sheet_by_index(0).to_python()
"""
LONG_RUN = r"""
import json, re, sys, time, warnings
from termfit import fit_history
warnings.simplefilter("ignore")
cpu = time.process_time()
history = fit_history(sys.argv[1], "ust", jobs=1)
cpu = time.process_time() - cpu
peak = re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1]
print(json.dumps([len(history.models), cpu, int(peak) * 1024 / 1e9]))
"""


def clocks(call):
    """Return the wall and CPU seconds of a call, with those of the processes that it runs."""

    def now():
        children = os.times().children_user + os.times().children_system
        return np.array([time.perf_counter(), time.process_time() + children])

    start = now()
    call()
    return now() - start


def compared(name, rounds):
    """Make a row of rounds, each the clocks of the floor and then ours."""
    floor, ours = np.array(rounds).transpose(1, 2, 0)
    wall, cpu = ours / floor
    spread = f"{cpu.min():.2f} to {cpu.max():.2f}"
    return name, np.median(floor[1]), np.median(ours[1]), np.median(cpu), spread, np.median(wall)


def header(floor):
    return ["Sample", f"{floor}, CPU s", "History, CPU s", "CPU ratio", "Its range", "Wall ratio"]


def over_its_fits() -> None:
    def one_round(quotes):
        days, fitter = days_of(quotes, None, None), tf.fitter()
        matrices = [tf.CashflowMatrix.from_rows(**days.on(date)) for date in days.dates]
        bare = clocks(lambda: [fitter.fit(matrix).horizon for matrix in matrices])
        return bare, clocks(partial(tf.fit_history, quotes, jobs=1))

    rows = [
        compared(sample, [one_round(common.quotes(sample)) for _ in range(ROUNDS)])
        for sample in ("gilts 2010", "gilts 2016", "Treasuries 2023")
    ]
    print_table("`fit_history` on read quotes, over its bare fits", header("Fits"), rows)


def python_run(folder, *words):
    """Time a Python process that runs from bytecode in `folder`, as an installed package does."""
    env = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
    env |= {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, *words]
    return clocks(partial(subprocess.run, command, env=env, capture_output=True, check=True))


def over_opening_the_file(folder) -> None:
    run = partial(python_run, folder)

    def one_round(sample):
        workbook = common.market_data() / common.FILES[sample]
        return run("-c", FLOOR, workbook), run("-m", "termfit", "history", workbook, "--jobs", "1")

    one_round("gilts 2010")
    rows = [
        compared(sample, [one_round(sample) for _ in range(ROUNDS)])
        for sample in ("gilts 2010", "gilts 2016")
    ]
    title = "`termfit history`, over importing numpy, pandas and scipy.linalg and opening the file"
    print_table(title, header("Floor"), rows)


def ten_years(folder) -> None:
    """Lay 2023 end to end, each time with its dates and maturities 52 weeks earlier."""
    year = common.quotes("Treasuries 2023").query("status == 'ok'")
    year = year[["date", "id", "kind", "coupon", "maturity", "clean_price"]]

    def earlier(years):
        shift = pd.Timedelta(weeks=52 * years)
        ids = year["id"] + f"-{years}"
        return year.assign(date=year["date"] - shift, maturity=year["maturity"] - shift, id=ids)

    paths = {years: Path(folder) / f"synthetic-{years}.csv" for years in (1, 10)}
    for years, path in paths.items():
        pd.concat(map(earlier, range(years))).to_csv(path, index=False)

    def run(years):
        return json.loads(subprocess.check_output([sys.executable, "-c", LONG_RUN, paths[years]]))

    def one_round():
        """The machine's speed drifts, so the short runs are taken on both sides of the long one."""
        runs = np.array([run(years) for years in (1, 1, 10, 1, 1)])
        return np.delete(runs, 2, axis=0).mean(axis=0), runs[2]

    one, ten = np.array([one_round() for _ in range(ROUNDS)]).transpose(1, 2, 0)
    rows = []
    for name, (dates, cpu, peak) in (("2023", one), ("Ten years, synthetic", ten)):
        ratios = cpu / one[1]
        spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
        rows.append((name, int(dates[0]), np.median(cpu), np.median(ratios), spread, peak.max()))
    columns = ["Sample", "Dates", "CPU s", "CPU ratio", "Its range", "Peak memory, GB"]
    print_table("Ten years of Treasuries against one, from file to history", columns, rows)


def main() -> None:
    warnings.simplefilter("ignore", tf.TermfitWarning)
    over_its_fits()
    with tempfile.TemporaryDirectory() as folder:
        over_opening_the_file(folder)
        ten_years(folder)


if __name__ == "__main__":
    main()
