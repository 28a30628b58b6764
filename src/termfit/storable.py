"""The classes that a curve file may hold."""

from typing import Any, ClassVar

STORABLE: dict[str, type["Storable"]] = {}


def since(version: int, *, before: object) -> dict[str, Any]:
    """Return the metadata of a field that this version of the curve file added.

    A file without the field stands for the value `before`, so that value is not written.
    """
    return {"since": version, "before": before}


class Storable:
    """A frozen dataclass that is saved field by field under a tag.

    ``class Flat(Curve, tag="flat")`` makes a class storable. The tag and the field names are part
    of the file format: once released they stay, and a new field is marked by `since`.
    """

    tag: ClassVar[str] = ""

    def __init_subclass__(cls, tag: str = "", **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls.tag = tag
        if tag:
            STORABLE[tag] = cls

    def _set(self, **fields: Any) -> None:
        """Normalise fields of a frozen instance, or fill its caches, while it is being made."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)
