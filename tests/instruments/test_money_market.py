import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

import termfit as tf

Matrix = tf.CashflowMatrix


def test_filipovic_table_4_3():
    matrix = tf.datasets.usd_1997()
    flows = matrix.flows.toarray() / 100
    assert matrix.shape == (19, 43)
    assert matrix.prices.tolist() == [100] * 3 + [0] * 7 + [100] * 9
    expected = np.zeros((19, 14))
    last = [1.00016, 1.00516, 1.01461, 1.01448, 1.01451, 1.01456, 1.01459, 1.01471, 1.01486]
    expected[range(9), [0, 2, 5, 6, 7, 8, 9, 10, 12]] = last
    expected[range(3, 10), [1, 3, 4, 8, 9, 10, 12]] = -1
    expected[9, 13] = 1.01517
    expected[10:, 11] = [0.060125, 0.061082, 0.0616, 0.0622, 0.0632, 0.0642, 0.0656, 0.0656, 0.0656]
    assert flows[:, :14] == pytest.approx(expected, abs=5.1e-6)


LEGS = {
    "eur": (ql.TARGET(), 12, ql.Thirty360(ql.Thirty360.European), ql.Actual360()),
    "usd": (
        ql.UnitedStates(ql.UnitedStates.SOFR),
        6,
        ql.Thirty360(ql.Thirty360.BondBasis),
        ql.Actual360(),
    ),
    "gbp": (ql.UnitedKingdom(), 6, ql.Actual365Fixed(), ql.Actual365Fixed()),
    "jpy": (ql.Japan(), 6, ql.Actual365Fixed(), ql.Actual360()),
}


@pytest.mark.parametrize("market", LEGS)
def test_payments_against_quantlib_from_every_start(market):
    calendar, months, swap_count, deposit_count = LEGS[market]
    for spot in calendar.businessDayList(ql.Date(20, 1, 2016), ql.Date(5, 9, 2016))[::2]:
        cash = tf.Deposit(["1W", "1M", "6M"], 0.03, market=market).rows(spot.to_date())
        ends = [calendar.advance(spot, ql.Period("1W"))] + [
            calendar.advance(spot, ql.Period(end), ql.ModifiedFollowing, True)
            for end in ("1M", "6M")
        ]
        assert cash.cashflows.amounts == pytest.approx(
            [100 + 3 * deposit_count.yearFraction(spot, end) for end in ends]
        )
        swap = tf.Swap("42M", 0.03, market=market).rows(spot.to_date())
        month_end = calendar.isEndOfMonth(spot)
        dates = [
            calendar.advance(spot, n, ql.Months, ql.ModifiedFollowing, month_end)
            for n in range(6, 43, months)
        ]
        assert swap.dates.tolist() == [day.to_date() for day in dates]
        coupons = [
            3 * swap_count.yearFraction(*p) for p in zip([spot, *dates], dates, strict=False)
        ]
        assert swap.cashflows.amounts == pytest.approx([*coupons[:-1], 100 + coupons[-1]])


def payment_days(instrument, settlement="2024-01-15"):
    return Matrix.from_instruments([instrument], settlement).dates.astype(str).tolist()


def test_a_swap_to_a_rolled_date_keeps_its_anniversaries():
    by_date, by_tenor = (tf.Swap(end, 0.04, market="dem") for end in (dt.date(2002, 10, 28), "4Y"))
    assert payment_days(by_date, "1998-10-26") == payment_days(by_tenor, "1998-10-26")


def test_a_broken_period_comes_first():
    swap = tf.Swap("2025-06-04", 0.04, market="eur")
    assert payment_days(swap) == ["2024-06-04", "2025-06-04"]


def test_overnight_and_one_year_swaps_have_their_own_legs():
    assert len(payment_days(tf.Swap("2Y", 0.04, market="usd"), "2024-01-16")) == 4
    ois = tf.Swap("2Y", 0.036, market="usd", overnight=True)
    assert ois.rows(dt.date(2024, 1, 16)).cashflows.amounts == pytest.approx([3.66, 103.65])
    assert len(payment_days(tf.Swap("1Y", 0.04, market="gbp"))) == 1


@pytest.mark.parametrize("contract", ["DEC24", "Dec-24", "dec 2024", "Z24", "Z4", "2024-12-18"])
def test_ways_to_name_a_future(contract):
    assert payment_days(tf.Future(contract, 96, market="eur")) == ["2024-12-18", "2025-03-18"]


@pytest.mark.parametrize("rate", [-0.005, 0.0, 0.04])
def test_rows_priced_at_zero_have_a_yield_and_a_duration(rate):
    later = [tf.FRA("3M", "6M", rate, market="eur"), tf.Swap("7Y", rate, start="2Y", market="eur")]
    matrix = Matrix.from_instruments(later, "2024-01-15")
    assert matrix.prices.tolist() == [0, 0]
    assert matrix.cashflows.yields(matrix.prices) == pytest.approx(rate, abs=1e-6)
    assert matrix.dollar_durations == pytest.approx([25, 500], rel=0.2)


@pytest.mark.parametrize("method", ["svensson", "kernel-ridge"])
def test_fitters_take_money_market_rows(method):
    matrix = tf.stitch(tf.datasets.dem_1998())
    years = [1, 2, 5, 10, 20]
    fitted = tf.fitter(method).fit(matrix)
    assert fitted.zero(years) == pytest.approx(tf.bootstrap(matrix).zero(years), abs=1e-3)


def test_satish_table_3_15():
    prices = [96.51, 96.715, 96.75, 96.745, 96.62, 96.66]
    bias = tf.drift_convexity(
        prices,
        np.array([91, 91, 91, 91, 91, 98]) / 365,
        rate_volatility=[0.05, 0.12, 0.14, 0.18, 0.20, 0.15],
        bond_volatility=[0.0025, 0.0075, 0.0125, 0.015, 0.02, 0.0225],
        correlation=[-0.99458, -0.98782, -0.97605, -0.96468, -0.95370, -0.94228],
    )
    drifts = [0.0108, 0.0728, 0.1383, 0.2112, 0.3212, 0.2850]
    assert 1e4 * np.diff(bias, prepend=0) == pytest.approx(drifts, abs=1e-3)
    strip = tf.Future("MAR00", prices[-1], convexity=bias[-1], market="dem")
    assert strip.rows(dt.date(1998, 10, 26)).labels["rate_pct"] == pytest.approx(3.33, abs=5e-4)


@pytest.mark.parametrize("speed", [0.0, 0.03, 0.5])
def test_hull_white_against_quantlib(speed):
    starts = np.array([0.1, 2, 8])
    ours = tf.hull_white_convexity(96, starts, starts + 0.25, volatility=0.01, mean_reversion=speed)
    theirs = [ql.HullWhite.convexityBias(96, t, t + 0.25, 0.01, speed or 1e-8) for t in starts]
    assert ours == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize(
    ("instrument", "message"),
    [
        (tf.Deposit("3M", 3.5, market="eur"), "deposit 3M: the rate looks like percent"),
        (tf.Future("DEC24", 3.5, market="eur"), "futures price looks like a rate"),
        (tf.Future("DEC23", 96, market="eur"), "starts before settlement"),
        (tf.FRA("6M", "3M", 0.03, market="eur"), "does not end after it starts"),
        (tf.Deposit("ON", 0.03, market="eur"), "Give it as date="),
        (tf.Swap("soon", 0.03, market="eur"), "'SOON' is not a date or a tenor"),
        (tf.Swap(["1Y", "2Y"], [0.03] * 3, market="eur"), "one length"),
        (tf.Swap("1Y", 0.03, market="gilt"), "Unknown money market"),
    ],
)
def test_bad_terms(instrument, message):
    with pytest.raises(tf.InputError, match=message):
        Matrix.from_instruments([instrument], "2024-01-15")


def test_a_deposits_months_given_as_a_bare_number_are_warned_of():
    with pytest.warns(tf.TermfitWarning, match="For months"):
        tf.CashflowMatrix.from_instruments([tf.Deposit(3, 0.039, market="eur")], "2024-03-14")
