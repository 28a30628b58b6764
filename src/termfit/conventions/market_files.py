"""A market's conventions from a TOML file."""

import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from termfit.errors import InputError, check_choice

Conventions = TypeVar("Conventions")


def from_file(kind: type[Conventions], path: Path) -> Conventions:
    """Build a dataclass from a file of its fields. Its name is the file's, unless one is given."""
    declared: Any = kind
    try:
        settings: dict[str, Any] = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        if settings.pop("version", 1) != 1:
            raise InputError("its version is not 1; upgrade termfit to read it")
        for key in settings:
            check_choice(key, [setting.name for setting in fields(declared)], "market setting")
        return kind(**{"name": path.stem, **settings})
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"Cannot use the market file {path}: {error}") from None
