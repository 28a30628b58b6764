"""Spreads on synthetic prices, made from known curves, and on publishers' files."""

import numpy as np
import pandas as pd
import pytest

import termfit as tf
from termfit.reading.companies import company_in
from termfit.spreads.reach import held

DAY = "2025-08-21"
MANY = np.geomspace(0.6, 30, 24)


def rate(years, spread_bp=0.0, slope_bp=0.0):
    return 0.02 + 0.012 * (1 - np.exp(-years / 6)) + (spread_bp + slope_bp * np.log1p(years)) / 1e4


def synthetic(issuer, years, spread_bp=0.0, slope_bp=0.0, day=DAY, market="bund"):
    """Bonds with no coupon, whose prices are the discount factors of `rate`."""
    settlement = pd.Timestamp(tf.market(market).settlement(day).item())
    due = pd.offsets.BDay().rollforward
    maturities = pd.DatetimeIndex(
        [due(settlement + pd.Timedelta(days=int(365 * t))) for t in years]
    )
    times = (maturities - settlement).days.to_numpy() / 365
    prices = 100 * np.exp(-times * rate(times, spread_bp, slope_bp))
    ids = [f"{issuer}-{number}" for number in range(len(times))]
    columns = {"coupon": 0.0, "maturity": maturities, "clean_price": prices}
    return pd.DataFrame({"date": day, "id": ids, "issuer": issuer, **columns})


def euro(day=DAY, wider=0):
    parts = [("DE", MANY, 0, 0), ("FR", MANY, 20 + wider, 15), ("IE", [2, 3, 5, 8, 11, 16], 10, 8)]
    return pd.concat([synthetic(*part, day=day) for part in parts], ignore_index=True)


def spreads_of(found, issuer):
    return found.table[found.table["issuer"] == issuer].set_index("maturity_years")["spread_bp"]


@pytest.fixture(scope="module")
def one_day():
    others = [synthetic("GB", MANY, market="gilt"), synthetic("FI", [4, 9], 30)]
    return tf.fit_spreads(pd.concat([euro(), *others]), "Germany")


@pytest.mark.parametrize(("issuer", "level", "slope"), [("FR", 20, 15), ("IE", 10, 8)])
def test_the_planted_spreads_are_found(one_day, issuer, level, slope):
    found = spreads_of(one_day, issuer)
    np.testing.assert_allclose(found, level + slope * np.log1p(found.index), atol=1.0)
    rows = one_day.table[one_day.table["issuer"] == issuer]
    assert list(rows) == ["date", "issuer", "maturity_years", "zero_pct", "spread_bp"]
    expected = 100 * rate(rows["maturity_years"], level, slope)
    np.testing.assert_allclose(rows["zero_pct"], expected, atol=0.01)


def test_many_bonds_have_the_curve_of_a_plain_fit_and_few_a_spread(one_day):
    methods = one_day.groups.set_index("issuer")["method"]
    assert (methods["FR"], methods["IE"]) == ("vrp", "smooth-spread")
    plain = tf.fitter().fit(tf.CashflowMatrix.from_quotes(tf.read_quotes(euro(), issuer="FR")))
    assert one_day.curves["FR"].zero(7) == pytest.approx(plain.zero(7), abs=1e-12)


def test_an_issuer_without_a_spread_is_named_and_stops_no_other(one_day):
    reasons = one_day.failures.set_index("issuer")["reason"].to_dict()
    assert reasons == {
        "FI": "It has fewer than 3 bonds to fit.",
        "GB": "It is in GBP, and the benchmark in EUR.",
    }
    bonds = one_day.bonds.groupby("issuer")["spread_bp"]
    assert bonds.get_group("FI").tolist() == pytest.approx([30, 30], abs=0.5)
    assert "GB" not in bonds.groups


def test_no_spread_is_given_where_either_curve_has_no_bonds(one_day):
    assert spreads_of(one_day, "IE").index[[0, -1]].tolist() == [2, 15]
    short = pd.concat([synthetic("DE", np.linspace(3, 10, 9)), synthetic("FR", MANY, 50)])
    assert spreads_of(tf.fit_spreads(short, "DE"), "FR").index[[0, -1]].tolist() == [3, 10]
    assert held(np.array([1.0, 3, 8, 20]), np.array([1.0, 2, 30])).tolist() == [1, 1, 0, 1]


def test_every_kind_of_benchmark_gives_the_same_history(tmp_path):
    days = pd.concat([euro("2025-08-20"), euro(DAY, wider=7)])
    bunds, rest = days[days["issuer"] == "DE"], days[days["issuer"] != "DE"]
    bunds.to_csv(tmp_path / "bunds.csv", index=False)
    tf.fit_history(tmp_path / "bunds.csv", store=tmp_path / "history")
    expected = tf.fit_spreads(days, "DE", tenors=[0.25, 5]).table
    assert np.diff(expected["spread_bp"][expected["issuer"] == "FR"]) == pytest.approx([7], abs=0.1)
    for against in (str(tmp_path / "bunds.csv"), tmp_path / "history"):
        found = tf.fit_spreads(rest, against, tenors=[0.25, 5])
        pd.testing.assert_frame_equal(found.table, expected)
    assert len(tf.plots.plot_spread_history(found).get_legend().texts) == 2


def test_a_benchmark_of_another_day_is_never_used_in_silence():
    bunds = synthetic("DE", MANY, day="2025-08-20")
    with pytest.warns(tf.TermfitWarning, match="of 2025-08-20, and the prices are of 2025-08-21"):
        tf.fit_spreads(synthetic("FR", MANY, 50), bunds)
    both = pd.concat([synthetic("FR", MANY, 50, day=day) for day in ("2025-08-20", DAY)])
    found = tf.fit_spreads(both, bunds)
    assert (str(found.date), str(found.failures["date"][0].date())) == ("2025-08-20", DAY)


@pytest.mark.parametrize("day", ["2024-08-21", "2026-08-21"])
def test_bonds_are_measured_from_a_benchmark_of_another_day_as_curves_are(day):
    with pytest.warns(tf.TermfitWarning, match="the move between"):
        found = tf.fit_spreads(synthetic("FR", MANY, 25), synthetic("DE", MANY, day=day))
    np.testing.assert_allclose(found.bonds["spread_bp"], 25, atol=1)


@pytest.fixture(scope="module")
def treasuries():
    quotes = tf.read_quotes(synthetic("US", MANY, market="ust"))
    return tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes))


def companies():
    """Ratings of 80 and 300 bp. A quarter of the second lies 250 bp wider still."""
    rng = np.random.default_rng(0)
    lists = [("Acme Corp", "A", 80, 30), ("Bolt Inc", "B", 300, 30), ("Crane Inc", "B", 550, 10)]
    frames = [
        synthetic(name, np.linspace(2, 25, count), rng.normal(bp, 5, count), market="us-corporate")
        .assign(Rating=rating, Currency="USD")
        for name, rating, bp, count in lists
    ]  # fmt: skip
    return pd.concat(frames, ignore_index=True)


def test_a_wide_cloud_of_companies_trips_no_guard_and_loses_no_bond(treasuries):
    found = tf.fit_spreads(companies(), treasuries, by="rating")
    assert found.groups["bonds"].tolist() == [30, 40]
    assert spreads_of(found, "A")[10] == pytest.approx(80, abs=4)
    # Nearer to the three quarters at 300 than to the mean of 362.
    assert 300 < spreads_of(found, "B")[10] < 330
    assert any("call options" in note and "default" in note for note in found.notes)
    screen = found.screen()
    widest = screen.nlargest(10, "held_out_bp")
    assert widest["id"].str.startswith("Crane").all()
    assert {*screen["id"][screen["signal"] == "cheap"]} & {*widest["id"]}
    assert screen["spread_bp"][screen["issuer"] == "A"].between(60, 100).all()


def test_a_rating_joins_the_bonds_of_several_markets_but_not_of_another_currency():
    parts = [synthetic("FR", MANY[::4], 50), synthetic("IT", MANY[1::4], 50)]
    parts += [synthetic("DE", MANY), synthetic("GB", MANY, market="gilt")]
    found = tf.fit_spreads(pd.concat(parts).assign(rating="A"), "DE", by="rating")
    assert found.groups[["issuer", "bonds"]].to_numpy().tolist() == [["A", 12], ["A in GBP", 24]]
    np.testing.assert_allclose(found.table["spread_bp"], 50, atol=1)


def test_a_price_far_wrong_among_few_bonds_is_still_doubted(treasuries):
    bonds = companies()[:30:6]
    bonds.loc[12, "clean_price"] *= 0.6
    with pytest.warns(tf.TermfitWarning, match="Acme Corp .* more than its spread"):
        tf.fit_spreads(bonds, treasuries)


def test_companies_beside_their_government_keep_their_own_rules():
    bonds = pd.concat([companies(), synthetic("US", MANY, market="ust")], ignore_index=True)
    bonds.loc[0, "Currency"] = "CAD"
    found = tf.fit_spreads(bonds, "US", issuer="acme")
    assert found.exclusions["reason"].tolist() == ["other currency: CAD"]
    assert list(found.curves) == ["Acme Corp"]
    assert spreads_of(found, "Acme Corp")[10] == pytest.approx(80, abs=4)


def test_an_undated_list_takes_the_benchmarks_day_unless_it_is_plainly_later(treasuries):
    undated = companies()[:30].drop(columns="date")
    with pytest.warns(tf.TermfitWarning, match="no date, so the benchmark's, 2025-08-21"):
        assert str(tf.fit_spreads(undated, treasuries).date) == DAY
    with pytest.raises(tf.InputError, match="issued on 2025-12-01"):
        tf.fit_spreads(undated.assign(issue_date="2025-12-01"), treasuries)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"against": "IT"}, "neither a file nor an issuer"),
        ({"against": "DE", "by": "sector"}, "column to group by"),
        ({"against": "DE", "tenors": [0]}, "above 0"),
        ({"against": "DE", "tenors": [80]}, "No tenor lies among"),
        ({"against": "DE", "curve": "real"}, "nominal"),
    ],
)
def test_bad_requests_are_explained(options, words):
    with pytest.raises(tf.TermfitError, match=words):
        tf.fit_spreads(euro(), **options)


def test_a_spread_fit_saves_and_loads(one_day, tmp_path):
    one_day.curves["IE"].save(tmp_path / "ie.json")
    assert tf.load_curve(tmp_path / "ie.json").zero(7) == one_day.curves["IE"].zero(7)


def test_the_plot_draws_the_table(one_day):
    line = tf.plots.plot_spreads(one_day, issuers=["IE"]).lines[0].get_ydata()
    np.testing.assert_array_equal(line[np.isfinite(line)], spreads_of(one_day, "IE"))


@pytest.mark.parametrize(
    "name",
    ["ACME 66 CO MTN", "ACME 66 CO (FXD-FRN) MTN", "ACME 66 CO 4 1/4 05/30", "ACME 66 CO 5%"],
)
def test_a_company_is_its_name_without_the_bonds_terms(name):
    assert company_in(name) == "ACME 66 CO"


def test_six_belgian_bonds_price_the_rest_better_over_bunds(market_data):
    file = market_data / "uk/tradeweb_2025-08-21.csv"
    found = tf.fit_spreads(file, "DE", issuer="BE,NL", selection=tf.Selection(max_years=32))
    dutch, belgian = found.curves["NL"], found.curves["BE"].matrix
    assert 5 < spreads_of(found, "NL")[10] < spreads_of(found, "BE")[10] < 80
    bunds = tf.fitter().fit(tf.CashflowMatrix.from_quotes(tf.read_quotes(file, issuer="DE")))
    assert dutch.zero(10) - bunds.zero(10) == pytest.approx(spreads_of(found, "NL")[10] / 1e4)
    rng, errors = np.random.default_rng(0), np.zeros(2)
    for _ in range(10):
        kept = belgian.take(rng.choice(len(belgian), 6, replace=False))
        for place, method in enumerate([tf.fitter(), tf.fitter("smooth-spread", base=bunds)]):
            misses = tf.FittedCurve.of(method, kept).price(belgian) - belgian.prices
            errors[place] += np.sum((misses / belgian.dollar_durations) ** 2)
    assert np.sqrt(errors[1] / errors[0]) < 0.7


def test_an_inflation_benchmark_gives_its_nominal_curve_and_a_real_one_is_refused():
    file = tf.datasets.path("synthetic_linkers.csv.gz")
    inflation = tf.fit_curves(file, "gilt")
    options = {"market": "gilt", "date": inflation.nominal.matrix.date, "tenors": [5, 10]}
    found = tf.fit_spreads(file, inflation, **options)
    assert found.table["spread_bp"].tolist() == pytest.approx([0, 0], abs=2)
    with pytest.raises(tf.TermfitError, match="It holds real rates"):
        tf.fit_spreads(file, inflation.real, **options)
