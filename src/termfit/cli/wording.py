"""The library's messages, as the running command should word them.

The library names a remedy as a Python keyword in backticks, such as `robust=True`. Stored warnings
are then the same whoever made them, and only this file knows the flags.
"""

import re
import sys
from collections.abc import Collection
from contextvars import ContextVar
from dataclasses import dataclass

from termfit.errors import Detail

CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_KEYWORD = re.compile(r"`(Selection\()?(\w+)(?:=([^`]*))?(?(1)\))`")


@dataclass(frozen=True)
class Voice:
    """A command's options, by their Python names, and whether it was asked to say everything."""

    options: Collection[str] = ()
    verbose: bool = False

    def worded(self, text: str) -> str | None:
        """Return a message with this command's own remedies, or None if it should be left out."""
        if isinstance(text, Detail) and not self.verbose:
            return None
        return _KEYWORD.sub(self._remedy, text)

    def _remedy(self, keyword: re.Match[str]) -> str:
        _, name, value = keyword.groups("")
        flag, bare = name.replace("_", "-"), re.sub(r'[{}"]', "", value.replace(": ", "="))
        if name in self.options:
            switches = {"True": f"--{flag}", "False": f"--no-{flag}"}
            return switches.get(value, f"--{flag} {bare}".rstrip())
        if keyword[3] is None:
            return keyword[0]
        in_toml = {"True": "true", "False": "false"}.get(value, value.replace(": ", " = "))
        if "config" in self.options:
            from termfit.publication.config import table_of

            under = f" under [{table}]" if (table := table_of(name)) else ""
            return f"{name} = {in_toml or '...'}{under} in the config"
        if "settings" in self.options:
            return f"--set {name}={re.sub(r'[() ]', '', in_toml) or '...'}"
        return keyword[0]


VOICE: ContextVar[Voice] = ContextVar("voice")


def worded(text: str) -> str:
    """Return a message with the running command's remedies, for a page or a table."""
    return _KEYWORD.sub(VOICE.get(Voice())._remedy, text)


def note(text: str) -> None:
    """Tell the user something on standard error, with no control codes from their files."""
    if (said := VOICE.get(Voice()).worded(text)) is not None:
        sys.stderr.write(CONTROL.sub(" ", said) + "\n")
