"""Checks on a fitter's settings. A setting of None means "choose for me" and always passes."""

from numbers import Integral, Real

from termfit.errors import InputError


def check_like_default(name: str, value: object, default: object) -> None:
    """Refuse a switch that is not true or false, and text where the default is a number."""
    if isinstance(default, bool):
        if value not in (True, False):
            raise InputError(f"{name} must be true or false, not {value!r}.")
    elif isinstance(default, Real) and isinstance(value, str | tuple | list):
        raise InputError(f"{name} must be a number, not {value!r}.")


def check_positive(fitter: object, *names: str) -> None:
    """Refuse settings that are not numbers above 0."""
    for name in names:
        value = getattr(fitter, name)
        if value is not None and not (isinstance(value, Real) and 0 < float(value) < float("inf")):
            raise InputError(f"{name} must be a number above 0, not {value!r}.")


def check_count(fitter: object, name: str, *, least: int = 1, most: int) -> None:
    """Refuse a setting that is not a whole number in this range."""
    value = getattr(fitter, name)
    if value is not None and not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}.")


def check_rate(fitter: object, name: str) -> None:
    """Refuse a setting that is not a plausible decimal rate."""
    value = getattr(fitter, name)
    if value is not None and not (isinstance(value, Real) and -0.2 <= float(value) <= 0.5):
        raise InputError(f"{name} is a decimal rate, such as 0.025 for 2.5%, not {value!r}.")
