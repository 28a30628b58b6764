"""Write ``synthetic_swaps.csv.gz``: invented euro OIS and swap rates, from a seed.

The true discount curve is Svensson's, with betas that follow random walks. The forward curve lies
above it by a basis with a level and a slope that wander too. The tenors are Fries and Plum's.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import termfit as tf

SEED, DAYS = 2015, 160
TENORS = {
    "ESTR": ["3M", "6M", "1Y", "18M", *(f"{years}Y" for years in range(2, 11))],
    "EURIBOR3M": ["3M", "6M", "9M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"],
}
DECAYS = (1.5, 6.0)


def synthetic_swaps() -> pd.DataFrame:
    """Return the quotes, a row per swap and date."""
    random = np.random.default_rng(SEED)
    dates = tf.Calendar("target").advance("2024-01-02", np.arange(DAYS))
    level, slope, hump, tail, *basis = 1e-4 * random.normal(size=(6, DAYS)).cumsum(axis=1)
    # The short rate is the sum of the first two betas, and moves least.
    walks = np.column_stack([4 * level, slope - 4 * level, 7 * hump, 4 * tail])
    overnight = np.array([0.030, 0.008, -0.035, 0.004]) + walks
    spreads = np.column_stack([0.0012 + 0.2 * basis[0], 0.0005 + 0.3 * basis[1]])
    term = overnight + np.pad(spreads, ((0, 0), (0, 2)))
    rows = []
    for date, *betas in zip(dates, overnight, term, strict=True):
        true = [tf.SvenssonCurve(tuple(beta), DECAYS, settlement=date) for beta in betas]
        curves = tf.CurveSet(true[0], dict(zip(TENORS, true, strict=True)))
        for (index, tenors), kind in zip(TENORS.items(), ("ois", "swap"), strict=True):
            for end in tenors:
                rate = curves.par_rate(tf.Trade.swap(index, end, 0, date=date))
                rows.append((date, index, kind, end, round(100 * rate, 4)))
    return pd.DataFrame(rows, columns=["date", "index", "instrument", "end", "rate_pct"])


if __name__ == "__main__":
    target = Path(__file__).with_name("synthetic_swaps.csv.gz")
    synthetic_swaps().to_csv(target, index=False, compression={"method": "gzip", "mtime": 0})
