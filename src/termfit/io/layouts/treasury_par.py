"""The US Treasury's daily par yield curve rates."""

import pandas as pd

from termfit.io.layouts.layout import Layout
from termfit.io.layouts.rate_table import unstack_rates
from termfit.io.layouts.wide_rates import series_in
from termfit.io.table import Table


def _read(table: Table) -> pd.DataFrame:
    instrument = table.hints.instrument or "par"
    series = series_in(table.sheets[0].labels)
    return unstack_rates(table, {label: (instrument, end) for label, (_, end) in series.items()})


TREASURY_PAR = Layout(
    name="the US Treasury's par yield curve",
    signature=("Date", "3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"),
    market="ust",
    date_order="mdy",
    rate_unit="percent",
    read=_read,
)
