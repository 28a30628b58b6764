"""How far a process grows during one fit, which counts what compiled libraries allocate too."""

import multiprocessing
import time

import psutil

from benchmarks import common, peers


def _fit_when_told(who: str, matrix, market: str, pipe) -> None:
    # A small fit first, so that loading code is not taken for the fit's own memory.
    for day in (matrix.take(slice(None, None, len(matrix) // 8)), matrix):
        pipe.recv()
        peers.SVENSSON.run(day, market) if who == "QuantLib" else common.fit(who, day)
        pipe.send("done")
    pipe.recv()


def growth_megabytes(who: str, matrix, market: str) -> float:
    context = multiprocessing.get_context("spawn")
    pipe, other_end = context.Pipe()
    child = context.Process(target=_fit_when_told, args=(who, matrix, market, other_end))
    child.start()
    pipe.send("warm up")
    pipe.recv()
    process = psutil.Process(child.pid)
    sizes = [process.memory_info().rss]
    pipe.send("fit")
    while not pipe.poll():
        sizes.append(process.memory_info().rss)
        time.sleep(1e-4)
    sizes.append(process.memory_info().rss)
    pipe.send("stop")
    child.join()
    return (max(sizes) - sizes[0]) / 1e6


def main() -> None:
    fitters = ("QuantLib", "svensson", "vrp")
    rows = [
        [
            market,
            len(days[0]),
            *(
                f"{growth_megabytes(who, days[0], peers.MARKET_NAMES[market]):.1f}"
                for who in fitters
            ),
        ]
        for market, days in common.baseline_markets().items()
    ]
    header = ["Market", "Bonds", "QuantLib's Svensson", "`svensson`", "`vrp`"]
    common.print_table("Peak growth of the process during one fit, MB", header, rows)


if __name__ == "__main__":
    main()
