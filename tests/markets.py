"""Invented markets with a known curve, and the bridge to QuantLib."""

import numpy as np
import pandas as pd
import QuantLib as ql

import termfit as tf

DATE = "2024-01-02"
TRUE_CURVE = tf.SvenssonCurve((0.04, -0.02, 0.015, 0.02), (1.5, 9.0))
NEGATIVE_CURVE = tf.SvenssonCurve((0.006, -0.013, -0.012), (3.0,))
TENORS = np.array([1.0, 2, 5, 10, 20])


def invented_terms(count=40, seed=0):
    random = np.random.default_rng(seed)
    days = 150 + 10_800 * np.linspace(0, 1, count) ** 1.6 + random.uniform(0, 40, count)
    terms = {
        "date": DATE,
        "id": [f"B{number:02d}" for number in range(count)],
        "coupon": random.integers(2, 48, count) / 8,
        "maturity": np.datetime64(DATE) + days.astype(int),
        "clean_price": 100.0,
    }
    return pd.DataFrame(terms)


def priced(matrix, curve=TRUE_CURVE, noise_bp=0.0, seed=0, premium_bp=0.0):
    """Reprice a matrix on a curve, with noise and a premium in yield."""
    exact = matrix.with_prices(curve.price(matrix))
    shift = premium_bp + noise_bp * np.random.default_rng(seed).normal(size=len(matrix))
    return exact.with_prices(exact.prices - 1e-4 * shift * exact.dollar_durations)


def invented_market(count=40, curve=TRUE_CURVE, noise_bp=0.0, seed=0, **columns):
    matrix = tf.CashflowMatrix.from_quotes(invented_terms(count).assign(**columns), "ust")
    return priced(matrix, curve, noise_bp, seed)


def moved(matrix, row, *, points=0.0, bp=0.0):
    """Move one row's price by points, or its yield by bp."""
    move = points - 1e-4 * bp * matrix.dollar_durations
    return matrix.with_prices(matrix.prices + move * (np.arange(len(matrix)) == row))


def ql_date(day):
    return ql.DateParser.parseISO(str(day)[:10])
