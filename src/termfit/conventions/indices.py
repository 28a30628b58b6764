"""Floating-rate indices, known by their names: ESTR, SOFR, EURIBOR6M, GBP-LIBOR-3M."""

import re
from collections.abc import Iterable
from typing import Any

from termfit.conventions.money_markets import MONEY_MARKETS, MoneyMarket, money_market
from termfit.errors import InputError, listing, warn

_OVERNIGHT = re.compile(r"ESTR|ESTER|ONIA|SOFR|TONA|SARON|CORRA|NOWA|SORA|FEDFUNDS|EFFR|OIS")
_TENOR = re.compile(r"(?<!\d)(?:(1|2|3|4|6|12)M|1Y)")
# One name may hold another: SWESTR and STIBOR are Swedish, DESTR is Danish and CZEONIA is Czech.
_CURRENCIES = {
    "eur": re.compile(r"(?<!SW)(?<!D)ESTE?R|(?<!CZ)EONIA|EURIBOR|^EUR(?!ODOLLAR|OYEN)"),
    "usd": re.compile(r"SOFR|FEDFUNDS|EFFR|USD|EURODOLLAR"),
    "gbp": re.compile(r"SONIA|GBP"),
    "jpy": re.compile(r"TONA|(?<!S)TIBOR|JPY"),
}


def index_name(text: str) -> str:
    """Write a name in capitals and digits alone. A slash parts the two indices of a basis swap.

    >>> index_name("Euribor 3M vs €STR")
    'EURIBOR3M/ESTR'
    """
    words = re.sub(r"\b(VS|V)\b", "/", str(text).upper().replace("€", "E").replace("_", " "))
    return re.sub(r"[^A-Z0-9/]", "", words)


def is_overnight(name: str) -> bool:
    """Tell a rate that is compounded day by day from one that is fixed for a term."""
    return bool(_OVERNIGHT.search(name)) and "TERM" not in name


def stated_months(name: str) -> int | None:
    """Return the term in an index's name: 0 for an overnight rate, None if it states none."""
    if is_overnight(name):
        return 0
    tenor = _TENOR.search(name)
    return int(tenor[1] or 12) if tenor else None


def index_months(name: str, market: MoneyMarket) -> int:
    """Return an index's term, by default the one that the market's swaps float on."""
    stated = stated_months(name)
    return 12 // market.floating_frequency if stated is None else stated


def currencies_of(names: Iterable[str]) -> dict[str, str]:
    """Return each money market that the indices show, with one index that shows it."""
    return {
        currency: name
        for name in names
        for currency, signs in _CURRENCIES.items()
        if signs.search(name)
    }


def warn_if_no_term(name: str, market: MoneyMarket) -> None:
    """Say what term an index is taken to have, if its name does not."""
    if name and stated_months(name) is None:
        months = index_months(name, market)
        warn(
            f"{name} is taken to be a {months}-month rate. To say so, write {name}{months}M; for "
            f"an overnight rate, {name}OIS."
        )


def market_of(names: Iterable[str], given: Any = None) -> MoneyMarket | None:
    """Return the market that is given, or else the one that the indices belong to, if any."""
    found = currencies_of(names)
    if len(found) > 1:
        raise InputError(
            f"{listing(found.values())} are of different currencies. Take one currency at a time."
        )
    if given is None:
        return next((MONEY_MARKETS[currency] for currency in found), None)
    market = money_market(given)
    for currency, name in found.items():
        if market.name != currency and market in MONEY_MARKETS.values():
            raise InputError(f"{name} is not of the {market.name} market. Use {currency}.")
    return market
