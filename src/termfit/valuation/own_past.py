"""How far from the curve a bond should trade today, to judge by its last quote and its neighbours.

Its last yield is moved as its neighbours' have moved since, by a Gaussian process in log maturity
(Rasmussen and Williams, 2006, chapters 2 and 5). What that leaves over today's curve is its
residual, brought up to date. Errors are measured by leaving out each of today's quotes in turn.
Everything here is in basis points of quoted yield.
"""

import datetime as dt

import numpy as np
import pandas as pd

from termfit.arrays import Floats, Mask
from termfit.conventions.dates import as_date
from termfit.fitters.weights import robust_scale
from termfit.history.curve_sources import CurveSource
from termfit.threads import one_thread
from termfit.valuation.known_bonds import last_quoted, residuals_on

HALF_LIFE_DAYS = 730
SHORT_END = ("bill", "short")
_LEAST_PEERS = 5
# Under this many years to run, noise in the price outweighs noise in the yield.
_NOISY_YEARS = 1.0
# The variances of the smooth move, over that of the noise, among which the likeliest is taken.
_SIZES = 10 ** np.arange(-1, 5.1, 0.5)
# Errors are compared over this range of log maturity, and the whole market counts as one neighbour.
_NEIGHBOURHOOD, _POOLED_WEIGHT = 0.3, 1.0
# A figure is a slip, and no guide, if it is this many standard deviations out and this large.
_STRAY_SDS, _STRAY_RESIDUAL, _STRAY_MOVE = 10, 50.0, 10.0


def expected_residuals(source: CurveSource, date: dt.date, bonds: pd.DataFrame) -> pd.DataFrame:
    """Return each bond's ``residual_bp``, its ``standard_error_bp``, and when it was last quoted.

    `bonds` has ``id``, ``maturity_years``, ``family`` and ``fitted_bp``, its yield on the curve.
    ``effect_bp`` is what is expected of a bond with no past. A bond's own quote of today, and
    anything later, is never used.
    """
    fitted = residuals_on(source, date, held_out=True)
    result = pd.DataFrame(
        {"residual_bp": bonds["effect_bp"], "standard_error_bp": np.nan, "last_quoted": pd.NaT}
    )
    if fitted is None:
        return result
    today = _sound(fitted)
    for family, alike in bonds.groupby("family"):
        peers = _peers(today, alike)
        # The short end is a market of its own, of which the bonds' errors say nothing.
        if family not in SHORT_END and len(peers) < _LEAST_PEERS:
            peers = today[today["family"] != "strip"]
        result.loc[alike.index, "standard_error_bp"] = _errors_without_a_past(peers, alike)
    last = last_quoted(source, date).reindex(bonds["id"]).set_axis(bonds.index)
    for (day, _), alike in bonds.groupby([last, "family"]):
        if (earlier := residuals_on(source, as_date(day))) is None:
            continue
        then = _sound(earlier)
        if (alike := alike[alike["id"].isin(then.index)]).empty:
            continue
        before = result.loc[alike.index]
        carried, variance, lasting = _carried(today, then, alike, before["standard_error_bp"])
        weight = lasting * 0.5 ** ((date - as_date(day)).days / HALF_LIFE_DAYS)
        # Where there is no error without a past, the part that has faded is itself the doubt.
        faded = before["standard_error_bp"].fillna(pd.Series(np.abs(carried), alike.index))
        error = np.sqrt(weight * variance + ((1 - weight) * faded) ** 2)
        result.loc[alike.index, "residual_bp"] += weight * (carried - before["residual_bp"])
        result.loc[alike.index, "standard_error_bp"] = error
        result.loc[alike.index, "last_quoted"] = pd.Timestamp(as_date(day))
    return result


def _sound(residuals: pd.DataFrame) -> pd.DataFrame:
    """Keep the quotes that a fit used, and those beside it, by id."""
    rows = residuals[(residuals["status"] == "ok") | (residuals["family"] == "strip")]
    rows = rows.drop_duplicates("id", keep=False)
    stray = np.zeros(len(rows), dtype=bool)
    # An old bond near maturity can stand 100 bp off for weeks, at a small gap in price.
    sizes = rows["residual_bp"].to_numpy(float) / _noise(rows["maturity_years"].to_numpy(float))
    for places in rows.groupby("family").indices.values():
        stray[places] = _strays(sizes[places], _STRAY_RESIDUAL)
    return rows[~stray].set_index("id")


def _noise(years: Floats) -> Floats:
    """Return the noise in a yield, in units of a long bond's."""
    return np.asarray(np.hypot(1, _NOISY_YEARS / years))


def _strays(errors: Floats, least: float) -> Mask:
    return np.asarray(np.abs(errors) > max(_STRAY_SDS * robust_scale(errors), least))


def _peers(quotes: pd.DataFrame, alike: pd.DataFrame) -> pd.DataFrame:
    return quotes[quotes["family"] == alike["family"].iloc[0]]


def _errors_without_a_past(peers: pd.DataFrame, bonds: pd.DataFrame) -> Floats:
    """Take the held-out errors nearby. They grow outside the quotes, and are unknown far out."""
    peers = peers.dropna(subset="held_out_bp")
    if len(peers) < 2:
        return np.full(len(bonds), np.nan)
    known, years = (table["maturity_years"].to_numpy(float) for table in (peers, bonds))
    errors = np.sqrt(_nearby_variance(known, peers["held_out_bp"].to_numpy(float), years))
    beyond = np.maximum(years / known.max(), 1)
    widened = errors * np.sqrt(np.maximum(known.min() / years, 1)) * beyond**2
    return np.where(beyond > 1.5, np.nan, widened)


def _nearby_variance(known: Floats, errors: Floats, years: Floats) -> Floats:
    """Return the variance of the next error at each maturity: Student's, as neighbours are few."""
    weights = np.exp(-0.5 * (np.log(years[:, None] / known) / _NEIGHBOURHOOD) ** 2)
    weights += _POOLED_WEIGHT / len(known)
    count = weights.sum(axis=1)
    return np.asarray(weights @ errors**2 / count * (1 + 1 / count))


def _carried(
    today: pd.DataFrame, then: pd.DataFrame, bonds: pd.DataFrame, plain_errors: pd.Series
) -> tuple[Floats, Floats, float]:
    """Return the bonds' residuals brought up to date, their variance, and the share that lasts."""
    peers = _peers(today, bonds)
    peers, own = peers[peers.index.isin(then.index)], then.loc[bonds["id"]]
    if len(peers) < _LEAST_PEERS:
        return own["residual_bp"].to_numpy(float), plain_errors.to_numpy(float) ** 2, 1.0
    moves = 100 * (peers["yield_pct"] - then["yield_pct"].reindex(peers.index))
    years = bonds["maturity_years"].to_numpy(float)
    while True:
        known = peers["maturity_years"].to_numpy(float)
        move, spread, missed, room = _smooth(known, moves[peers.index].to_numpy(float), years)
        surprises = missed / np.sqrt(room)
        worst = np.argmax(np.abs(surprises))
        if len(peers) == _LEAST_PEERS or not _strays(surprises, _STRAY_MOVE)[worst]:
            break
        peers = peers.drop(peers.index[worst])
    # A bond that is quoted today takes the move that the others give it.
    place = peers.index.get_indexer(bonds["id"])
    move = np.where(place < 0, move, (moves[peers.index].to_numpy(float) - missed)[place])
    spread = np.where(place < 0, spread, room[place])
    carried = 100 * own["yield_pct"].to_numpy(float) + move - bonds["fitted_bp"].to_numpy(float)
    seen = peers["residual_bp"].to_numpy(float)
    foreseen = (seen - missed) / room
    slope = (foreseen @ seen) / max(foreseen @ (seen - missed), 1e-12)
    return carried, spread * _nearby_variance(known, surprises, years), float(np.clip(slope, 0, 1))


def _smooth(known: Floats, moves: Floats, years: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the move at `years`, and each known one's leave-one-out error, with their variances.

    The variances are in units of the noise of a long bond.
    """
    noise = _noise(known)
    with one_thread():
        values, vectors = np.linalg.eigh(_kernel(known, known) / np.outer(noise, noise))
        vectors, level = vectors / noise[:, None], np.median(moves)
        turned = vectors.T @ (moves - level)
        totals = 1 + _SIZES[:, None] * np.maximum(values, 0)
        scales = np.mean(turned**2 / totals, axis=1) + 1e-12
        best = np.argmin(len(moves) * np.log(scales) + np.log(totals).sum(axis=1))
        size, total = _SIZES[best], totals[best]
        across = size * _kernel(years, known) @ vectors
        room = 1 / (vectors**2 @ (1 / total))
        spread = _noise(years) ** 2 + size - across**2 @ (1 / total)
        return level + across @ (turned / total), spread, room * (vectors @ (turned / total)), room


def _kernel(first: Floats, second: Floats) -> Floats:
    """Matérn's of order 3/2."""
    distance = np.abs(np.log1p(first)[:, None] - np.log1p(second))
    return np.asarray((1 + distance) * np.exp(-distance))
