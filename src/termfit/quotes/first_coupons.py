"""What a publisher's accrued interest shows: the settlement lag, and first coupon periods."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Days, Floats, Ints, Mask
from termfit.conventions.dates import NO_DATE, days_between
from termfit.errors import Detail, listing
from termfit.instruments.coupons import CouponPosition
from termfit.quotes.published import Published
from termfit.quotes.quote_table import WHEN_ISSUED, QuoteTable, scatter

# With fewer bonds on a day, a disagreement of most of them may still be chance.
_QUORUM = 4
_WEEK = 5
# Another settlement day or day count moves accrued interest by up to so many days' worth.
_SLIP_DAYS = 4


def reconcile(
    table: QuoteTable, position: CouponPosition, dates: Days, ids: Any, published: Published
) -> CouponPosition:
    """Bring the bonds' terms into line with the accrued interest that the table gives."""
    live = table.live
    unknown = np.isnan(published.accrued) & np.isnat(position.issue_date) & (position.coupon > 0)
    if unknown.any() and position.market.odd_first_coupons:
        table.note(
            "Without accrued interest or an issue date, a first coupon period cannot be known: "
            "coupons are taken as regular. Give issue_date and first_coupon for new bonds."
        )
    if "settlement" not in table.frame:
        position, lags = _settle_as_published(position, dates, published)
        for lag, days in lags.items():
            some = f" on {listing(days)}" * (len(days) < len(np.unique(dates)))
            table.note(f"The accrued interest shows settlement at T+{lag}{some}, which is used.")
    wrong = published.disagrees(position)
    odd = wrong & (position.coupon > 0) & ~published.ignores_ex_dividend(position)
    odd &= ~_on_disagreeing_days(position, dates, published)
    if odd.any():
        agrees = np.isfinite(published.accrued) & ~wrong
        odd &= (published.accrued == 0) | ~_seasoned(position, agrees, ids)
    unissued = odd & (published.accrued == 0) & np.isnat(position.issue_date)
    # An issue date alone leaves open whether the first coupon is long; the yield may tell.
    testable = _length_assumed(position) & (published.accrued > 0) & np.isfinite(published.yields)
    rows = np.flatnonzero((odd & ~unissued) | (testable & ~wrong))
    position, notes = _recognise_first_periods(position, rows, published)
    notes[_length_assumed(position)] = "first coupon period; the first coupon date is assumed"
    table.row_notes[live] = np.where(notes == "", table.row_notes[live], notes)
    if (new := np.isin(notes, [note for note in set(notes) if "recognised" in note])).any():
        table.note(
            Detail(
                f"The accrued interest puts {listing(dict.fromkeys(ids[new]))} in a first "
                "coupon period. If one is not a new bond, check its coupon and maturity."
            )
        )
    if any(note.endswith("assumed") for note in set(notes)):
        table.note("A first coupon date is assumed for some new bonds; see the note column.")
    if unissued.any():
        position = _borrow_first_periods(position, unissued, ids)
        table.leave_out(scatter(unissued, live, False), WHEN_ISSUED)
    return position


def _length_assumed(position: CouponPosition) -> Mask:
    """Tell which bonds are in an odd first period whose end is not stated."""
    start, first = position.first_period
    assumed = ~np.isnat(position.issue_date) & np.isnat(position.first_coupon)
    assumed &= (position.next_number == first) & (start != position.cycle.date(first + 1))
    return np.asarray(assumed & (position.coupon > 0) & (position.cycle.next_after(start) > 0))


def _on_disagreeing_days(position: CouponPosition, dates: Days, published: Published) -> Mask:
    """Tell which rows fall on a day when most accrueds disagree: a convention is wrong then."""
    telling, wrong = _tally(position, dates, published)
    return (telling >= _QUORUM) & (wrong > telling / 2)


def _tally(position: CouponPosition, dates: Days, published: Published) -> tuple[Ints, Ints]:
    """Count, on each row's day, the bonds that have an accrued and those where it disagrees."""
    _, day = np.unique(dates, return_inverse=True)
    telling = np.bincount(day, np.isfinite(published.accrued) & (position.coupon > 0))
    return telling[day], np.bincount(day, published.disagrees(position))[day]


def _settle_as_published(
    position: CouponPosition, dates: Days, published: Published
) -> tuple[CouponPosition, dict[int, Days]]:
    """Where another settlement lag explains a day's accrueds, take it. Return each lag's days."""
    telling, wrong = _tally(position, dates, published)
    # Another lag must explain at least two bonds, and half of them.
    tolerated = np.minimum(telling / 2, telling - 2)
    unexplained, taken = (telling > 1) & (wrong > telling / 2), {}
    # One bond's history is judged as a whole. A first period can mimic a lag, but not over a
    # weekend, so that takes a week of rows.
    alone = (telling == 1) & np.isfinite(published.accrued) & (position.coupon > 0)
    alone &= alone.sum() >= _WEEK and wrong[alone].mean() > 0.5
    unexplained |= alone
    for lag in (2, 3, 1, 0):
        if not unexplained.any():
            break
        days = position.market.calendar.advance(dates, lag)
        trial = replace(position, settlement=np.where(days < position.maturity, days, dates))
        left = _tally(trial, dates, published)[1]
        throughout = left[alone].sum() <= alone.sum() // 10
        explained = unexplained & np.where(alone, throughout, left <= tolerated)
        if explained.any():
            settlement = np.where(explained, trial.settlement, position.settlement)
            position = replace(position, settlement=settlement)
            unexplained ^= explained
            taken[lag] = np.unique(dates[explained])
    return position, taken


def _recognise_first_periods(
    position: CouponPosition, rows: Ints, published: Published
) -> tuple[CouponPosition, NDArray[Any]]:
    """Give `rows` the issue and first coupon dates that reproduce their published accrued.

    Each row is judged on its own figures, so later dates never change an earlier one. A first
    period is not made up where the yield, or the market's habit, says that coupons are regular.
    Return the bonds, and a note on each row whose terms changed.
    """
    notes = np.full(len(position.coupon), "", dtype=object)
    regular = position.take(rows).with_first_period(NO_DATE, NO_DATE)
    is_regular = ~published.disagrees(regular, rows)
    likely, other = _candidates(regular, published.accrued[rows])
    by_accrued = [~published.disagrees(bonds, rows) for bonds in (likely, other)]
    by_yield = [_gives_yield(bonds, rows, published) for bonds in (likely, other)]
    take_other = by_accrued[1] & (~by_accrued[0] | (by_yield[1] & ~by_yield[0]))
    first_coupon = np.where(take_other, other.first_coupon, likely.first_coupon)
    # A stated issue date outweighs a reading that puts the issue over a year later.
    recent = ~(likely.issue_date - position.issue_date[rows] > np.timedelta64(366, "D"))
    odd = (by_accrued[0] | by_accrued[1]) & recent & ~is_regular
    confirmed = np.where(take_other, by_yield[1], by_yield[0])
    odd &= _may_be_odd(regular, likely.issue_date, confirmed, rows, published)
    unsure = by_accrued[0] & by_accrued[1] & (by_yield[0] == by_yield[1])
    unsure &= likely.first_coupon != other.first_coupon

    issue_dates, first_coupons = position.issue_date.copy(), position.first_coupon.copy()
    issue_dates[rows[odd]], first_coupons[rows[odd]] = likely.issue_date[odd], first_coupon[odd]
    issue_dates[rows[is_regular]] = first_coupons[rows[is_regular]] = NO_DATE
    notes[rows[is_regular]] = "accrues regularly, whatever its issue date says"
    notes[rows[odd]] = "first coupon period, recognised from the accrued"
    notes[rows[odd & unsure]] += "; the first coupon date is assumed"
    return position.with_first_period(issue_dates, first_coupons), notes


def _seasoned(position: CouponPosition, agrees: Mask, ids: Any) -> Mask:
    """Tell which rows follow one on which their bond accrued regularly: it is not new."""
    regular = agrees & np.isnat(position.issue_date) & (position.accrued() > 0)
    days = pd.Series(position.settlement).where(regular)
    bond = [ids, position.coupon, position.maturity]
    return np.asarray(days.groupby(bond).transform("min").to_numpy() < position.settlement)


def _borrow_first_periods(position: CouponPosition, rows: Mask, ids: Any) -> CouponPosition:
    """Give when-issued `rows`, which accrue nothing yet, the dates that their bond shows later."""
    known = pd.DataFrame({"issue": position.issue_date, "first": position.first_coupon})
    later = known.groupby(ids).transform("first").to_numpy().astype("datetime64[D]")
    rows = rows & (later[:, 0] >= position.settlement)
    return position.with_first_period(
        np.where(rows, later[:, 0], position.issue_date),
        np.where(rows, later[:, 1], position.first_coupon),
    )


def _may_be_odd(
    regular: CouponPosition, issue: Days, confirmed: Mask, rows: Ints, published: Published
) -> Mask:
    """Weigh a first period that gives the accrued against a mere slip in that figure."""
    gap = published.accrued[rows] - regular.accrued()
    daily = regular.coupon / 365
    with np.errstate(all="ignore"):
        yields = regular.cashflows()[0].yields(published.dirty_price[rows] - gap)
    refuted = np.abs(yields - published.yields[rows]) <= published.yield_tolerance
    # Some day of issue gives any figure that is rounded to a day's interest.
    telling = (published.accrued_tolerance[rows] < daily / 10) & (np.abs(gap) > _SLIP_DAYS * daily)
    usual = regular.market.odd_first_coupons & (issue != regular.period[0])
    return np.asarray((confirmed & ~refuted) | ((telling | usual) & (confirmed | ~refuted)))


def _candidates(regular: CouponPosition, accrued: Floats) -> tuple[CouponPosition, CouponPosition]:
    """Return the bonds with the market's usual first coupon, then with the other length."""
    cycle, number = regular.cycle, regular.next_number
    share = np.clip(accrued * regular.market.frequency / regular.coupon, 0, 2)
    periods = cycle.periods_left(regular.settlement) + share
    whole = np.floor(periods).astype(np.int64)
    end = cycle.date(whole)
    back = np.round((periods - whole) * days_between(cycle.date(whole + 1), end))
    # Interest that began over a period before this one belongs to no first coupon.
    issue = np.maximum(end - back.astype("timedelta64[D]"), cycle.date(number + 2))
    short, long = cycle.date(number), cycle.date(np.maximum(number - 1, 0))
    began_earlier = issue < regular.period[0]
    usually_long = periods - number < regular.market.shortest_first_period
    return (
        regular.with_first_period(issue, np.where(usually_long & ~began_earlier, long, short)),
        regular.with_first_period(issue, np.where(usually_long | began_earlier, short, long)),
    )


def _gives_yield(position: CouponPosition, rows: Ints, published: Published) -> Mask:
    yields = position.cashflows()[0].yields(published.dirty_price[rows])
    return np.abs(yields - published.yields[rows]) <= published.yield_tolerance
