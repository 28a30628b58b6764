"""What a column's header means, in English and German."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from termfit.conventions.tenors import Tenor
from termfit.errors import InputError

_FOOTNOTE_MARKS = re.compile(r"(?<![0-9(])\(?[0-9](?:, ?[0-9])*\)|[¹²³⁴⁵⁶⁷⁸⁹*†]")
_UMLAUTS = re.compile(r"(?<=[aou])e")
_UNIT_WORDS = {
    *("in", "pct", "percent", "prozent", "per", "100", "p", "a", "eur", "euro", "gbp", "usd"),
    *("million", "millions", "mn", "mio", "mrd", "bn", "nominal", "32nds"),
}


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """Reduce a header to its letters: no case, accents, spaces, units or footnote marks.

    >>> header_key("Rendite\\nin % 2)"), header_key("FÄLLIG-KEIT") == header_key("Faelligkeit")
    ('rendite', True)
    """
    return _UMLAUTS.sub("", "".join(header_words(header)))


def header_words(header: str) -> list[str]:
    """Return a header's words without case, accents, units or footnote marks."""
    text = unicodedata.normalize("NFKD", _FOOTNOTE_MARKS.sub(" ", header[:200]).casefold())
    if not text.isascii():
        text = "".join(sign for sign in text if not unicodedata.combining(sign))
    words = re.findall(r"[^\W_]+", text)
    return [word for word in words if word not in _UNIT_WORDS] or words


def vocabulary(names: Mapping[str, str]) -> dict[str, str]:
    """Turn each column's headers, separated by commas, into a look-up. The first listed wins."""
    return {
        header_key(header): column
        for column, headers in names.items()
        for header in (column, *headers.split(","))
        if header
    }


COMMON_HEADERS = vocabulary(
    {
        "date": "price date, trade date, close of business date, cob date, pricing date, today,"
        "quote date, valuation date, as of, as of date, business date, observation date,"
        "time period, datum, kursdatum, handelstag, handelsdatum, stichtag, bewertungstag",
        "settlement": "settlement date, settle, settle date, settle dt, value date, valuta,"
        "valutadatum",
        "id": "isin, isin code, id isin, cusip, id cusip, sedol, wkn, identifier, security id,"
        "bond id, epic, code",
        "name": "gilt name, bond name, security name, instrument name, description, bond, gilt,"
        "security description, security des, security, stock, instrument, bezeichnung, anleihe,"
        "wertpapier, titel, ticker",
        "kind": "type, security type, instrument type, bond type, gilt type, security typ, typ,"
        "art, wertpapierart, coupon type, cpn typ",
        "issuer": "country, land, emittent",
        "coupon": "coupon rate, cpn, cpn rate, kupon, kuponsatz, zinskupon, nominalzins, zinssatz,"
        "zins, interest rate, rate",
        "maturity": "maturity date, redemption date, redemption, mat date, mat, matures, due,"
        "due date, fälligkeit, fälligkeitsdatum, fälligkeitstag, endfälligkeit, fällig, fällig am,"
        "laufzeitende, laufzeit, end date, expiry",
        "issue_date": "interest start, dated date, accrual date, first issue date, issued,"
        "int acc dt, issue dt, zinslaufbeginn, emissionsdatum, emissionstag, ausgabedatum",
        "first_coupon": "first coupon date, first cpn date, first cpn dt, erster kupon,"
        "erster zinstermin",
        "penultimate_coupon": "penultimate coupon date, penultimate cpn dt, last regular coupon,"
        "last regular coupon date, next to last coupon, vorletzter zinstermin",
        "clean_price": "clean, price clean, clean px, px clean, clean mid, mid clean price,"
        "flat price, price excl accrued, price ex accrued, nettokurs, kurs clean,"
        "kurs ohne stückzinsen",
        "dirty_price": "dirty, price dirty, dirty px, px dirty, px dirty mid, full price,"
        "gross price, invoice price, bruttokurs, kurs plus stückzinsen, kurs inkl stückzinsen,"
        "kurs mit stückzinsen, kurs dirty, price incl accrued, price including accrued,"
        "price plus accrued, price plus accrued interest, price with accrued, all in price",
        "price": "mid price, mid, px mid, close price, closing price, close, last price, px last,"
        "last, px, market price, kurs, schlusskurs, letzter kurs, mittelkurs, preis",
        "bid": "bid price, px bid, clean bid, geld, geldkurs",
        "ask": "ask price, asked, offer, offer price, px ask, clean ask, brief, briefkurs",
        "accrued": "accrued interest, acc int, int acc, stückzinsen",
        "yield_pct": "ytm, yield to maturity, redemption yield, gross redemption yield, gry,"
        "mid yield, yld, yld ytm mid, yld to mty mid, gross yield, rendite",
        "bid_yield_pct": "bid ytm, bid yld, yld ytm bid, geldrendite",
        "ask_yield_pct": "ask ytm, ask yld, yld ytm ask, offer yield, briefrendite",
        "discount_rate_pct": "bank discount rate, discount yield, discount, diskontsatz",
        "amount": "amount outstanding, amt outstanding, outstanding, total amount in issue,"
        "amount in issue, issue volume, issue size, emissionsvolumen, umlauf, volumen",
        "term_years": "security term, original term, original security term",
        "frequency": "coupon frequency, cpn freq",
        "index_linked": "inflation linked, inflation linked indicator, linker, is linker, tips",
        "index_ratio": "indexation factor, index verhältniszahl",
        "floating_rate": "floater, frn",
        "callable": "is callable",
        "call_date": "",
        "green": "",
        "market": "",
        "status": "",
        "published_accrued": "",
        "published_yield_pct": "",
    }
)
RATE_HEADERS = vocabulary(
    {
        "instrument": "instrument type, type, kind, product, typ",
        "start": "start date, beginn",
        "end": "end date, tenor or end, tenor, term, maturity, maturity years, maturity date,"
        "years, tenor years, term years, time, t, laufzeit, restlaufzeit, laufzeit jahre, jahre,"
        "months, maturity months, tenor months, term months, laufzeit monate, monate",
        "rate_pct": "quote, yield, zinssatz, zins, satz, rendite",
        "zero": "zero rate, zero yield, zero coupon yield, zero coupon rate, spot, spot rate,"
        "spot yield, nullkuponrendite, kassazins",
        "par": "par rate, par yield",
        "swap": "swap rate, swapsatz",
        "index": "curve",
        "compounding": "",
        "convexity_bp": "convexity bps, convexity adjustment bp, convexity adj bp",
    }
)


@lru_cache(maxsize=4096)
def tenor_in(header: str) -> str | None:
    """Return the tenor that a header names, such as ``3M`` for ``3 Mo`` or ``Y03`` as ``3Y``."""
    text = re.sub(r" ?\(?%\)?$", "", header.lower())
    text = re.sub(r"jahre?$|j$", "y", re.sub(r"monate?$", "m", text))
    text = re.sub(r"^([ym])([0-9]+)$", r"\2\1", text)
    try:
        tenor = Tenor.parse(text)
    except InputError:
        return None
    if tenor.days:
        whole_weeks = not tenor.months and tenor.days % 7 == 0
        months = f"{tenor.months}M" if tenor.months else ""
        return f"{tenor.days // 7}W" if whole_weeks else f"{months}{tenor.days}D"
    return f"{tenor.months}M" if tenor.months % 12 else f"{tenor.months // 12}Y"
