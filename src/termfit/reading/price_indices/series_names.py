"""Which index a series is, by its publisher's code, its title or its figures."""

import re

from termfit.conventions.price_index import PriceIndex
from termfit.conventions.price_index_rules import CPI_U, HICP, PRICE_INDEX_RULES, RPI

_UNFIT = {
    "is seasonally adjusted": r"cpi[a-z]{3}sl|\bcusr0|(?<!not )(?<!non-)seasonally[ -]adjusted"
    r"|icp\.m\.\w+\.[sy]\.",
    "holds rates of change": r"(?:percent(?:age)?|%|rate of) change|\.(?:anr|mor|avr)\b|\brch_"
    r"|_(?:pc1|pch|pca|chg|ch1)\b",
}
_CODES = {
    RPI: r"\bchaw\b",
    CPI_U: r"\bcpiaucns\b(?!_nbd)|\bcuur0000sa0\b|\bcpurnsa\b",
    HICP: r"\bcptfemu\b|(?=.*(?:x02200|tot_x_tbc|(?:excluding|excl\.?|ex)[ -]tobacco))"
    r".*(?:\b(?:u2|ea[0-9]*)\b|euro area)",
}
_HEADERS = {
    RPI: r"(?:uk )?rpi(?: index)?(?: \(jan(?:uary)? 1987 ?= ?100\))?",
    CPI_U: r"cpi[-_ ]?u(?:[_ ]nsa)?",
    HICP: r"hicp[-_ ]?(?:xt|ex[-_ ]tobacco)",
}
_SAYS_NOTHING = re.compile(r"(?:cpi|hicp|obs|values?|index|level|price|figure|[\W_0-9])*")


def why_unfit(description: str) -> str:
    """Say why no bond follows the series that is described, if none does."""
    return next((why for why, signs in _UNFIT.items() if re.search(signs, description.lower())), "")


def series_name(label: str, description: str, figures: PriceIndex) -> str:
    """Name one of the indices that bonds follow; else give the label, if it says anything."""
    for name, rules in PRICE_INDEX_RULES.items():
        if re.search(_CODES[name], description.lower()) or re.fullmatch(
            _HEADERS[name], label.lower()
        ):
            return name
        shown = {str(month) for month in figures.months} & {*rules.landmarks}
        # A close relative may share one figure, such as its base.
        if len(shown) > 1 and not figures.unlike(name):
            return name
    return "" if _SAYS_NOTHING.fullmatch(label.lower()) else label
