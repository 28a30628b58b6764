"""A publication's config, from a TOML file or a mapping with the same keys."""

import datetime as dt
import inspect
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from termfit.cashflows.selection import Selection
from termfit.conventions import markets
from termfit.conventions.market_files import as_plain
from termfit.curves.curve import KINDS
from termfit.errors import InputError, check_choice
from termfit.fitters.fitter import RULES_VERSION
from termfit.fitters.registry import fitter
from termfit.publication.gates import Gates
from termfit.publication.real_styles import real_style
from termfit.publication.rules import first_settings, first_style
from termfit.publication.sample import Sample
from termfit.publication.styles import Style, preset
from termfit.publication.toml_tables import check_keys, typed, typed_fields
from termfit.reading.price_files import read_quotes
from termfit.storage.atomic import write_text
from termfit.storage.curve_files import encode

VERSION = 1

_REQUIRED = ("style", "market", "prices", "out")
_STYLE_KEYS = ("version", "style", "settings", *(field.name for field in fields(Style)))
_KEYS = (
    *(*_REQUIRED, "reference", "title", "start", "end", "skip", "waive", "exclude", "read"),
    *("stray_prices", "rules_version", "curves", "price_index", "real"),
)
_REAL_KEYS = ("method", "settings", "tenors", "sample", "gates", "lag")
_PLAIN_STYLE_TYPES = {
    **dict.fromkeys(("name", "compounding", "par_coupons", "layout"), str),
    "tenors": tuple[float, ...],
    "warm_start": bool,
}
_PATHS = ("base", "prices", "out", "reference", "price_index")
_TABLES = {"sample": Sample, "gates": Gates}
_NOT_READ_OPTIONS = ("source", "market", "date", "reference", "layout", "curve", "price_index")
_READ_OPTIONS = [n for n in inspect.signature(read_quotes).parameters if n not in _NOT_READ_OPTIONS]


def table_of(key: str) -> str | None:
    """Name the table that holds a library keyword, or return None for a key at the top."""
    if key in (*_KEYS, *_STYLE_KEYS):
        return None
    return "read" if key in _READ_OPTIONS else "sample" if hasattr(Sample, key) else "settings"


@dataclass(frozen=True)
class Exclusion:
    """A bond, by id or name, that is left out from `start` to `end`; by default always."""

    id: str = ""
    reason: str = "excluded by request"
    start: dt.date | None = None
    end: dt.date | None = None

    def covers(self, quotes: pd.DataFrame) -> Any:
        """Tell which rows it leaves out."""
        days = quotes["date"]
        named = (quotes["id"] == self.id) | (quotes["name"] == self.id)
        return named & ~(days < pd.Timestamp(self.start)) & ~(days > pd.Timestamp(self.end))


@dataclass(frozen=True, kw_only=True)
class Config:
    """A checked config. ``config.toml`` beside this module describes each key."""

    base: Path
    style: Style
    market: markets.Market
    prices: tuple[str, ...]
    out: Path
    reference: tuple[str, ...]
    read: Mapping[str, Any]
    title: str
    start: dt.date | None
    end: dt.date | None
    skip: tuple[dt.date, ...]
    waive: tuple[dt.date, ...]
    exclude: tuple[Exclusion, ...]
    stray_prices: str
    rules_version: int
    curves: tuple[str, ...]
    price_index: tuple[str, ...]
    real: Style | None
    lag: bool | None

    @classmethod
    def of(cls, source: str | Path | Mapping[str, Any], rules_version: int = RULES_VERSION) -> Self:
        """Read a file, whose paths are relative to itself, or a mapping.

        `rules_version` is that of the release, which holds unless the config names another.
        """
        if isinstance(source, Mapping):
            return cls._of(source, Path(), rules_version)
        with _table_in(Path(source)) as table:
            return cls._of(table, Path(source).parent, rules_version)

    @classmethod
    def _of(cls, table: Mapping[str, Any], base: Path, rules_version: int) -> Self:
        _check_keys(table, (*_KEYS, *_STYLE_KEYS))
        if absent := [key for key in _REQUIRED if table.get(key) in (None, "", [])]:
            raise InputError(f"It has no {', '.join(absent)}. See: termfit publish --init")

        def value(key: str, hint: Any, default: Any = ()) -> Any:
            return typed(table.get(key, default), hint, key)

        market, read = table["market"], value("read", Mapping, {})
        if not isinstance(market, markets.Market):
            market = value("market", str)
            market = markets.market(base / market if market.endswith(".toml") else market)
        check_keys(read, _READ_OPTIONS, "key of [read]")
        strays, rules = (
            value("stray_prices", str, "hold"),
            value("rules_version", int, rules_version),
        )
        check_choice(strays, ("hold", "exclude"), "stray_prices")
        if not 1 <= rules <= RULES_VERSION:
            raise InputError(f"rules_version is {rules}. This termfit knows 1 to {RULES_VERSION}.")
        style, curves = _style(table, base, rules), _curves(table)
        of_real, index = value("real", Mapping, {}), value("price_index", tuple[str, ...])
        real = None if curves == ("nominal",) else _real(of_real, style)
        lag = typed(of_real.get("lag"), bool | None, "lag")
        if lag and not index:
            raise InputError("lag = true needs the price index. Name its file under price_index.")
        return cls(
            base=base,
            style=style,
            market=markets.as_first_released(market) if rules == 1 else market,
            prices=value("prices", tuple[str, ...]),
            out=base / Path(value("out", str)).expanduser(),
            reference=value("reference", tuple[str, ...]),
            read=read,
            title=value("title", str, f"Yield curve: {market.name}"),
            start=value("start", dt.date | None, None),
            end=value("end", dt.date | None, None),
            skip=value("skip", tuple[dt.date, ...]),
            waive=value("waive", tuple[dt.date, ...]),
            exclude=tuple(map(_exclusion, value("exclude", tuple[object, ...]))),
            stray_prices=strays,
            rules_version=rules,
            curves=curves,
            price_index=index,
            real=real,
            lag=lag,
        )

    def wants(self, date: dt.date) -> bool:
        """Tell whether a date is to be published."""
        return (self.start or date) <= date <= (self.end or date) and date not in self.skip

    def style_of(self, kind: str) -> Style:
        """Return the style of the nominal or the real curve."""
        return self.real if self.real and kind == "real" else self.style

    def selection(self, kind: str = "nominal") -> Selection:
        """Return the config's exclusions and the sample rules of that curve's style."""

        def rule(reason: str) -> Any:
            bonds = [one for one in self.exclude if one.reason == reason]
            return lambda quotes: sum(one.covers(quotes) for one in bonds) > 0

        rules = {one.reason: rule(one.reason) for one in self.exclude}
        return self.style_of(kind).sample.selection(rules)

    def settings(self) -> dict[str, Any]:
        """Return all but the paths and `lag` as plain JSON values, with every default spelt out."""
        apart = ("style", "curves", "real", "lag", *_PATHS)
        rest = {key: value for key, value in vars(self).items() if key not in apart}
        if self.real:
            rest |= {"curves": self.curves, "real": _spelt_out(self.real)}
        settings: dict[str, Any] = as_plain({**_spelt_out(self.style), **rest})
        settings["market"] = markets.recorded(self.market)
        return first_settings(settings) if self.rules_version == 1 else settings


def write_example(path: Path) -> None:
    """Write a config with every key explained. An existing file is left alone."""
    if path.exists():
        raise InputError(f"{path} exists already. Give another name, or remove it.")
    write_text(path, Path(__file__).with_name("config.toml").read_text(encoding="utf-8"))


@contextmanager
def _table_in(path: Path) -> Iterator[dict[str, Any]]:
    """Yield a TOML file's table, and name the file in whatever is found wrong with it."""
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. To write a config: termfit publish --init"
        ) from None
    except ValueError as error:
        raise InputError(
            f"{path} is not TOML in UTF-8: {error}. Write text in quotes, and paths with /."
        ) from None
    try:
        yield table
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _check_keys(table: Mapping[str, Any], known: tuple[str, ...]) -> None:
    if table.get("version", VERSION) != VERSION:
        raise InputError(f"Its version is {table['version']!r}, not {VERSION}. Upgrade termfit.")
    for name, kind in _TABLES.items():
        if misplaced := table.keys() & {field.name for field in fields(kind)}:
            raise InputError(f"{min(misplaced)} belongs under [{name}].")
        inner = table.get(name)
        if isinstance(inner, Mapping) and (misplaced := inner.keys() & {*known}):
            raise InputError(f"{min(misplaced)} belongs above [{name}] and the other tables.")
    if misplaced := table.keys() & {*_READ_OPTIONS} - {*known}:
        raise InputError(f"{min(misplaced)} belongs under [read].")
    check_keys(table, dict.fromkeys(known), "key")


def _style(table: Mapping[str, Any], base: Path, rules: int, *, nested: bool = False) -> Style:
    """Return the preset or house style that the table names, with the table's changes."""
    style = table.get("style", Style())
    if not isinstance(style, Style):
        name = typed(style, str, "style")
        if name.endswith(".toml") and not nested:
            with _table_in(base / name) as house:
                _check_keys(house, _STYLE_KEYS)
                style = _style(house, base, rules, nested=True)
        else:
            style = preset(name, rules)
    if rules == 1 and not str(table.get("style")).endswith(".toml"):
        style = first_style(style)
    changes = {k: typed(table[k], hint, k) for k, hint in _PLAIN_STYLE_TYPES.items() if k in table}
    for name, kind in _TABLES.items():
        given = typed_fields(kind, table.get(name, {}), f"[{name}]")
        changes[name] = replace(getattr(style, name), **given)
    # Naming the style's own method again keeps the style's settings of it.
    method = table.get("method", style.method)
    method = style.method if method == fitter(style.method).name else method
    settings = typed(table.get("settings", {}), Mapping, "[settings]")
    if "rules_version" in settings:
        raise InputError("rules_version belongs in the config, above [settings] and other tables.")
    old = {"rules_version": 1} if rules == 1 else {}
    return replace(style, method=fitter(method, **settings, **old), **changes)


def _curves(table: Mapping[str, Any]) -> tuple[str, ...]:
    named = typed(table.get("curves", "nominal"), tuple[str, ...], "curves")
    for name in named or ("",):
        check_choice(name, KINDS, "curve")
    if {*named} == {"nominal"} and (idle := [k for k in ("price_index", "real") if table.get(k)]):
        raise InputError(f'{idle[0]} is for a real curve. Add curves = ["nominal", "real"].')
    return tuple(kind for kind in KINDS if kind in named)


def _real(table: Mapping[str, Any], nominal: Style) -> Style:
    """Return the real curve's style. It is new since 1.0, so it always has today's rules."""
    check_keys(table, _REAL_KEYS, "key of [real]")
    return _style({**table, "style": real_style(nominal)}, Path(), RULES_VERSION)


def _spelt_out(style: Style) -> dict[str, Any]:
    return {**vars(style), "method": encode(style.fitter)}


def _exclusion(entry: Any) -> Exclusion:
    table = {"id": entry} if isinstance(entry, str) else entry
    exclusion = Exclusion(**typed_fields(Exclusion, table, "exclude"))
    if not (exclusion.id and exclusion.reason):
        raise InputError("An entry of exclude needs the bond's id, and a reason that is not empty.")
    if exclusion.start and exclusion.end and exclusion.end < exclusion.start:
        raise InputError(f"The exclusion of {exclusion.id} ends before it starts. Swap the dates.")
    return exclusion
