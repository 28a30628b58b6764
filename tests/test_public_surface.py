"""What programs may rely on. A line of ``public_surface.txt`` is a promise: add, never remove.

Run this file as a script to list the surface as it now is.
"""

import inspect
import re
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer

import termfit as tf
from termfit.bootstrapping.bootstrapped_curve import BootstrappedCurve
from termfit.bootstrapping.daily_curves import BootstrappedHistory
from termfit.bootstrapping.several_curves import BootstrappedCurves
from termfit.cli.app import application
from termfit.conventions.markets import MARKETS
from termfit.conventions.money_markets import MONEY_MARKETS
from termfit.curves.interpolation.schemes import SCHEMES
from termfit.curves.resampling import ResampledCurve
from termfit.fitters.registry import FITTERS
from termfit.history.acm import PremiumModel
from termfit.history.dynamic_nelson_siegel import FactorModel
from termfit.history.forecast_result import Forecast
from termfit.history.panel import YieldPanel
from termfit.history.pca import PrincipalComponents
from termfit.history.premia import TermPremia
from termfit.history.record import SCHEMAS
from termfit.history.scenarios import Scenarios
from termfit.publication.release import Release
from termfit.publication.styles import STYLES
from termfit.spreads.spread_tables import Spreads
from termfit.valuation.fair_prices import Valuation
from termfit.valuation.hedging.results import HedgeStudy
from termfit.valuation.portfolio import Portfolio
from termfit.valuation.rate_risk import Risk

ROOT = Path(__file__).parents[1]
# Classes that termfit makes and users only receive, so their constructors are not promised.
RETURNED = (
    *(BootstrappedCurve, BootstrappedCurves, BootstrappedHistory, ResampledCurve),
    *(FactorModel, Forecast, PremiumModel, Scenarios, Spreads, TermPremia, Valuation, YieldPanel),
    *(HedgeStudy, Portfolio, PrincipalComponents, Release, Risk),
)
RESULTS = {"CashflowMatrix", "FittedCurve", "History", "Trade", "Problem"}
RESULTS |= {result.__name__ for result in RETURNED}
# What a subclass outside the package supplies.
HOOKS = (tf.Fitter._estimate, tf.Curve._log_discount, tf.Curve._log_discount_slope)
# Members that the layers pass between them, which the manual does not describe.
PLUMBING = {
    *("CashflowMatrix.from_rows", "CashflowMatrix.laid_out", "CashflowMatrix.timed"),
    *("CashflowMatrix.cashflows", "CashflowMatrix.columns", "FittedCurve.of", "FittedCurve.model"),
    *("FittedCurve.held_out_prices", "FittedCurve.measured", "FittedCurve.parameters"),
    *("FittedCurve.reasons", "FittedCurve.bond_effects", "History.of", "History.merge"),
    *("CurveSet.project", "CurveSet.rates", "Scheme.through", "Scheme.warn_if_unstable"),
    *("Layout.known_headers", "Layout.recognises", "Selection.reasons", "Trade.payments"),
    *("SvenssonCurve.gradient", "SvenssonCurve.loadings", "Style.fit", "Style.fitter"),
    *("CashflowMatrix.bill_rate", "Layout.read", "Layout.name_columns", "Style.label"),
    *("CashflowMatrix.spare_bills", "CashflowMatrix.usual_error_bp"),
    *("CashflowMatrix.lag_factors", "PriceIndex.check_for"),
    *("PriceIndex.release_date", "PriceIndex.unlike"),
    *("BootstrappedCurve.node_jacobian", "BootstrappedCurve.quote_durations"),
    *(f"BootstrappedCurves.{name}" for name in ("annuities", "equations", "node_jacobian")),
    *("BootstrappedCurves.nodes", "BootstrappedCurves.rates"),
    *(f"Portfolio.{name}" for name in ("of", "payments", "key_rate_dv01s", "shifted", "twisted")),
    *(f"FactorModel.{name}" for name in ("ahead", "explosive", "filtered", "sampling", "states")),
    *(f"PremiumModel.{name}" for name in ("centre", "draws", "longest", "weights")),
    *("Forecast.observed", "YieldPanel.month_ends", "YieldPanel.name", "YieldPanel.reach"),
    *(f"{name}.rows" for name in ("Bond", "Bill", "Deposit", "FRA", "Future", "Swap")),
}
COMMANDS = typer.main.get_command(application()).commands


def arguments(name, function):
    """A line for the function and one for each argument, so that adding one removes no line."""
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        position = f"{place}: " if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else ""
        default = parameter.default
        shown = f"={default!r}" if isinstance(default, str | int | float | tuple | None) else ""
        yield f"{name}({position}{parameter.name}{shown})"


def members(name, value):
    if inspect.ismodule(value):
        for inner in value.__all__:
            yield from members(f"{name}.{inner}", getattr(value, inner))
    elif not inspect.isclass(value):
        yield from arguments(name, value)
    elif issubclass(value, BaseException):
        yield name
    else:
        made = is_dataclass(value) and value.__name__ not in RESULTS
        yield from arguments(name, value) if made else [name]
        owners = [value, *(base for base in value.__mro__ if base.__name__.startswith("_"))]
        own = {n for one in owners for n in (*vars(one), *vars(one).get("__annotations__", ()))}
        for inner in sorted(own - {"tag"}):
            if not inner.startswith("_") and f"{value.__name__}.{inner}" not in PLUMBING:
                member = getattr(value, inner, None)
                is_method = callable(member) and inner not in getattr(
                    value, "__dataclass_fields__", ()
                )
                yield from (
                    arguments(f"{name}.{inner}", member) if is_method else [f"{name}.{inner}"]
                )


def surface():
    yield from members("tf", tf)
    yield from ("tf.__version__", "termfit --version")
    for result in RETURNED:
        yield from members(result.__name__, result)
    for hook in HOOKS:
        yield from arguments(f"tf.{hook.__qualname__}", hook)
    yield from (f"style {name}" for name in STYLES)
    shared = {setting.name for setting in fields(tf.Fitter)}
    for name, method in FITTERS.items():
        yield f"method {name}"
        yield from (
            f"method {name}: {f.name}={f.default!r}" for f in fields(method) if f.name not in shared
        )
    yield from (f"scheme {name}" for name in SCHEMES)
    yield from (f"market {name}" for name in (*MARKETS, *MONEY_MARKETS))
    for name, command in COMMANDS.items():
        flags = (
            flag for option in command.params for flag in (*option.opts, *option.secondary_opts)
        )
        yield from (f"termfit {name} {flag}" for flag in flags)
    file = tf.datasets.path("synthetic_gilts.csv.gz")
    quotes = tf.read_quotes(file, "gilt", date="latest", earlier=30)
    curve = tf.fitter().fit(tf.CashflowMatrix.from_quotes(quotes))
    screen = tf.rich_cheap(curve, tf.fit_history(quotes, jobs=1))
    curves = tf.bootstrap_curves(tf.read_quotes(tf.datasets.path("synthetic_swaps.csv.gz")))
    risk = tf.risk(tf.Trade.swap("ESTR", "5Y", 0.02, date=curves.date), curves)
    tables = {
        "quotes": quotes,
        "curve": curve.table(),
        "residuals": curve.residuals,
        "screen": screen,
    }
    tables |= {
        "exclusions": curve.exclusions,
        "band": curve.band(),
        "diagnostics": curve.diagnostics,
    }
    tables |= {"leave_one_out": curve.leave_one_out(), "compare": tf.compare(curve.matrix, "vrp")}
    book = quotes[["coupon", "maturity", "clean_price"]].tail(1).assign(nominal=1.0)
    priced = tf.price_bonds(book, curve, "gilt", shift_bp=1, twist_bp=1)
    tables |= {f"priced.{name}": getattr(priced, name) for name in ("bonds", "total", "exclusions")}
    spreads = tf.fit_spreads(quotes.tail(12).assign(issuer="A"), curve, "gilt", date="latest")
    tables |= {f"spreads.{name}": getattr(spreads, name) for name in ("table", "groups", "bonds")}
    ahead = tf.forecast(tf.datasets.path("synthetic_yields.csv"), "1M", record_from="2024-11-01")
    for name in ("table", "record", "past", "factors"):
        tables[f"forecast.{name}"] = getattr(ahead, name)
    tables["premia"] = tf.term_premia(tf.datasets.path("synthetic_premia.csv.gz")).table
    tables |= {"switches": tf.switches(screen), "butterflies": tf.butterflies(screen)}
    tables |= {"curves": curves.table(), "curves.quotes": curves.quotes}
    tables |= {"risk.quotes": risk.quotes, "risk.key_rates": risk.key_rates}
    tables |= {f"history.{name}": schema for name, schema in SCHEMAS.items()}
    yield from (f"column {name}.{column}" for name, table in tables.items() for column in table)


def test_the_surface_is_the_pinned_one():
    pinned, now = (
        set((ROOT / "tests/public_surface.txt").read_text("utf-8").splitlines()),
        set(surface()),
    )
    assert not pinned - now, "released names must keep working"
    assert not now - pinned, "a new public name is kept for good: pin it, or make it private"


def test_the_reference_names_every_public_name_and_option():
    words = set(re.findall(r"[\w-]+", (ROOT / "docs/reference.md").read_text("utf-8")))
    flags = {option.opts[0] for command in COMMANDS.values() for option in command.params}
    expected = {*tf.__all__, *tf.plots.__all__, *tf.datasets.__all__, *tf.extend.__all__, *COMMANDS}
    assert not (expected | {flag for flag in flags if flag.startswith("--")}) - words


if __name__ == "__main__":
    print(*surface(), sep="\n")  # noqa: T201
