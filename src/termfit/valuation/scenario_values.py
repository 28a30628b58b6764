"""Holdings under the scenarios of a forecast."""

from dataclasses import replace

import numpy as np
import pandas as pd

from termfit.curves.curve import REACH
from termfit.errors import InputError, warn
from termfit.history.scenarios import Scenarios
from termfit.valuation.fair_prices import Valuation

# So that memory does not grow with scenarios times payment dates.
_AT_ONCE = 1000
_STALE_DAYS = 45


def with_scenarios(priced: Valuation, scenarios: Scenarios) -> Valuation:
    """Move today's curve at once by each scenario's change, and value the holdings again.

    Taking the change, and not the scenario's own curve, keeps the model's error of fit out of the
    gains. Like a shift, they hold no carry.
    """
    book, total, origin = priced.portfolio, priced.total, scenarios.origin
    if book is None or total is None:
        raise InputError("Scenarios need holdings. Add a nominal column, or give `holdings=`.")
    origin._require(priced.curve.kind, f"For {priced.curve.kind} bonds, the scenarios' curve")
    if len(both := {origin.currency, priced.curve.currency} - {None}) > 1:
        named = " and ".join(sorted(map(str, both)))
        raise InputError(f"The scenarios and the curve are in two currencies, {named}. Use one.")
    notes = priced.notes
    if both and not origin.currency:
        notes += (f"The scenarios show no currency. They are taken to be {both.pop()}.",)
    day = total["date"].iloc[0].date()
    if origin.settlement and abs((day - origin.settlement).days) > _STALE_DAYS:
        warn(
            f"The scenarios are changes from {origin.settlement}, and the bonds are priced on "
            f"{day}. Forecast again from that date."
        )
    if book.times[-1] > REACH * origin.horizon:
        warn(
            f"The scenarios were fitted up to {origin.horizon:.3g} years, and payments run to "
            f"{book.times[-1]:.3g}. The changes in later rates are extrapolated."
        )
    batches = np.split(scenarios.betas, range(_AT_ONCE, len(scenarios), _AT_ONCE))
    changes = (replace(scenarios, betas=betas).changes(book.times) for betas in batches)
    values = np.concatenate([book.values(book.zero_rates + change) for change in changes])
    gains = values - total["value"].item()
    low, high = np.quantile(gains, [0.05, 0.95])
    return replace(
        priced,
        notes=notes,
        total=total.assign(mean_gain=gains.mean(), lower_gain=low, upper_gain=high),
        scenarios=pd.DataFrame({"scenario": range(len(gains)), "value": values, "gain": gains}),
    )
