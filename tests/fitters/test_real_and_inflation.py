"""Real and inflation curves, on synthetic linkers whose true curves are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.reports.curve_plots import fit_figure

FROZEN = Path(__file__).parents[1] / "frozen" / "real-curves"
LINKERS = tf.datasets.path("synthetic_linkers.csv.gz")
# Those of datasets/make_synthetic_linkers.py, on its last date.
NOMINAL = tf.SvenssonCurve((0.046, -0.004, -0.012), (3.0,))
INFLATION = tf.SvenssonCurve((0.033, -0.003, 0.0), (3.0,))
YEARS = np.array([2.0, 3, 5, 10, 20, 30])


@pytest.fixture(scope="module")
def index():
    table = pd.read_csv(tf.datasets.path("synthetic_price_index.csv"))
    return tf.PriceIndex(table["month"], table["synthetic_index"], name="RPI")


@pytest.fixture(scope="module")
def quotes():
    return tf.read_quotes(LINKERS, market="gilt", curve="inflation", date="2024-06-28")


@pytest.fixture(scope="module")
def inflation(quotes, index):
    return tf.fit_curves(quotes, price_index=index, seasonal=True)


def test_the_true_curves_are_recovered(inflation, quotes):
    true_real = NOMINAL.zero(YEARS) - INFLATION.zero(YEARS)
    np.testing.assert_allclose(inflation.real.zero(YEARS), true_real, atol=2e-4)
    np.testing.assert_allclose(inflation.zero(YEARS), INFLATION.zero(YEARS), atol=2e-4)
    _, _, lower, upper = inflation.band(5, end=10).iloc[0]
    assert lower < 100 * INFLATION.forward(5, 10) < upper < lower + 0.1
    # The prices have 0.5 bp of noise. The rest is seasons, which only the index can explain.
    errors = [fit.real.diagnostics["rms_error_bp"] for fit in (inflation, tf.fit_curves(quotes))]
    assert errors[0] < 0.7 < 4 < errors[1]


def test_each_breakeven_is_the_true_inflation_to_its_maturity(inflation):
    screen = tf.rich_cheap(inflation.real, nominal=inflation.nominal)
    true = 100 * INFLATION.zero(screen["maturity_years"])
    gaps_bp = 100 * (screen["breakeven_pct"] - true).abs()
    # The seasons are estimated, and the shortest bond has under two years to spread their error.
    assert gaps_bp.median() < 1
    assert gaps_bp.max() < 4


def test_the_lag_of_tips_has_its_closed_form_and_is_treated_only_if_asked():
    """Prices rose 8% a year until today, and will rise 2.5%. The real rate is 1.5%."""
    past, ahead, real, day = 0.08, 0.025, 0.015, np.datetime64("2022-06-30")
    months = np.arange("2020-01", "2040-01", dtype="datetime64[M]")
    years = (months.astype("datetime64[D]") + 15 - day).astype(float) / 365
    levels = 300 * np.exp(np.where(years < 0, past, ahead) * years)
    cpi = tf.PriceIndex(months, levels, name="CPI-U")
    maturities = [f"{year}-07-15" for year in range(2024, 2033)]
    bonds = pd.DataFrame({"date": "2022-06-29", "coupon": 0.125, "maturity": maturities})
    matrix = tf.CashflowMatrix.from_quotes(bonds.assign(clean_price=90.0), "ust")
    discounts = np.exp(-(real + ahead) * matrix.times)
    uplifts = {"bond": 1, "linker": cpi.reference(matrix.dates) / cpi.reference(day)}
    prices = {kind: matrix.present_values(discounts * up) for kind, up in uplifts.items()}
    accrued = matrix.instruments["accrued"]
    table = pd.concat(
        bonds.assign(id=[kind + end for end in maturities], kind=kind, clean_price=dirty - accrued)
        for kind, dirty in prices.items()
    )
    quotes = tf.read_quotes(table, market="ust", curve="inflation")

    plain, treated = (tf.fit_curves(quotes, price_index=cpi, lag=lag).real for lag in (None, True))
    times = matrix.maturities
    # Each bond gains 2.5 months of past inflation and loses as many of future: 56 bp at two years.
    gain = 2.5 / 12 * (past - ahead) / times
    np.testing.assert_allclose(plain.matrix.yields, real - gain, atol=1e-4)
    np.testing.assert_allclose(plain.zero(times), real - gain, atol=5e-4)
    np.testing.assert_allclose(treated.zero(times), real, atol=1e-4)
    assert "ignored, as by the Federal Reserve" in plain.notes[-1]
    assert "allows for the index's lag" in treated.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lag": True, "price_index": None}, "needs the index"),
        ({"seasonal": True, "price_index": None}, "from the index"),
        ({"seasonal": True, "lag": False}, "treats the lag too"),
    ],
)
def test_options_that_cannot_be_met_are_refused(quotes, index, options, message):
    with pytest.raises(tf.InputError, match=message):
        tf.fit_curves(quotes, **{"price_index": index, **options})


def test_three_maturities_are_the_fewest_and_give_a_useful_band(quotes):
    def with_linkers(years):
        return quotes[(quotes["kind"] != "linker") | quotes["maturity"].dt.year.isin(years)]

    few, years = tf.fit_curves(with_linkers([2030, 2034, 2046])), np.array([6.0, 10, 15, 20])
    assert "3 bonds hold" in few.real.notes[0]
    _, _, lower, upper = few.band(years).to_numpy().T
    true = 100 * INFLATION.zero(years)
    assert ((lower < true) & (true < upper) & (upper - lower < 1)).all()
    with pytest.raises(tf.InputError, match=r"3 maturities, and only 2 .*2030.*2046"):
        tf.fit_curves(with_linkers([2030, 2046]))


def test_kinds_do_not_mix(inflation):
    nominal, real = inflation.nominal, inflation.real
    for mixed in (
        lambda: real.price(nominal.matrix),
        lambda: nominal.price(real.matrix),
        lambda: inflation.price(real.matrix),
        lambda: tf.fitter(base=real).fit(nominal.matrix),
        lambda: tf.InflationCurve(real, nominal),
        lambda: tf.rich_cheap(real, nominal=inflation),
    ):
        with pytest.raises(tf.InputError, match=r"real|inflation"):
            mixed()


def test_a_saved_curve_keeps_its_kind_and_its_bands(inflation, tmp_path):
    for curve in (inflation, inflation.real):
        curve.save(tmp_path / "whole.json")
        curve.alone().save(tmp_path / "alone.json")
        whole, alone = (tf.load_curve(tmp_path / name) for name in ("whole.json", "alone.json"))
        assert whole.kind == alone.kind == curve.kind
        assert (alone.zero(YEARS) == curve.zero(YEARS)).all()
        pd.testing.assert_frame_equal(whole.band(YEARS), curve.band(YEARS))


@pytest.mark.parametrize("kind", ["real", "inflation"])
def test_the_frozen_curves_and_histories_open_whole(kind):
    expected = pd.read_csv(FROZEN / f"{kind}-band.csv")
    curve, history = tf.load_curve(FROZEN / f"{kind}.json"), tf.load_history(FROZEN / kind)
    last = history.curve("2024-06-28")
    assert (curve.kind, last.kind, len(history.days)) == (kind, kind, 2)
    pd.testing.assert_frame_equal(curve.band(YEARS), expected, rtol=1e-7)
    np.testing.assert_allclose(100 * last.zero(YEARS), expected["zero_pct"], rtol=1e-9)


def test_a_rough_fit_that_breaks_down_fails_only_its_date(quotes, index, monkeypatch):
    def singular(matrix):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr("termfit.fitters.indexation_lag._rough_curve", singular)
    day = quotes[quotes["date"] == quotes["date"].max()]
    with pytest.warns(tf.TermfitWarning, match="failed"):
        history = tf.fit_history(day, "gilt", curve="real", price_index=index)
    assert history.failures["reason"].tolist() == ["SVD did not converge"]


def test_a_screen_refuses_a_history_that_treats_the_index_otherwise(quotes, index):
    history = tf.load_history(FROZEN / "real")
    with pytest.raises(tf.InputError, match="treat the price index differently"):
        tf.rich_cheap(tf.fit_curves(quotes, price_index=index).real, history)
    with pytest.warns(tf.TermfitWarning, match="1 earlier date"):
        tf.rich_cheap(tf.fit_curves(quotes, price_index=index, seasonal=True).real, history)


@pytest.mark.parametrize("kind", ["real", "inflation"])
def test_a_stored_history_gains_a_day_and_keeps_to_its_kind(cli, tmp_path, kind):
    def run(date, curve):
        options = "--date", date, "--curve", curve, "--out", tmp_path, "--format", "csv"
        return cli("history", LINKERS, "--market", "gilt", "--tenors", 20, *options)

    run("2024-06-27", kind)
    table = run("2024-06-28", kind).table
    true = INFLATION.zero(20) if kind == "inflation" else NOMINAL.zero(20) - INFLATION.zero(20)
    assert table["date"].tolist() == ["2024-06-27", "2024-06-28"]
    # With no index, up to 0.55% of seasons is spread over the 20 years.
    assert table["zero_pct"].iloc[-1] == pytest.approx(100 * true, abs=0.55 / 20)
    assert f"holds {kind} curves, not nominal" in run("2024-06-28", "nominal").err


def test_compare_takes_the_linkers(cli):
    command = "compare", LINKERS, "--market", "gilt", "--method", "vrp,bspline", "--format", "csv"
    # The seasons leave linkers ten times as far from a curve as the nominal bonds.
    assert cli(*command, "--curve", "real").table["in_sample_bp"].between(3, 7).tolist() == [1, 1]
    assert "nominal or real" in cli(*command, "--curve", "inflation").err


def test_an_eight_month_gilt_shows_its_published_yield(market_data):
    rpi = tf.read_price_index(market_data / "inflation/ons_rpi_chaw.csv")
    file = market_data / "uk/tradeweb_2025-08-21.csv"
    quotes = tf.read_quotes(file, curve="inflation", price_index=rpi)
    published = quotes[quotes["lag_months"] == 8].set_index("id")["published_yield_pct"]
    real = tf.fit_curves(quotes, price_index=rpi).real
    assert len(published) == 2
    for table in (real.residuals, tf.rich_cheap(real)):
        shown = table.set_index("id").loc[published.index]
        np.testing.assert_allclose(shown["yield_pct"], published, atol=1e-5)
        assert shown["residual_bp"].abs().max() < 10


def test_the_real_curve_is_near_the_bank_of_englands(market_data):
    day, folder = "2016-06-30", market_data / "inflation"
    bank = pd.read_csv(folder / "boe_real_spot_month_ends_2016.csv", index_col=0).loc[day].dropna()
    prices, rpi = market_data / "uk/dmo_prices_2016.xlsx", folder / "ons_rpi_chaw.csv"
    real = tf.fit_curves(prices, date=day, price_index=rpi).real
    gaps_bp = 1e4 * real.zero(bank.index.astype(float).to_numpy()) - 100 * bank
    assert np.sqrt(np.mean(gaps_bp**2)) < 2.5


def test_the_picture_of_a_real_fit_says_that_it_is_real(inflation):
    titles = [
        fit_figure([fit]).axes[0].get_title("left") for fit in (inflation.nominal, inflation.real)
    ]
    assert ["real rates" in title for title in titles] == [False, True]
