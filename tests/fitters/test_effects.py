import numpy as np
import pandas as pd
import pytest

import termfit as tf
from tests.markets import TENORS, TRUE_CURVE, invented_market, moved, priced

ROWS = np.arange(60)
RANDOM = np.random.default_rng(3)
COLUMNS = {
    "green": ROWS % 7 == 3,
    "amount": RANDOM.uniform(2, 40, 60),
    "desk": np.where(ROWS % 4 == 1, "east", "west"),
    "issue_date": pd.to_datetime(
        np.where(np.isin(ROWS, [10, 18, 29, 46]), "2023-12-01", "1995-01-01")
    ),
}
MARKET = invented_market(60, **COLUMNS)
PREMIUMS = {
    "green": -6.0 * COLUMNS["green"],
    "amount": -4 * np.log(COLUMNS["amount"] / np.median(COLUMNS["amount"])),
    "desk": 5.0 * (COLUMNS["desk"] == "east"),
    "newest": -8.0 * np.isin(ROWS, [10, 18, 29, 46]),
    "coupon": 5
    * np.log((MARKET.instruments["coupon"].to_numpy() / 100 + 0.005) / (MARKET.yields + 0.005)),
}


@pytest.mark.parametrize("method", ["kernel-ridge", "svensson", "bspline"])
@pytest.mark.parametrize("effect", PREMIUMS)
def test_a_planted_effect_is_found_and_kept_out_of_the_curve(method, effect):
    matrix = priced(MARKET, noise_bp=0.3, premium_bp=PREMIUMS[effect])
    curve = tf.fitter(method, effects=[effect]).fit(matrix)
    np.testing.assert_allclose(curve.effects[f"{effect}_bp"], PREMIUMS[effect], atol=1.2)
    np.testing.assert_allclose(curve.zero(TENORS[1:]), TRUE_CURVE.zero(TENORS[1:]), atol=1.2e-4)


def test_an_effect_that_is_not_there_shrinks_to_zero():
    curves = [
        tf.fitter("bspline", effects="auto").fit(priced(MARKET, noise_bp=2, seed=s))
        for s in range(8)
    ]
    sizes = pd.DataFrame([curve.effects.drop(columns="id").abs().max() for curve in curves])
    assert list(sizes) == ["coupon_bp", "newest_bp", "green_bp", "amount_bp"]
    assert (sizes == 0).to_numpy().mean() > 0.7


def test_fair_value_of_unseen_bonds_uses_their_effects_and_not_their_prices(tmp_path):
    matrix = priced(MARKET, noise_bp=0.3, premium_bp=PREMIUMS["coupon"] + PREMIUMS["desk"])
    seen, unseen = matrix.take(ROWS % 5 != 2), matrix.take(ROWS % 5 == 2)
    curve = tf.fitter("kernel-ridge", effects=["coupon", "desk"]).fit(seen)

    def error_bp(prices):
        return 1e4 * np.sqrt(np.mean(((prices - unseen.prices) / unseen.dollar_durations) ** 2))

    assert error_bp(curve.fair_price(unseen)) < 0.8 < 2 < error_bp(curve.price(unseen))
    assert (
        curve.fair_price(moved(unseen, 3, points=9)).tolist() == curve.fair_price(unseen).tolist()
    )
    curve.save(tmp_path / "curve.json")
    assert (
        tf.load_curve(tmp_path / "curve.json").fair_price(unseen).tolist()
        == curve.fair_price(unseen).tolist()
    )


def test_own_cashflows_show_their_coupons():
    matrix = priced(MARKET, noise_bp=0.3, premium_bp=PREMIUMS["coupon"])
    bare = tf.CashflowMatrix.from_arrays(matrix.times, matrix.flows, matrix.prices)
    fitter = tf.fitter("kernel-ridge", effects="coupon")
    np.testing.assert_allclose(
        fitter.fit(bare).fair_price(bare), fitter.fit(matrix).fair_price(matrix)
    )
