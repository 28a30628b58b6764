"""Curves drawn from a forecast, and the file that holds them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from termfit.arrays import Floats, as_floats
from termfit.curves.svensson import SvenssonCurve
from termfit.errors import InputError
from termfit.storage.atomic import write_text
from termfit.storage.curve_files import check_format, decode, encode, file_content

FORMAT, VERSION = "termfit-scenarios", 1


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Equally likely curves at one horizon. Index or iterate to get each as a `Curve`.

    Attributes:
        origin: The model's curve on the date of the forecast, which is its settlement.
        horizon_years: How far ahead the curves are.
        betas: A row per scenario: its level, slope and curvature, as decimals.
        seed: What they were drawn with.
    """

    origin: SvenssonCurve
    horizon_years: float
    betas: Floats
    seed: int

    def __repr__(self) -> str:
        return f"<Scenarios: {len(self)}, {self.horizon_years:.3g} years ahead>"

    def __len__(self) -> int:
        return len(self.betas)

    def __getitem__(self, number: int) -> SvenssonCurve:
        return replace(self.origin, betas=tuple(self.betas[number]), settlement=None)

    def __iter__(self) -> Iterator[SvenssonCurve]:
        return map(self.__getitem__, range(len(self)))

    def changes(self, t: Any) -> Floats:
        """Return the changes from `origin` in decimal zero rates at `t`, a row per scenario."""
        # Rates are linear in the betas, beyond the data too.
        shapes = [replace(self.origin, betas=tuple(unit)).zero(t) for unit in np.eye(3)]
        return np.asarray((self.betas - self.origin.betas) @ np.array(shapes))

    def save(self, path: str | Path) -> None:
        """Write versioned JSON, from which `load_scenarios` gives the same numbers."""
        parts: dict[str, Any] = {"start": self.origin, "horizon_years": self.horizon_years}
        parts |= {"betas": self.betas, "seed": self.seed}
        stored = {key: encode(value) for key, value in parts.items()}
        write_text(path, json.dumps({"format": FORMAT, "version": VERSION, **stored}) + "\n")


def load_scenarios(path: str | Path) -> Scenarios:
    """Read what `Scenarios.save` or ``termfit forecast`` wrote."""
    content = file_content(path)
    try:
        stored = json.loads(content)
        check_format(stored, FORMAT, VERSION)
        origin, betas = decode(stored["start"]), as_floats(decode(stored["betas"]), "Its betas")
        if len(origin.betas) != 3 or betas.shape[1:] != (3,) or not len(betas):
            raise ValueError("it holds no Nelson-Siegel curves")
        return Scenarios(origin, float(stored["horizon_years"]), betas, int(stored["seed"]))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as e:
        raise InputError(
            f"{path} is not a file of scenarios that can be read: {e}. "
            "Give the scenarios.json of a forecast."
        ) from None
