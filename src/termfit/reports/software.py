"""The versions that an output was made with."""

import platform
from importlib import metadata

_PACKAGES = ("termfit", "numpy", "scipy", "pandas", "holidays")


def versions() -> dict[str, str]:
    """Return the versions of the software that a figure depends on."""
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def version(package: str) -> str:
    """Return a package's version. A source tree on the path has none."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(source tree)"
