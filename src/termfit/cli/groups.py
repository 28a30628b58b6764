"""Options that several commands share, declared once as the fields of a dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Annotated, Any

import typer

from termfit.cli.wording import VOICE, Voice

Command = Callable[..., None]
_VERBOSE = inspect.Parameter(
    "verbose",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, typer.Option("--verbose", help="Print every note.")],
)
# Few files need these, so the help lists them after the options that choose what a command does.
_FOR_ODD_FILES = (
    *("strict", "sheet", "columns", "date_order", "decimal", "price", "rate_unit"),
    *("instrument", "index", "encoding"),
)


def without(*names: str) -> Callable[[Command], Command]:
    """Mark the options of a command's groups that it has no use for. They keep their defaults."""

    def marked(command: Command) -> Command:
        vars(command)["without"] = names
        return command

    return marked


def with_option_groups(command: Command) -> Command:
    """Show Typer each dataclass parameter as its fields, and hand the command the dataclass.

    Every command also gets ``--verbose``, and messages in the words of its own options.
    """
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat.extend(inspect.signature(groups[name]).parameters.values())
        else:
            flat.append(parameter)

    flat = [one for one in (*flat, _VERBOSE) if one.name not in vars(command).get("without", ())]
    flat.sort(key=lambda one: one.name in _FOR_ODD_FILES)

    @wraps(command)
    def run(**values: Any) -> None:
        VOICE.set(Voice(tuple(values), values.pop("verbose", False)))
        built = {
            name: group(**{f.name: values.pop(f.name, f.default) for f in fields(group)})
            for name, group in groups.items()
        }
        command(**values, **built)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run
