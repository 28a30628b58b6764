"""What code written outside the package builds on. See "Architecture and extending"."""

from termfit.curves.bases import Basis
from termfit.fitters.problem import Estimate, Linearisation, Problem
from termfit.fitters.solvers.discount import fit_discount
from termfit.fitters.solvers.gauss_newton import fit_exponent
from termfit.storable import Storable

__all__ = [
    "Basis",
    "Estimate",
    "Linearisation",
    "Problem",
    "Storable",
    "fit_discount",
    "fit_exponent",
]
