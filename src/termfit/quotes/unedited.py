"""Which rows of a table are still as they were priced, told by their contents.

The record is kept here and not on the table: a column would show in the user's files, and
`pd.concat` drops ``attrs`` that differ. A table from another process is priced anew.
"""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from termfit.arrays import Mask
from termfit.conventions.markets import Market

# The market, the columns' types and a hash of each row, for the tables that were priced last.
_PRICED: deque[tuple[Market, list[Any], NDArray[Any]]] = deque(maxlen=16)


def remember(quotes: pd.DataFrame, market: Market) -> None:
    """Record that these rows have just been priced."""
    _PRICED.append((market, [*quotes.dtypes.items()], _row_hashes(quotes)))


def unedited_rows(quotes: pd.DataFrame, market: Market) -> tuple[Mask, bool]:
    """Tell which rows are as they were priced for this market, and whether the whole table is."""
    columns = [*quotes.dtypes.items()]
    known = [rows for *priced_as, rows in _PRICED.copy() if priced_as == [market, columns]]
    if not known:
        return np.zeros(len(quotes), dtype=bool), False
    hashes = _row_hashes(quotes)
    if any(np.array_equal(hashes, rows) for rows in known):
        return np.ones(len(quotes), dtype=bool), True
    # NumPy 2.0 overflows if it looks up a lone hash of 64 bits in a table.
    return np.isin(hashes, np.concatenate(known), kind="sort"), False


def _row_hashes(quotes: pd.DataFrame) -> NDArray[Any]:
    hashes = np.zeros(len(quotes), dtype=np.uint64)
    for _, column in quotes.items():
        hashes = pd.util.hash_array(hashes ^ _as_bits(column))
    return hashes


def _as_bits(column: pd.Series) -> NDArray[Any]:
    """Return 64 bits for each cell: a number's or a date's own, or else a hash."""
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "fiM" and dtype.itemsize == 8:
        return np.asarray(column).view(np.uint64)
    # A user's own column may hold anything, even what cannot be hashed.
    cells = column.astype(str) if dtype == np.dtype(object) else column
    if cells.dtype.kind != "O":
        return np.asarray(pd.util.hash_pandas_object(cells, index=False))
    codes, distinct = pd.factorize(cells)
    with_blank = np.append(np.asarray(distinct, dtype=object), [None])
    return np.asarray(pd.util.hash_array(with_blank)[codes])
