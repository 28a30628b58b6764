"""Linear algebra on one thread."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def one_thread() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread within a ``with`` block.

    On matrices this small its threads only wait for each other, many times over on a busy
    machine, and their number would change the last bits of a result.
    """
    limit: AbstractContextManager[Any] = _pools().limit(limits=1, user_api="blas")
    return limit


@cache
def _pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
