"""The small samples that ship with termfit. ``datasets/README.md`` gives their sources."""

from pathlib import Path

import pandas as pd

from termfit.cashflows.matrix import CashflowMatrix
from termfit.cashflows.selection import Selection
from termfit.conventions.markets import Market
from termfit.conventions.money_markets import MoneyMarket
from termfit.errors import check_choice

__all__ = ["bunds_1998", "dem_1998", "gilts_1996", "jpy_1996", "path", "usd_1997"]

_EVERY_BOND = Selection(min_days=0)


def path(name: str) -> Path:
    """Return the path of a bundled file.

    >>> path("gilts_1996.csv").exists()
    True
    """
    installed = Path(__file__).parents[1] / "termfit_datasets"
    folder = installed if installed.is_dir() else Path(__file__).parents[2] / "datasets"
    check_choice(name, sorted(file.name for file in folder.glob("*.csv*")), "bundled file")
    return folder / name


def gilts_1996() -> CashflowMatrix:
    """Nine gilts on 4 September 1996, as in Filipovic's Table 4.2.

    Like the paper, this uses unadjusted dates and Actual/365. Bond 8 is ex-dividend.

    >>> gilts_1996().shape
    (9, 104)
    """
    market = Market(
        name="gilt-1996", day_count="act/365f", payment_roll="unadjusted", ex_dividend_days=7
    )
    quotes = pd.read_csv(path("gilts_1996.csv"))
    return CashflowMatrix.from_quotes(quotes, market, selection=_EVERY_BOND)


def bunds_1998() -> CashflowMatrix:
    """28 German government bonds settling on 28 October 1998, as in Satish's Table 3.17.

    Like the paper, this counts both accrued interest and curve time in 30E/360.

    >>> len(bunds_1998())
    28
    """
    market = Market(
        name="bund-1998",
        frequency=1,
        day_count="30e/360",
        payment_roll="unadjusted",
        simple_final_yield=True,
    )
    quotes = pd.read_csv(path("bunds_1998.csv"))
    return CashflowMatrix.from_quotes(quotes, market, selection=_EVERY_BOND, day_count="30e/360")


def dem_1998() -> CashflowMatrix:
    """Mark deposits, futures and swaps of 22 October 1998, as in Satish's Tables 3.1, 3.4, 3.6.

    Like the paper, this settles at spot and runs each future to the next one's start.

    >>> len(dem_1998())
    36
    """
    quotes = pd.read_csv(path("dem_1998.csv"))
    return CashflowMatrix.from_quotes(quotes, "dem", settlement="1998-10-26")


def jpy_1996() -> CashflowMatrix:
    """Yen deposits, futures and swaps of 9 January 1996, as in Filipovic's Table 4.1.

    Like the paper, this accrues the swaps on Actual/360 and rolls them off weekends alone.

    >>> len(jpy_1996())
    15
    """
    market = MoneyMarket(name="jpy-1996", swap_frequency=2, swap_day_count="act/360")
    return CashflowMatrix.from_quotes(pd.read_csv(path("jpy_1996.csv")), market)


def usd_1997() -> CashflowMatrix:
    """Dollar deposits, futures and swaps of 6 October 1997, as in Filipovic's Table 4.3.

    Like the paper, this gives futures 91 days and swaps whole years on unadjusted dates.

    >>> usd_1997().shape
    (19, 43)
    """
    market = MoneyMarket(name="usd-1997", roll="unadjusted")
    return CashflowMatrix.from_quotes(pd.read_csv(path("usd_1997.csv")), market)
