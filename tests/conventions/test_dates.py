"""Arrays of dates that repeat their days, as the payments of a long history do."""

import numpy as np
import pytest
import QuantLib as ql

import termfit as tf
from termfit.conventions.dates import NO_DATE, add_months

DAYS = np.datetime64("2023-12-01") + np.random.default_rng(0).integers(0, 200, (40, 30))


def by_quantlib(rule):
    return [[rule(ql.Date.from_date(day)).to_date() for day in row] for row in DAYS.tolist()]


def test_months_are_added_as_in_quantlib():
    expected = by_quantlib(lambda day: day + ql.Period(-13, ql.Months))
    assert add_months(DAYS, -13).tolist() == expected


@pytest.mark.parametrize(
    ("roll", "theirs"), [("modified-following", ql.ModifiedFollowing), ("preceding", ql.Preceding)]
)
def test_holidays_are_rolled_off_as_in_quantlib(roll, theirs):
    expected = by_quantlib(lambda day: ql.TARGET().adjust(day, theirs))
    assert tf.Calendar("target").adjust(DAYS.T, roll).T.tolist() == expected


def test_a_missing_date_stays_missing_and_moves_no_other():
    *moved, missing = add_months(np.append(DAYS, NO_DATE), 2).tolist()
    assert missing is None
    assert moved == np.ravel(by_quantlib(lambda day: day + ql.Period(2, ql.Months))).tolist()
