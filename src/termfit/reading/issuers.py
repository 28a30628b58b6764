"""Whose bonds a file holds, which of them are wanted, and so which market's rules apply."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from termfit.conventions import markets
from termfit.conventions.markets import (
    BY_ISSUER,
    FIRST_PRESETS,
    MARKETS,
    ONCE_BUNDS,
    US_CORPORATE,
    Market,
)
from termfit.errors import InputError, listing, warn
from termfit.quotes.quote_table import OK, QuoteTable
from termfit.reading.cells.names import issuer_in
from termfit.reading.cells.text import each_distinct
from termfit.reading.companies import COMPANY_NOTE, company_preset, company_rows
from termfit.reading.hints import option
from termfit.reading.layouts.layout import Layout


def choose_issuer(
    quotes: pd.DataFrame, layout: Layout, market: str | Market | None, issuer: str | None
) -> tuple[pd.DataFrame, Market | None, str]:
    """Leave out other issuers' bonds. Return the quotes, their market and a word on the choice.

    If the wanted issuers have several presets, the market is the commonest, and a ``market``
    column names each row's own.
    """
    source = quotes["source"].iloc[0]
    if market is None and "market" in quotes and quotes["market"].nunique() == 1:
        market = quotes["market"].iloc[0]
    if market is None and not issuer and 2 * company_rows(quotes).sum() > len(quotes):
        market = company_preset(quotes)
    conventions = None if market is None else markets.market(market)
    if conventions and conventions.name == US_CORPORATE and not issuer:
        return quotes, conventions, COMPANY_NOTE
    codes = issuers_of(quotes, conventions)
    present = [code for code in pd.Series(codes, dtype=object).value_counts().index if code]
    if conventions is None or _is_government_preset(conventions):
        quotes = _without_companies(quotes, conventions, issuer)
    wanted = (
        _asked(source, present, issuer)
        if issuer
        else _implied(source, present, layout, conventions)
    )
    # Among several issuers, a bond that shows none cannot be taken for one that is wanted.
    other = ~np.isin(codes, wanted) & bool({*present} - {*wanted})
    if other.any():
        sound = quotes["status"] == OK
        reasons = each_distinct(codes, lambda code: f"other issuer: {code or 'not known'}")
        quotes = quotes.assign(status=quotes["status"].mask(other & sound, reasons))
    presets = {getattr(BY_ISSUER.get(code), "name", None) for code in wanted} or {layout.market}
    # Of many bonds, one that looks like some country's does not set the rules for the rest.
    if not issuer and np.count_nonzero(codes != "") == 1 and len(codes) > 4:
        presets = {layout.market}
    if conventions is None and len(presets) > 1:
        quotes = _with_own_presets(quotes, codes, wanted)
        conventions = MARKETS[quotes["market"].mode()[0]]
    elif conventions is None and len(presets) == 1 and (preset := presets.pop()):
        conventions = markets.market(preset)
    choice = f"The bonds of {listing(wanted)} are taken; for those of "
    choice += f"{listing((c for c in present if c not in wanted), 15)} give {option('issuer')}."
    return quotes, conventions, choice if other.any() else ""


def _with_own_presets(quotes: pd.DataFrame, codes: Any, wanted: list[str]) -> pd.DataFrame:
    """Name each wanted row's preset, and leave out the rows that have none."""
    names = {code: BY_ISSUER[code].name for code in wanted if code in BY_ISSUER}
    spare = next(iter(names.values()))
    # Where all the others pay as Bunds do, so does a bond that shows no issuer.
    if len(names) == len(wanted) and {*names.values()} <= {"bund", *ONCE_BUNDS}:
        names[""] = "bund"
    lost = ~np.isin(codes, [*names]) & (quotes["status"] == OK)
    reasons = each_distinct(
        codes, lambda code: f"other issuer: {f'{code} has no preset' if code else 'not known'}"
    )
    return quotes.assign(
        status=quotes["status"].mask(lost, reasons),
        market=each_distinct(codes, lambda code: names.get(code, spare)),
    )


def _is_government_preset(market: Market) -> bool:
    """A market file of version 1 may be a changed copy of a preset, which only its name shows."""
    return market.name in FIRST_PRESETS or market is BY_ISSUER.get(market.issuer or "")


def _without_companies(
    quotes: pd.DataFrame, market: Market | None, issuer: str | None
) -> pd.DataFrame:
    """A preset is a government's market, and an ISIN's country does not make a bond part of it."""
    sound = np.asarray(quotes["status"] == OK)
    private = company_rows(quotes) & sound
    if not private.any():
        return quotes
    public = sound & ~private & (issuers_of(quotes) != "")
    most = 2 * private.sum() > sound.sum()
    example = QuoteTable(quotes).where(int(np.argmax(private)))
    if most and market is None and not issuer:
        raise InputError(
            f"{example}: this and most other bonds are not a government's, so they share no curve "
            f"and no preset. Give {option('market')} a TOML file with their day count, such as "
            "30/360, and keep one issuer or rating."
        )
    # Names and codes miss some companies, so a few unmarked bonds among them prove nothing.
    if most and (issuer or 10 * public.sum() < sound.sum()):
        warn(
            f"{example}: this and most other bonds are not a government's, but are priced by a "
            f"government's rules. If their day count differs, give {option('market')} a TOML file."
        )
    elif (issuer or "").lower() != "all":
        return quotes.assign(
            status=quotes["status"].mask(private, "other issuer: not a government")
        )
    return quotes


def issuers_of(quotes: pd.DataFrame, own: Market | None = None) -> Any:
    """Take a country from the issuer, the identifier or the name; else the issuer as it is."""
    codes = np.array([""], dtype=object).repeat(len(quotes))
    shown = partial(issuer_in, own=own)
    readers = ("issuer", shown), ("id", shown), ("name", shown), ("issuer", str.upper)
    for column, read in readers:
        if column in quotes and (codes == "").any():
            codes = np.where(codes == "", each_distinct(quotes[column], read), codes)
    return codes


def _asked(source: str, present: list[str], issuer: str) -> list[str]:
    if issuer.lower() == "all":
        return present
    wanted = [_code(word.strip(), present) for word in issuer.split(",")]
    if missing := [code for code in wanted if code not in present]:
        found = listing(present, 15) or "not shown by ISINs, names or an issuer column"
        raise InputError(f"{source} has no bonds of {listing(missing)}. Its issuers are {found}.")
    return wanted


def _code(word: str, present: list[str]) -> str:
    named = None if word.upper() in present else markets.preset(word)
    return issuer_in(word) or (named.issuer if named else "") or word.upper()


def _implied(source: str, present: list[str], layout: Layout, market: Market | None) -> list[str]:
    home = layout.issuer
    if market:
        home = MARKETS[market.name].issuer if _is_government_preset(market) else market.issuer
    if home in present:
        return [str(home)]
    if len(present) > 1:
        raise InputError(
            f"{source} has bonds of several issuers: {listing(present, 15)}. "
            f"Choose with {option('issuer', 'CODE or all')}."
        )
    if market and _is_government_preset(market) and present and (own := BY_ISSUER.get(present[0])):
        _check_market(source, market, own)
    return present


def _check_market(source: str, given: Market, own: Market) -> None:
    """Object to the preset of one issuer for a file that has only another's bonds."""
    if given.name == "bund" and own.name in ONCE_BUNDS:
        return
    message = (
        f"{source} has only bonds of {own.issuer}, but the market is {given.name}. Give "
        f"{option('market', own.name)}, or insist with {option('issuer', str(own.issuer))}."
    )
    # termfit 1.0 had no rules for these bonds, so a program may have borrowed another market's.
    if given.name in FIRST_PRESETS and own.name not in (*FIRST_PRESETS, *ONCE_BUNDS):
        warn(message)
    else:
        raise InputError(message)
