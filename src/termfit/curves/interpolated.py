"""A curve through given discount factors."""

from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats, as_floats
from termfit.curves.curve import Curve
from termfit.errors import InputError, check_choice


@dataclass(frozen=True, eq=False)
class InterpolatedCurve(Curve, tag="interpolated"):
    """Discount factors at rising times, in years or as dates, joined by a named scheme.

    >>> round(InterpolatedCurve([1, 2], [0.9, 0.4]).discount(1.5), 12)
    0.6
    """

    times: Floats
    discounts: Floats
    method: str = "log-linear"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(self.method, ["log-linear"], "interpolation scheme")
        times, discounts = self.years(self.times), as_floats(self.discounts, "Discount factors")
        if (np.diff(times, prepend=0) <= 0).any() or (discounts <= 0).any():
            raise InputError("Times must rise from above 0, and discount factors be above 0.")
        self._set(times=times, discounts=discounts, horizon=float(times[-1]))

    def _log_discount(self, times: Floats) -> Floats:
        return np.interp(times, np.append(0, self.times), np.append(0, np.log(self.discounts)))

    def _log_discount_slope(self, times: Floats) -> Floats:
        slopes = np.diff(np.log(self.discounts), prepend=0) / np.diff(self.times, prepend=0)
        return slopes[np.minimum(np.searchsorted(self.times, times, "right"), len(slopes) - 1)]
