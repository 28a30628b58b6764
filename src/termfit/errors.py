"""Errors and warnings, and the wording that they share."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager


class TermfitError(Exception):
    """The base of every error that termfit raises. The message names the cause and the remedy."""


class InputError(TermfitError, ValueError):
    """A file, table, argument or setting cannot be used as given."""


class FitError(TermfitError):
    """The input is valid, but the method cannot make a sound curve of it."""


class TermfitWarning(UserWarning):
    """A result is doubtful, or part of the input was skipped."""


class Detail(str):
    """A note that holds no doubt. The command line prints it only with ``--verbose``."""


def warn(message: str) -> None:
    """Raise a `TermfitWarning` that points at the caller's code, not at the package's."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("termfit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TermfitWarning, stacklevel=level)


@contextmanager
def overheard(*, aloud: bool) -> Iterator[list[str]]:
    """Yield a list that ends up with termfit's warnings. If `aloud`, they are raised as well."""
    heard: list[str] = []
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield heard
    heard += [str(one.message) for one in caught if one.category is TermfitWarning]
    for one in caught if aloud else ():
        warnings.warn_explicit(one.message, one.category, one.filename, one.lineno)


def check_choice(name: object, choices: Collection[str], what: str, most: int = 50) -> None:
    """Refuse a name that is not among `choices`. Suggest the nearest, and list the first `most`."""
    if isinstance(name, str) and name in choices:
        return
    in_lower_case = {str(choice).lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), in_lower_case, n=1)
    hint = f" Did you mean {in_lower_case[nearest[0]]!r}?" if nearest else ""
    raise InputError(f"Unknown {what} {name!r}.{hint} Choose from: {listing(choices, most)}.")


def listing(items: Iterable[object], most: int = 5) -> str:
    """Name the first few items and count the rest, for a message."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def shortened(name: str, width: int) -> str:
    """Cut a long name in the middle, since a bond's ends hold its coupon and its year."""
    if len(name) <= width:
        return name
    _, space, words = name[-9:].partition(" ")
    end = space + words if words else name[-8:]
    return f"{name[: width - 1 - len(end)].rstrip()}~{end}"
