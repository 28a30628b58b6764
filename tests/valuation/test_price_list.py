import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import termfit as tf
from tests.markets import ql_date

CURVE = tf.SvenssonCurve((0.045, -0.01, 0.01), (2.0,), settlement="2024-03-15", currency="GBP")
BOOK = pd.DataFrame(
    {
        "id": ["A", "B", "C"],
        "coupon": [4.25, 0.5, 6.0],
        "maturity": ["2027-12-07", "2034-01-31", "2054-06-07"],
        "clean_price": [99.0, 68.5, 120.0],
        "nominal": [2e6, -1e6, 5e5],
    }
)


@pytest.fixture(scope="module")
def days(synthetic_quotes):
    return [day.date() for day in sorted(synthetic_quotes["date"].unique())]


@pytest.fixture(scope="module")
def two_days(synthetic_quotes, days):
    return synthetic_quotes[synthetic_quotes["date"].dt.date.isin(days[:2])]


def in_quantlib(row, spread):
    """Return the dirty price of a line of the book, at a spread that is a function of years."""
    start = ql_date(CURVE.settlement)
    dates = ql.MakeSchedule(
        start - 400, ql.DateParser.parseISO(row.maturity), ql.Period("6M"), backwards=True
    )
    basis = ql.ActualActual(ql.ActualActual.ISMA)
    bond = ql.FixedRateBond(
        0, 100, dates, [row.coupon / 100], basis, paymentCalendar=ql.UnitedKingdom()
    )
    paid = [flow.date() for flow in bond.cashflows() if flow.date() > start]
    nodes = [start, *dict.fromkeys(paid)]
    years = np.array([(day - start) / 365 for day in nodes])
    discounts = CURVE.discount(years) * np.exp(-spread(years) * years)
    curve = ql.DiscountCurve(nodes, discounts.tolist(), ql.Actual365Fixed())
    return ql.BondFunctions.cleanPrice(bond, curve, start)


def test_prices_spreads_and_risk_are_those_of_quantlib():
    priced = tf.price_bonds(BOOK, CURVE, "gilt", key_tenors=[2, 10], shift_bp=100, twist_bp=50)
    for row, ours in zip(BOOK.itertuples(), priced.bonds.itertuples(), strict=True):

        def gain(move, row=row, spread=ours.z_spread_bp / 1e4):
            moved = in_quantlib(row, lambda years: spread + move(years))
            return (moved - row.clean_price) * row.nominal / 100

        assert ours.fair_clean_price == pytest.approx(in_quantlib(row, lambda _: 0), abs=1e-9)
        assert gain(lambda _: 0) == pytest.approx(0, abs=1e-4)
        assert ours.value == pytest.approx((row.clean_price + ours.accrued) * row.nominal / 100)
        assert ours.shift_gain == pytest.approx(gain(lambda _: 0.01))
        twist = gain(lambda years: np.interp(years, [2, 10], [-0.0025, 0.0025]))
        assert ours.twist_gain == pytest.approx(twist)
        assert ours.dv01 == pytest.approx(100 * gain(lambda _: -1e-6), rel=1e-4)
        at_ten = gain(lambda years: np.interp(years, [2, 10], [0, -1e-6]))
        assert ours.duration_10y == pytest.approx(1e6 * at_ten / ours.value, rel=1e-4)
    total = priced.total.iloc[0]
    assert total["dv01"] == pytest.approx(priced.bonds["dv01"].sum())
    assert total["duration_2y"] + total["duration_10y"] == pytest.approx(total["duration"])
    higher = tf.SvenssonCurve((0.055, -0.01, 0.01), (2.0,))
    before, after = priced.portfolio.values([CURVE, higher])
    assert (before, after - before) == pytest.approx((total["value"], total["shift_gain"]))


def test_a_new_issue_is_priced_for_its_issue_date():
    new = pd.DataFrame({"coupon": [4.0], "maturity": ["2025-04-15"], "issue_date": ["2024-04-15"]})
    bond = tf.price_bonds(new, CURVE, "gilt").bonds.iloc[0]
    forward = CURVE.discount(["2024-10-15", "2025-04-15"]) / CURVE.discount("2024-04-15")
    assert (bond["fair_clean_price"], bond["accrued"]) == pytest.approx((forward @ [2, 102], 0))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ({"id": "DE0001102580"}, "is in EUR, and the curve is in GBP"),
        ({"currency": "USD"}, "is in USD, and the curve is in GBP"),
        ({"name": "0 1/8% Index-linked Treasury Gilt 2031"}, "cannot price index-linked"),
    ],
)
@pytest.mark.parametrize("market", [None, "gilt"])
def test_another_currency_or_kind_is_an_error(line, complaint, market):
    other = pd.DataFrame([{"id": "D", "coupon": 0.125, "maturity": "2031-08-10", **line}])
    with pytest.raises(tf.InputError, match=complaint):
        tf.price_bonds(pd.concat([BOOK.iloc[:, :3], other]), CURVE, market)


def test_a_nominal_bond_is_refused_on_a_real_curve():
    real = tf.SvenssonCurve((0.01, 0, 0), (1,), settlement="2024-03-15", kind="real")
    with pytest.raises(tf.InputError, match="cannot price nominal"), pytest.warns(match="lag"):
        tf.price_bonds(BOOK, real, "gilt")


def test_prices_of_another_day_give_no_spread():
    stale = BOOK.assign(date=["2024-03-14", "2024-03-14", "2024-02-01"])
    with pytest.warns(tf.TermfitWarning, match="prices on 1 rows are not of 2024-03-14"):
        bonds = tf.price_bonds(stale, CURVE, "gilt").bonds
    assert bonds["z_spread_bp"].isna().tolist() == [False, False, True]
    with pytest.raises(tf.InputError, match="no curve for 2024-02-01"):
        tf.price_bonds(stale[2:], CURVE, "gilt")


def with_a_cheap_bond(quotes):
    """Take a point off one bond on every date, and return the quotes and its id."""
    last = quotes[quotes["date"] == quotes["date"].max()].sort_values("maturity")
    bond = last["id"].iloc[len(last) // 2]
    plain = quotes[["date", "id", "coupon", "maturity", "clean_price"]]
    return plain.assign(clean_price=plain["clean_price"] - (plain["id"] == bond)), bond


def test_a_bond_keeps_its_own_residual_and_nothing_later_is_used(synthetic_quotes, days):
    quotes, bond = with_a_cheap_bond(synthetic_quotes[synthetic_quotes["date"].dt.date <= days[2]])
    today, ids = quotes["date"].dt.date == days[1], pd.DataFrame({"id": [bond]})
    hidden = today & (quotes["id"] == bond)
    truth = quotes.loc[hidden, "clean_price"].item()

    def priced(rows):
        return tf.price_bonds(ids, rows, "gilt", date=days[1]).bonds

    with_past = priced(quotes[~hidden])
    terms = quotes.loc[hidden, ["id", "coupon", "maturity"]]
    without = tf.price_bonds(terms, quotes[today & ~hidden], "gilt").bonds
    errors = [abs(table["fair_clean_price"].item() - truth) for table in (with_past, without)]
    assert errors[0] < errors[1] / 3
    assert with_past["standard_error_bp"].item() < without["standard_error_bp"].item()
    assert with_past["last_quoted"].item().date() == days[0]

    earlier = quotes[~hidden & (quotes["date"].dt.date <= days[1])]
    pd.testing.assert_frame_equal(priced(earlier), with_past)
    history = tf.fit_history(tf.read_quotes(quotes[~hidden], "gilt"), jobs=1)
    stored = tf.price_bonds(terms, history, "gilt", date=days[1]).bonds
    figures = ["fair_clean_price", "standard_error_bp"]
    np.testing.assert_allclose(stored[figures], with_past[figures])


def test_an_old_residual_fades():
    maturities = pd.date_range("2024-09-07", periods=25, freq="365D")
    terms = pd.DataFrame(
        {"id": [f"B{n}" for n in range(25)], "coupon": 4.0, "maturity": maturities}
    )
    yields = 4 + 0.1 * (np.arange(25) % 2)
    today, bond = terms.assign(date="2024-03-14", yield_pct=yields).drop(13), terms[13:14]
    gaps = []
    for date in ("2024-03-13", "2022-03-15", "2020-03-16"):
        quotes = pd.concat([terms.assign(date=date, yield_pct=yields), today])
        row = tf.price_bonds(bond, quotes, "gilt").bonds.iloc[0]
        gaps.append(100 * (row["fair_yield_pct"] - row["curve_yield_pct"]))
    assert gaps[0] == pytest.approx(5.5, abs=1)
    assert np.array(gaps) / gaps[0] == pytest.approx([1, 0.5, 0.25], abs=0.02)


def test_strips_are_screened_and_fitted_only_if_asked(two_days):
    day = two_days.loc[two_days["date"] == two_days["date"].max()]
    day = day[["date", "name", "coupon", "maturity", "yield_pct"]]
    strip = day.iloc[[len(day) // 2]].assign(name="Principal strip")
    file = pd.concat([day, strip.assign(yield_pct=strip["yield_pct"] + 0.3)])
    fits = {
        use: tf.fitter().fit(
            tf.CashflowMatrix.from_quotes(tf.read_quotes(file, "gilt", strips=use))
        )
        for use in (None, "screen", "fit")
    }
    assert fits["screen"].zero(10) == pytest.approx(fits[None].zero(10), abs=1e-12)
    assert fits["fit"].used.sum() == fits[None].used.sum() + 1
    screen = tf.rich_cheap(fits["screen"]).set_index("name").loc["Principal strip"]
    assert (screen["verdict"], screen["coupon"]) == ("cheap", 0)
    priced = tf.price_bonds(file[-1:], file, "gilt").bonds.iloc[0]
    assert priced["z_spread_bp"] == pytest.approx(screen["z_spread_bp"])


def test_the_command_prices_bare_ids_on_every_source(cli, write, two_days, tmp_path):
    fit = tf.fitter().fit(tf.CashflowMatrix.from_quotes(two_days))
    fit.save(tmp_path / "curve.json")
    ids = write("\n".join(["id", *fit.matrix.ids]), "ids.csv")
    prices = write(
        two_days[["date", "id", "coupon", "maturity", "clean_price"]].to_csv(index=False)
    )
    tf.fit_history(two_days, store=tmp_path / "history", jobs=1)
    for source in (prices, tmp_path / "curve.json", tmp_path / "history"):
        table = cli("price", ids, "--on", source, "--market", "gilt", "--format", "csv").table
        assert ",".join(table.columns[:8]) == (
            "date,id,name,coupon,maturity,fair_clean_price,fair_yield_pct,standard_error_bp"
        )
        np.testing.assert_allclose(table["curve_yield_pct"], fit.residuals["fitted_yield_pct"])
    unknown = cli("price", write("id\nNOBODY", "other.csv"), "--on", prices, "--market", "gilt")
    assert unknown.status == 2
    assert "NOBODY" in unknown.err


def test_two_lots_of_one_bond_both_count(cli, write, tmp_path):
    CURVE.save(tmp_path / "curve.json")
    book = write('coupon,maturity,Face Value\n4,2030-01-31,"1,000,000"\n4,2030-01-31,"500,000"\n')
    run = cli("price", book, "--on", tmp_path / "curve.json", "--show", "total", "--format", "csv")
    assert run.table["nominal"].item() == 1.5e6


@pytest.mark.parametrize(
    ("kind", "coupon", "settlement"),
    [("bill", 0.0, "2024-03-15"), ("bill", 0.0, "2024-03-14"), ("bond", 4.0, "2024-03-15")],
)
def test_the_short_end_takes_its_errors_from_its_own_kind(kind, coupon, settlement):
    """The bonds lie on the curve, and the short end 40 bp over it. Some settle a day sooner."""
    bonds = ladder("2024-03-14").assign(kind="bond", settlement="2024-03-15")
    short = bonds[:6].assign(kind=kind, coupon=coupon, yield_pct=4.4, settlement=settlement)
    short = short.assign(id=[*"UVWXYZ"], maturity=pd.date_range("2024-04-18", periods=6, freq="7D"))
    prices = pd.concat([bonds, short])
    priced = tf.price_bonds(short, prices, "ust").bonds
    assert priced["unexplained_bp"].tolist() == pytest.approx([40] * 6, abs=6)
    assert priced["standard_error_bp"].between(30, 60).all()

    before = prices.assign(date="2024-03-13", settlement="2024-03-14")
    with_past = tf.price_bonds(short, pd.concat([before, prices]), "ust").bonds
    assert with_past["unexplained_bp"].abs().max() < 2

    with pytest.warns(tf.TermfitWarning, match="U, V, W and 3 more: bills and the shortest"):
        assert tf.price_bonds(short, bonds, "ust").bonds["standard_error_bp"].isna().all()


@pytest.mark.parametrize("seasonal", [False, True])
def test_a_fit_that_allows_for_the_lag_gives_its_own_yields(market_data, seasonal, tmp_path):
    prices = market_data / "uk/tradeweb_2023-12-01.csv"
    index = market_data / "inflation/ons_rpi_chaw.csv"
    fit = tf.fit_curves(prices, price_index=index, seasonal=seasonal).real
    fit.save(tmp_path / "real.json")
    with pytest.warns(tf.TermfitWarning, match="GB00B85SFQ54: bills and the shortest"):
        priced = tf.price_bonds(prices, tmp_path / "real.json")
    both = priced.bonds.merge(fit.residuals, on="id")
    assert len(both) == 29
    np.testing.assert_allclose(both["curve_yield_pct"], both["fitted_yield_pct"], atol=1e-8)
    assert priced.exclusions["reason"].str.contains("eight-month lag").sum() == 3


def test_a_price_index_gives_the_curve_of_a_fit_and_prices_the_old_gilts(market_data):
    prices = market_data / "uk/tradeweb_2023-12-01.csv"
    index = market_data / "inflation/ons_rpi_chaw.csv"
    # Tradeweb's clean and dirty prices, and durations, of the gilts of 2030 and 2035.
    clean, dirty = np.array([339.871, 241.06]), np.array([344.074709, 242.599155])
    durations = np.array([5.8752, 10.018877])
    book = pd.DataFrame({"id": ["GB0008932666", "GB0031790826"], "nominal": 100})
    fit = tf.fit_curves(prices, price_index=index).real.residuals.set_index("id").loc[book["id"]]
    gaps = dirty * durations * fit["residual_bp"].to_numpy() / 1e4
    for listed in (book, book.assign(clean_price=clean)):
        bonds = tf.price_bonds(listed, prices, curve="real", price_index=index).bonds
        np.testing.assert_allclose(bonds["fair_yield_pct"], fit["fitted_yield_pct"], atol=1e-8)
        np.testing.assert_allclose(bonds["fair_clean_price"], clean + gaps, atol=0.01)
        np.testing.assert_allclose(bonds["fair_value"], dirty + gaps, atol=0.01)
    np.testing.assert_allclose(bonds["value"], dirty, atol=1e-4)

    short = pd.concat([book, pd.DataFrame({"id": ["GB0008983024"], "nominal": 100})])
    with pytest.warns(tf.TermfitWarning, match="leaves out GB0008983024 .eight-month lag"):
        tf.price_bonds(short, prices, curve="real", price_index=index)


def test_a_holding_takes_the_index_ratio_of_the_same_day_from_the_source(tmp_path):
    quotes = tf.read_quotes(tf.datasets.path("synthetic_linkers.csv.gz"), "gilt", curve="real")
    day = quotes[(quotes["status"] == "ok") & (quotes["date"] == quotes["date"].max())]
    prices = day[["date", "id", "name", "coupon", "maturity", "clean_price"]]
    prices.assign(kind="linker", index_ratio=1.5).to_csv(source := tmp_path / "a.csv", index=False)
    book = pd.DataFrame({"id": day["id"].iloc[-1:], "nominal": 200.0})
    saved = tf.price_bonds(book, source, "gilt", curve="real").curve
    for on in (source, saved):
        priced = tf.price_bonds(book, on, "gilt", curve="real")
        stated = tf.price_bonds(book.assign(index_ratio=1.0), on, "gilt", curve="real")
        assert priced.total["value"].item() == pytest.approx(1.5 * stated.total["value"].item())
    later = day["date"].max() + pd.offsets.BDay(3)
    with pytest.raises(tf.InputError, match="needs an index ratio"):
        tf.price_bonds(book.assign(settlement=later, date=day["date"].max()), saved, "gilt")


def test_a_nominal_source_may_have_a_column_of_index_ratios(tmp_path):
    plain = tf.datasets.path("synthetic_day.csv")
    pd.read_csv(plain).assign(index_ratio=np.nan).to_csv(wider := tmp_path / "a.csv", index=False)
    book = pd.DataFrame({"id": ["SYNTH10"], "nominal": 100.0})
    pd.testing.assert_frame_equal(
        *(tf.price_bonds(book, on, "gilt").total for on in (plain, wider))
    )


def test_a_mistyped_id_is_an_error_on_a_real_curve_too():
    prices = tf.datasets.path("synthetic_linkers.csv.gz")
    linker = tf.read_quotes(prices, "gilt", curve="real").query("status == 'ok'")["id"].iloc[-1]
    with pytest.raises(tf.InputError, match="does not know this bond"):
        tf.price_bonds(pd.DataFrame({"id": [linker, "MISTYPED"]}), prices, "gilt", curve="real")


def test_only_a_history_that_allows_for_the_lag_is_warned_of():
    quotes = tf.read_quotes(tf.datasets.path("synthetic_linkers.csv.gz"), "gilt", curve="inflation")
    quotes = quotes[quotes["date"] == quotes["date"].max()]
    months = pd.read_csv(tf.datasets.path("synthetic_price_index.csv"))
    index = tf.PriceIndex(months["month"], months["synthetic_index"], name="RPI")
    linker = pd.DataFrame({"coupon": [1.0], "maturity": ["2040-03-22"], "kind": ["linker"]})
    tf.price_bonds(linker, tf.fit_history(quotes, "gilt", curve="real"), "gilt")
    lagged = tf.fit_history(quotes, "gilt", curve="real", price_index=index)
    with pytest.warns(tf.TermfitWarning, match="may allow for the indexation lag"):
        tf.price_bonds(linker, lagged, "gilt")


def ladder(date, count=25, step="365D"):
    """Return synthetic bonds that all yield 4%."""
    maturities = pd.date_range("2024-07-07", periods=count, freq=step)
    ids = [f"B{n}" for n in range(count)]
    return pd.DataFrame(
        {"date": date, "id": ids, "coupon": 4.0, "maturity": maturities, "yield_pct": 4.0}
    )


def gap_of_a_hidden_bond(place, past_bp):
    """Return how far over 4% a bond is put, in bp, if it stood so on the days before."""
    *before, today = pd.bdate_range(end="2024-03-14", periods=len(past_bp) + 1)
    tables = [ladder(day, 60, "10D") for day in before]
    for table, bp in zip(tables, past_bp, strict=True):
        table.loc[place, "yield_pct"] += bp / 100
    quotes = pd.concat([*tables, ladder(today, 60, "10D").drop(place)])
    bond = pd.DataFrame({"id": [f"B{place}"]})
    return 100 * (tf.price_bonds(bond, quotes, "ust").bonds["fair_yield_pct"].item() - 4)


@pytest.mark.filterwarnings("ignore::termfit.TermfitWarning")
def test_a_short_bond_may_stand_far_off_but_a_slip_is_ignored():
    assert gap_of_a_hidden_bond(3, [80]) == pytest.approx(80, abs=3)
    assert abs(gap_of_a_hidden_bond(3, [900])) < 5


@pytest.fixture(scope="module")
def three_issuers():
    """Synthetic prices, in which the Italian bond and strip are beside the curve's issuer."""
    home = ladder("2024-03-14", 12).assign(id=[f"DE00011025{n:02}" for n in range(12)], name="")
    others = ladder("2024-03-14", 12)[5:8].assign(
        id=["IT0005422891", "GB0004893086", "GB0032728627"], name=["", "", "Principal strip"]
    )
    return pd.concat([home, others])


@pytest.mark.parametrize("isin", ["GB0004893086", "GB0032728627"])
def test_being_in_the_price_file_does_not_give_a_bond_its_currency(three_issuers, isin):
    with pytest.raises(tf.InputError, match="is in GBP, and the curve is in EUR"):
        tf.price_bonds(pd.DataFrame({"id": [isin]}), three_issuers, issuer="DE")


def test_another_issuer_in_the_price_file_keeps_its_conventions(three_issuers):
    bond = tf.price_bonds(pd.DataFrame({"id": ["IT0005422891"]}), three_issuers, issuer="DE").bonds
    # Half-yearly coupons, from 6 January to 18 March, in a period of 182 days.
    assert bond["accrued"].item() == pytest.approx(2 * 72 / 182, abs=1e-5)


def test_a_stated_currency_outweighs_a_match_by_terms():
    quotes = ladder("2024-03-14", 12)
    twin = quotes.loc[[5], ["coupon", "maturity"]].assign(currency="USD")
    with pytest.raises(tf.InputError, match="is in USD, and the curve is in GBP"):
        tf.price_bonds(twin, quotes, "gilt")


def test_a_file_of_names_alone_is_priced_and_an_unknown_one_is_named(write):
    quotes = ladder("2024-03-14", 12).assign(name=[f"UKT 4 07/{24 + n}" for n in range(12)])
    priced = tf.price_bonds(write("name\nUKT 4 07/30\nUKT 4 07/27\n"), quotes, "gilt")
    assert priced.bonds["id"].tolist() == ["B6", "B3"]
    with pytest.raises(tf.InputError, match=r"row 3 \(B99\): the source does not know"):
        tf.price_bonds(write("id\nB1\nB99\n"), quotes, "gilt")


def test_a_companys_bond_of_28_february_pays_on_28_august():
    # 100 days on 30/360 from 28 August; from the 31st it would be 98.
    assert tf.Bond(3.6, "2033-02-28", market="us-corporate").accrued("2025-12-08") == pytest.approx(
        1
    )


def test_a_funds_file_gets_one_warning_that_says_why(market_data):
    file = market_data / "other/corporate_fund_holdings.csv.gz"
    with pytest.warns(tf.TermfitWarning) as caught:
        quotes = tf.read_quotes(file, date="2025-12-17")
    assert ["to a call" in str(one.message) for one in caught] == [True]
    assert (quotes["status"] == "cash").sum() == 2


def test_a_holding_whose_yield_belies_its_price_is_not_said_to_be_left_out():
    book = tf.read_quotes(ladder("2024-03-14", 12), "gilt")[
        ["id", "coupon", "maturity", "clean_price"]
    ]
    with pytest.warns(tf.TermfitWarning) as caught:
        priced = tf.price_bonds(book.assign(yield_pct=[4.0] * 11 + [5.0]), CURVE, "gilt")
    assert len(priced.bonds) == 12
    assert ["which are used" in str(one.message) for one in caught] == [True]
