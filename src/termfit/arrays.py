"""Array types, and the few array idioms that every layer needs."""

from dataclasses import MISSING, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from termfit.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Days = NDArray[np.datetime64]
# A table before it is a DataFrame, which costs more to make than a small table's arithmetic.
Columns = dict[str, NDArray[Any]]

BP = 1e-4


def as_floats(values: Any, what: str) -> Floats:
    """Return finite floats, or name the first value that is not one."""
    try:
        floats = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers: {error}.") from None
    if not np.isfinite(floats).all():
        first = np.flatnonzero(~np.isfinite(floats))[0]
        raise InputError(
            f"{what} must be finite, but the value at position {first} is {floats.flat[first]}. "
            "Correct it or leave it out."
        )
    return floats


def is_absent(value: Any) -> bool:
    """Tell whether one value is None, NaN, NaT or pandas' NA, which is neither equal nor not."""
    same = value == value
    return value is None or (same is not True and same is not np.True_ and np.ndim(same) == 0)


def absent_to_defaults(terms: Any) -> None:
    """Take a missing value in a frozen dataclass's optional field as if it were not given."""
    for field in fields(terms):
        if field.default is not MISSING and is_absent(getattr(terms, field.name)):
            object.__setattr__(terms, field.name, field.default)


def plain(values: Any) -> Any:
    """Return a float for a single value and the array itself otherwise."""
    return float(values) if np.ndim(values) == 0 else values


def ragged(counts: Ints) -> tuple[Ints, Ints]:
    """For rows of these lengths laid end to end, give each entry's row and its place in it."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def rms(values: Floats) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.square(values).mean()))


def median(values: Floats) -> float:
    """Do as `np.median`, at a fifth of its cost on a day's bonds."""
    ordered, half = np.sort(values), len(values) // 2
    if not len(values) or np.isnan(ordered[-1]):
        return np.nan
    return float(ordered[half] + ordered[~half]) / 2


def text_columns(table: Any, names: list[str]) -> Columns:
    """Return a DataFrame's columns as arrays of Python objects."""
    return {name: np.asarray(table[name].array, object) for name in names}


def stack(tables: list[Columns]) -> Columns:
    """Lay tables of the same columns end to end."""
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
