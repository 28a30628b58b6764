"""The price index that each market's bonds follow, and what its issuer has ruled about it."""

from dataclasses import dataclass, field

RPI, CPI_U, HICP = "RPI", "CPI-U", "HICP ex tobacco"

# The RPI of January 1987, over 100, when the series of 1974 was set back to 100.
RPI_REBASED = 3.945

# Without a release date, a figure counts as known from this day of the next month. That is late
# on purpose, and still in time for any trade whose settlement needs the figure.
STAND_IN_DAY = 26


@dataclass(frozen=True, kw_only=True)
class PriceIndexRules:
    """One published index.

    Attributes:
        wanted: The series to download, for messages.
        landmarks: A few published figures, which tell the series from its neighbours.
        as_first_used: Figures that were later revised, and that the issuer keeps as they were.
        never_published: Months for which the issuer's formula stands in.
        late_releases: Months that came out after `STAND_IN_DAY`, and when.
    """

    wanted: str
    landmarks: dict[str, float] = field(default_factory=dict)
    as_first_used: dict[str, float] = field(default_factory=dict)
    never_published: tuple[str, ...] = ()
    late_releases: dict[str, str] = field(default_factory=dict)


def _every_third_january(*figures: float) -> dict[str, float]:
    return {f"{1990 + 3 * at}-01": figure for at, figure in enumerate(figures)}


PRICE_INDEX_RULES = {
    RPI: PriceIndexRules(
        wanted="the all-items RPI with January 1987 = 100 (ONS series CHAW)",
        landmarks=_every_third_january(
            *(119.5, 137.9, 150.2, 163.4, 173.3, 188.9, 209.8),
            *(229.0, 252.6, 265.5, 290.6, 360.3, 406.4),
        ),
    ),
    CPI_U: PriceIndexRules(
        wanted="the all-items CPI-U, not seasonally adjusted (FRED series CPIAUCNS)",
        landmarks=_every_third_january(
            *(127.4, 142.6, 154.4, 164.3, 177.1, 190.7, 211.08),
            *(220.223, 233.916, 242.839, 257.971, 299.17, 325.252),
        ),
        # 31 CFR 356, appendix B: a revision does not change the index of TIPS.
        as_first_used={
            "2000-01": 168.7,
            "2000-02": 169.7,
            "2000-03": 171.1,
            "2000-04": 171.2,
            "2000-05": 171.3,
            "2000-06": 172.3,
            "2000-07": 172.6,
            "2000-08": 172.7,
            "2016-05": 240.236,
            "2016-06": 241.038,
            "2016-07": 240.647,
            "2016-08": 240.853,
        },
        never_published=("2025-10",),
        # Both after a shutdown of the government.
        late_releases={"1995-12": "1996-02-01", "2013-09": "2013-10-30"},
    ),
    HICP: PriceIndexRules(
        wanted="the euro area's HICP excluding tobacco, not seasonally adjusted "
        "(ECB series ICP.M.U2.N.X02200.4.INX, or Eurostat's TOT_X_TBC)",
    ),
}

MARKET_INDEX = {"gilt": RPI, "ust": CPI_U, "bund": HICP}
