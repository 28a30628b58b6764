"""Switches and butterflies between neighbouring bonds of a screen."""

import numpy as np
import pandas as pd

from termfit.errors import InputError

DEFAULT_SPREAD_BP = 0.5


def switches(
    screen: pd.DataFrame, *, spread_bp: float = DEFAULT_SPREAD_BP, reach: int = 2
) -> pd.DataFrame:
    """Pair each bond with its next `reach` neighbours by maturity; best net gain first.

    Buy 100 of ``buy`` and sell ``sell_nominal`` of ``sell``, which has the same DV01. Gains are
    in bp on that DV01: ``gross_bp`` from the screen's ``expected_bp``, and ``net_bp`` after
    paying each leg's bid-ask spread once, or `spread_bp` where the quotes give none.

    >>> import termfit as tf
    >>> screen = tf.rich_cheap(tf.fitter().fit(tf.datasets.bunds_1998()))
    >>> list(switches(screen).columns)
    ['buy', 'sell', 'sell_nominal', 'gross_bp', 'cost_bp', 'net_bp', 'buy_id', 'sell_id']
    """
    bonds = _tradable(screen, spread_bp)
    first, step = np.divmod(np.arange(len(bonds) * reach), reach)
    first, second = (legs[first + step + 1 < len(bonds)] for legs in (first, first + step + 1))
    expected = bonds["expected_bp"].to_numpy()
    swap = expected[first] < expected[second]
    buy, sell = (_legs(bonds, np.where(swap, a, b)) for a, b in ((second, first), (first, second)))
    trades = {
        "buy": buy["name"],
        "sell": sell["name"],
        "sell_nominal": 100 * buy["dv01"] / sell["dv01"],
        "gross_bp": buy["expected_bp"] - sell["expected_bp"],
        "cost_bp": buy["bid_ask_bp"] + sell["bid_ask_bp"],
    }
    return _ranked(pd.DataFrame(trades), buy_id=buy["id"], sell_id=sell["id"])


def butterflies(screen: pd.DataFrame, *, spread_bp: float = DEFAULT_SPREAD_BP) -> pd.DataFrame:
    """Set each bond against its two neighbours by maturity; best net gain first.

    Take ``side`` in 100 of ``body`` and the other side in the wings. Their DV01s sum to the
    body's and are split by maturity, so neither a parallel move nor a tilt changes the value.
    Gains and costs are as for `switches`, on the body's DV01.

    >>> import termfit as tf
    >>> len(butterflies(tf.rich_cheap(tf.fitter().fit(tf.datasets.bunds_1998()))))
    24
    """
    bonds = _tradable(screen, spread_bp)
    short, body, long = (_legs(bonds, np.arange(len(bonds) - 2) + place) for place in range(3))
    span = long["maturity_years"] - short["maturity_years"]
    share = ((long["maturity_years"] - body["maturity_years"]) / span).fillna(0.5)

    def wings(column: str) -> pd.Series:
        return share * short[column] + (1 - share) * long[column]

    gain = body["expected_bp"] - wings("expected_bp")
    trades = {
        "side": np.where(gain >= 0, "buy", "sell"),
        "body": body["name"],
        "short_wing": short["name"],
        "long_wing": long["name"],
        "short_nominal": 100 * share * body["dv01"] / short["dv01"],
        "long_nominal": 100 * (1 - share) * body["dv01"] / long["dv01"],
        "gross_bp": gain.abs(),
        "cost_bp": body["bid_ask_bp"] + wings("bid_ask_bp"),
    }
    return _ranked(
        pd.DataFrame(trades), body_id=body["id"], short_id=short["id"], long_id=long["id"]
    )


def _tradable(screen: pd.DataFrame, spread_bp: float) -> pd.DataFrame:
    """Keep the bonds whose residual means something: not outliers, nor the two ends."""
    if not spread_bp >= 0:
        raise InputError(f"`spread_bp` is a bid-ask spread in bp, 0 or more, not {spread_bp!r}.")
    sound = (screen["status"] == "ok") & ~screen["extrapolated"] & screen["expected_bp"].notna()
    return screen[sound].fillna({"bid_ask_bp": spread_bp}).sort_values(["maturity_years", "id"])


def _legs(bonds: pd.DataFrame, rows: object) -> pd.DataFrame:
    return bonds.take(rows).reset_index(drop=True)


def _ranked(trades: pd.DataFrame, **ids: pd.Series) -> pd.DataFrame:
    trades = trades.assign(net_bp=trades["gross_bp"] - trades["cost_bp"], **ids)
    return trades.sort_values("net_bp", ascending=False, kind="stable", ignore_index=True)
