"""Write ``synthetic_gilts.csv.gz``: invented prices of invented gilt-like bonds, from a seed.

The true curve is Svensson's, with betas that follow random walks. Each bond's yield adds a coupon
effect, a mispricing that halves in ten days, and noise in the day's price.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import termfit as tf

SEED, DAYS = 2024, 100
HALF_LIFE_DAYS, MISPRICING_BP, NOISE_BP, COUPON_EFFECT_BP = 10, 1.2, 0.15, 3.0
YEARS = [*range(2025, 2037), 2026, 2028, 2030, 2032, 2034, *range(2038, 2056, 2), 2060, 2065]


def synthetic_gilts() -> pd.DataFrame:
    """Return the quotes, a row per bond and date."""
    random = np.random.default_rng(SEED)
    calendar = tf.market("gilt").calendar
    dates = calendar.advance("2024-01-02", np.arange(DAYS))
    maturities = sorted(f"{year}-{('03', '09')[k >= 12]}-07" for k, year in enumerate(YEARS))
    coupons = random.integers(2, 25, len(YEARS)) / 4
    terms = pd.DataFrame({"coupon": coupons, "maturity": maturities})
    terms.insert(0, "id", [f"SYNTH{number:02d}" for number in range(1, len(YEARS) + 1)])
    months = pd.to_datetime(terms["maturity"]).dt.strftime("%b %Y")
    terms.insert(1, "name", "Synthetic " + terms["coupon"].map("{:g}% ".format) + months)

    steps = 1e-4 * random.normal(size=(DAYS, 4)) * [3.5, 3.0, 6.0, 5.0]
    betas = np.array([0.036, 0.012, -0.025, 0.03]) + steps.cumsum(axis=0)
    persistence = 0.5 ** (1 / HALF_LIFE_DAYS)
    mispricing = MISPRICING_BP * random.normal(size=len(YEARS))
    lasting = COUPON_EFFECT_BP * np.log((coupons + 0.5) / 4.5)
    days = []
    for date, beta in zip(dates, betas, strict=True):
        shock, noise = random.normal(size=(2, len(YEARS)))
        mispricing = persistence * mispricing + MISPRICING_BP * np.sqrt(1 - persistence**2) * shock
        matrix = tf.CashflowMatrix.from_quotes(terms.assign(date=date, clean_price=100.0), "gilt")
        on_curve = matrix.with_prices(tf.SvenssonCurve(tuple(beta), (2.0, 14.0)).price(matrix))
        premium = 1e-4 * (lasting + mispricing + NOISE_BP * noise)
        dirty = on_curve.prices - on_curve.dollar_durations * premium
        days.append(
            terms.assign(date=date, clean_price=(dirty - matrix.instruments["accrued"]).round(3))
        )
    return pd.concat(days, ignore_index=True)[["date", *terms, "clean_price"]]


if __name__ == "__main__":
    target = Path(__file__).with_name("synthetic_gilts.csv.gz")
    synthetic_gilts().to_csv(target, index=False, compression={"method": "gzip", "mtime": 0})
