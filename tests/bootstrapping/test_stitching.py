"""The worked examples of Satish's "The yield curve" and of Filipovic's section 4.1."""

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.conventions.dates import add_months

# fmt: off
TABLE_3_5 = [
    0.99504, 0.98634, 0.97822, 0.97024, 0.96233, 0.95417, 0.94558, 0.93743, 0.92907, 0.92031,
    0.91148, 0.90254, 0.89345, 0.88414, 0.87480, 0.86538, 0.85588,
]
TABLE_3_9_RATES = [
    3.9100, 4.0500, 4.1800, 4.2900, 4.4100, 4.4900, 4.5824, 4.6750, 4.7366, 4.7981, 4.8600,
    4.9029, 4.9459, 4.9889, 5.0320, 5.0750, 5.0966, 5.1180, 5.1395, 5.1610, 5.1825, 5.2041,
    5.2256, 5.2470, 5.2685, 5.2900,
]
TABLE_3_9 = [
    0.82452, 0.78648, 0.74834, 0.71121, 0.67343, 0.63875, 0.60373, 0.56911, 0.53796, 0.50760,
    0.47789, 0.45122, 0.42543, 0.40045, 0.37634, 0.35309, 0.33325, 0.31445, 0.29634, 0.27900,
    0.26240, 0.24642, 0.23127, 0.21677, 0.20287, 0.18959,
]
TABLE_3_11 = [
    1.00000, 0.98271, 0.96665, 0.95048, 0.93412, 0.91683, 0.89885, 0.88035, 0.86142, 0.84300,
    0.82463, 0.80562, 0.78648, 0.76749, 0.74834, 0.72981, 0.71121, 0.69235, 0.67343, 0.65605,
    0.63884, 0.62125,
]
TABLE_3_11_RATES = [
    3.27, 3.35, 3.44, 3.73, 3.93, 4.16, 4.32, 4.32, 4.38, 4.64, 4.79, 4.89, 5.03, 5.02, 5.14,
    5.39, 5.52, 5.21, 5.30, 5.60,
]
# fmt: on
SPOT, STUB = "1998-10-26", "1998-12-16"


@pytest.fixture(scope="module")
def dem():
    return tf.datasets.dem_1998()


@pytest.fixture(scope="module")
def satish(dem):
    return tf.bootstrap(tf.stitch(dem, missing_swaps="market"), "linear-zero")


def ends(matrix, *kinds):
    return matrix.instruments.query("kind in @kinds")["maturity"].to_numpy()


def swap_rate(curve, dates, day_count="30e/360"):
    discounts = curve.discount(dates)
    annuity = tf.year_fraction(dates[:-1], dates[1:], day_count) @ discounts[1:]
    return 100 * (discounts[0] - discounts[-1]) / annuity


def test_tables_3_2_and_3_3_rebase_from_spot_to_the_trade_date():
    cash = pd.read_csv(tf.datasets.path("dem_1998.csv")).query("instrument == 'deposit'")
    at_trade = tf.bootstrap(tf.CashflowMatrix.from_quotes(cash, "dem"))
    at_spot = tf.bootstrap(tf.CashflowMatrix.from_quotes(cash, "dem", settlement=SPOT))
    assert 365 * at_trade.times == pytest.approx([1, 4, 11, 35, 67, 96, 186, 277, 369])
    assert at_trade.discounts == pytest.approx(
        [
            *(0.99990695, 0.99962539, 0.99896885, 0.99666447, 0.99343628),
            *(0.99063810, 0.98209875, 0.97421146, 0.96565188),
        ],
        abs=5e-9,
    )
    # The paper cuts the fifth decimal off, or rounds it.
    table_3_2 = [0.9993, 0.9970, 0.9938, 0.9910, 0.9824, 0.9745, 0.9660]
    assert at_spot.discounts == pytest.approx(table_3_2, abs=1e-4)
    assert at_spot.discounts * at_trade.discount(SPOT) == pytest.approx(at_trade.discounts[2:])
    assert at_spot.matrix.exclusions["id"].tolist() == ["deposit ON", "deposit TN"]


def test_table_3_4(dem):
    futures = dem.instruments.query("kind == 'future'")
    assert (futures["maturity"] - futures["start"]).dt.days.tolist() == [91] * 5 + [98] + [91] * 10
    assert futures["rate_pct"].iloc[[0, -1]].tolist() == pytest.approx([3.49, 4.39])


def test_tables_3_5_and_3_7(satish):
    assert satish.discount(["1998-10-27", "1998-11-02", "1998-11-26", STUB]) == pytest.approx(
        [0.99991, 0.99934, 0.99704, TABLE_3_5[0]], abs=1e-5
    )
    assert satish.discount(ends(satish.matrix, "future")) == pytest.approx(TABLE_3_5[1:], abs=1e-5)
    left_out = satish.matrix.exclusions.query("reason == 'futures take precedence'")["id"]
    assert {name.split()[1] for name in left_out} == {
        "2M",
        "3M",
        "6M",
        "9M",
        "12M",
        "2Y",
        "3Y",
        "4Y",
    }


def test_tables_3_6_and_3_8_to_3_10(satish):
    dates = ["1999-10-26", "2000-10-26", "2001-10-26", "2002-10-28"]
    assert satish.discount(dates) == pytest.approx([0.96665, 0.93412, 0.89885, 0.86122], abs=1e-5)
    swaps = satish.matrix.instruments.query("kind == 'swap'")
    assert swaps["rate_pct"].tolist() == pytest.approx(TABLE_3_9_RATES, abs=5.1e-5)
    assert satish.discount(swaps["maturity"]) == pytest.approx(TABLE_3_9, abs=1e-5)


def test_table_3_11(satish):
    dates = add_months(SPOT, 6 * np.arange(22))
    assert satish.discount(dates) == pytest.approx(TABLE_3_11, abs=1e-5)
    forwards = satish.forward(dates[1:-1], dates[2:], compounding="simple") * 360 / 365
    assert 100 * forwards == pytest.approx(TABLE_3_11_RATES, abs=0.0051)


def test_table_3_12(satish):
    spot, later = (tf.Calendar().adjust(add_months(SPOT, 12 * np.arange(11) + m)) for m in (0, 6))
    assert [swap_rate(satish, spot[: n + 1]) for n in range(2, 11)] == pytest.approx(
        [3.4658, 3.6128, 3.7861, 3.91, 4.05, 4.18, 4.29, 4.41, 4.49], abs=5.1e-5
    )
    assert [swap_rate(satish, later[: n + 1]) for n in range(2, 11)] == pytest.approx(
        [3.5282, 3.7252, 3.8917, 4.0281, 4.1678, 4.2911, 4.4088, 4.5110, 4.5970], abs=1e-4
    )


@pytest.mark.parametrize(
    ("stub", "discount", "rate"),
    [
        ("cash-rate", 0.99504, 3.5188),
        ("linear-zero", 0.99504, 3.5187),
        ("log-linear", 0.99502, 3.5341),
        ("linear-discount", 0.99502, 3.5332),
        (0.036, 1 / (1 + 0.036 * 51 / 360), 3.6),
    ],
)
def test_table_3_13(dem, stub, discount, rate):
    found = tf.bootstrap(tf.stitch(dem, stub=stub)).discount(STUB)
    assert found == pytest.approx(discount, abs=5e-6)
    assert 100 * (1 / found - 1) * 360 / 51 == pytest.approx(rate, abs=5.1e-5)


def test_a_quoted_stub_needs_no_deposits(dem):
    matrix = tf.stitch(dem.take(dem.instruments["kind"] != "deposit"), stub=0.036)
    assert tf.bootstrap(matrix).discount(STUB) == pytest.approx(1 / (1 + 0.036 * 51 / 360))


def test_a_solved_stub_recovers_the_next_cash_rate(dem):
    curve = tf.bootstrap(tf.stitch(dem, stub="solve"), "linear-zero")
    assert curve.discount("1998-12-28") == pytest.approx(1 / (1 + 0.0356 * 63 / 360), abs=1e-13)
    assert 365 * curve.times[:4] == pytest.approx([7, 31, 51, 142])


def test_a_stub_is_the_same_from_the_trade_date(dem):
    from_trade = tf.CashflowMatrix.from_quotes(pd.read_csv(tf.datasets.path("dem_1998.csv")), "dem")
    early, late = (tf.bootstrap(tf.stitch(matrix)) for matrix in (from_trade, dem))
    dates = [STUB, "2001-01-01", "2028-10-26"]
    assert early.discount(dates) == pytest.approx(0.99962539 * late.discount(dates), abs=1e-8)


def test_table_3_14_a_gap_in_the_futures(dem):
    matrix = tf.stitch(dem.take([name != "future JUN99 SEP99" for name in dem.ids]))
    found = tf.bootstrap(matrix, "linear-zero").discount("1999-12-15")
    assert found == pytest.approx(0.96217, abs=5e-6)


def test_overlapping_futures_and_a_stub_that_is_quoted_as_a_deposit():
    instruments = [
        tf.Deposit([STUB, "3M"], [0.035, 0.036], market="dem"),
        tf.Future(["DEC98", "FEB99"], [96.5, 96.7], market="dem"),
    ]
    matrix = tf.CashflowMatrix.from_instruments(instruments, SPOT)
    curve = tf.bootstrap(tf.stitch(matrix))
    # February's contract starts 63 days into December's 90, and runs for 89.
    growth = (1 + 0.035 * 51 / 360) * (1 + 0.035 * 90 / 360) ** (63 / 90) * (1 + 0.033 * 89 / 360)
    assert curve.discount("1999-05-17") == pytest.approx(1 / growth, abs=1e-13)
    with pytest.raises(tf.InputError, match="already fixed"):
        tf.stitch(matrix, stub=0.035)


def test_missing_swaps_from_the_market_or_from_equilibrium(dem):
    matrix = dem.take([name != "swap 5Y" for name in dem.ids])
    for rule, four_years in [("market", 3.76), ("equilibrium", 3.7861)]:
        swaps = tf.stitch(matrix, "linear-zero", missing_swaps=rule).instruments.set_index("id")
        expected = four_years + (4.05 - four_years) * 359 / 718
        assert swaps["rate_pct"]["interpolated swap 2003-10-27"] == pytest.approx(
            expected, abs=5e-5
        )


def test_filipovic_yen_bootstrap():
    """The paper prints its recipe but no results, so follow the recipe with its own numbers."""
    days = [0, 182, 368, 547, 732, 914, 1096, 1278, 1461, 1643, 1827, 2008, 2192, 2373, 2559]
    days = np.array([*days, 2738, 2923, 3105, 3288, 3469, 3653])
    stub = (1 + 0.0055 * 60 / 360) ** (-22 / 31) * (1 + 0.0056 * 91 / 360) ** (-9 / 31)
    strip = stub / np.cumprod([1, *(1 + np.array([0.0066, 0.0075, 0.009, 0.011]) * 91 / 360)])
    zeros = -np.log(strip) / (69 + 91 * np.arange(5))
    early = [(69 * zeros[1] + 22 * zeros[2]) / 91, (65 * zeros[3] + 26 * zeros[4]) / 91]
    expected, accruals = list(np.exp(-days[1:3] * early)), np.diff(days) / 360
    quoted = [(1 - expected[1]) / (accruals[:2] @ expected), 0.0114, 0.016, 0.0204, 0.0243, 0.0301]
    for n in range(3, 21):
        rate = np.interp(days[n], days[[2, 4, 6, 8, 10, 14, 20]], [*quoted, 0.0336])
        expected.append((1 - rate * (accruals[: n - 1] @ expected)) / (1 + rate * accruals[n - 1]))

    yen = tf.datasets.jpy_1996()
    matrix = tf.stitch(yen, "linear-zero", stub="log-linear", missing_swaps="equilibrium")
    curve = tf.bootstrap(matrix, "linear-zero")
    assert curve.discount((69 + 91 * np.arange(5)) / 365) == pytest.approx(strip, abs=1e-12)
    assert curve.discount(days[1:] / 365) == pytest.approx(expected, abs=1e-12)


def test_what_cannot_be_stitched(dem):
    with pytest.raises(tf.InputError, match="No deposit reaches"):
        tf.stitch(dem.take([not name.endswith("M") for name in dem.ids]))
    with pytest.raises(tf.InputError, match="Only deposits, futures and swaps"):
        tf.stitch(tf.datasets.gilts_1996())
    with pytest.raises(tf.InputError, match="looks like percent"):
        tf.stitch(dem, stub=3.5)
