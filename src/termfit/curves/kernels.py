"""Bases made of a kernel centred on each payment time."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from termfit.arrays import Floats
from termfit.curves.bases import Basis


@dataclass(frozen=True, eq=False)
class KernelBasis(Basis):
    """``k(t, u)`` for each centre u, with one shape parameter in 1/years."""

    centres: Floats
    alpha: float

    @abstractmethod
    def kernel(self, s: Floats, t: Floats) -> Floats:
        """Evaluate the kernel on arrays that broadcast."""

    def values(self, times: Floats) -> Floats:
        return self.kernel(times[:, None], self.centres)


@dataclass(frozen=True, eq=False)
class SmoothnessKernel(KernelBasis, tag="smoothness-kernel"):
    """Filipovic, Pelger and Ye's kernel, whose norm is the integral of ``d''^2 exp(alpha t)``."""

    def kernel(self, s: Floats, t: Floats) -> Floats:
        a = self.alpha
        # Both exponentials are monotone, so they are taken before the arrays are crossed.
        ends = np.exp(-a * s) + np.exp(-a * t)
        rise = np.minimum(-np.expm1(-a * s), -np.expm1(-a * t))
        return np.asarray((2 / a * rise - np.minimum(s, t) * ends) / a**2)

    def slopes(self, times: Floats) -> Floats:
        a, t, u = self.alpha, times[:, None], self.centres
        own, centre = np.exp(-a * t), np.exp(-a * u)
        return np.where(t < u, (own - centre) / a**2 + t * own / a, u * own / a)


@dataclass(frozen=True, eq=False)
class WilsonKernel(KernelBasis, tag="wilson-kernel"):
    """``H(t, u) = a min - exp(-a max) sinh(a min)``, as EIOPA writes Wilson's function."""

    def kernel(self, s: Floats, t: Floats) -> Floats:
        a = self.alpha
        apart, together = np.exp(-a * np.abs(s - t)), np.exp(-a * s) * np.exp(-a * t)
        return np.asarray(a * np.minimum(s, t) - (apart - together) / 2)

    def slopes(self, times: Floats) -> Floats:
        a, t, u = self.alpha, times[:, None], self.centres
        apart, together = np.exp(-a * np.abs(t - u)), np.exp(-a * (t + u))
        return np.asarray(a * np.where(t < u, 1 - (apart + together) / 2, (apart - together) / 2))
