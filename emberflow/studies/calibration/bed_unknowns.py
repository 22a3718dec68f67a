"""The inputs of a bed that are fitted, with their ranges and starting values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emberflow.errors import InputError
from emberflow.studies.case import Case
from emberflow.studies.uncertainties.distributions import check_continuous
from emberflow.studies.variations import read_values

MOST_UNKNOWNS = 8
# Guesses for a laboratory rig, in W/m^2/K and m, from which to start where the case has none or zero.
_STARTS = {"bed.heat_transfer_coefficient": 50.0, "bed.wall_loss": 1.0, "bed.vessel_thickness": 0.002}
_WIDE = 100  # a range with a greater ratio is searched in its logarithm
_INSIDE = 1e-6  # of the range: at an end itself, such as a thickness of 0, the model may have other equations

Asked = str | Sequence[str] | Mapping[str, str | Sequence[float | str] | None] | None


@dataclass(frozen=True)
class Unknown:
    """An input in its fixed unit. The search sees it as a number that is 1 at the start."""

    key: str
    unit: str
    start: float
    low: float
    high: float

    @property
    def is_logarithmic(self) -> bool:
        return 0 < _WIDE * self.low < self.high

    def scaled(self, value: float) -> float:
        return 1 + math.log(value / self.start) if self.is_logarithmic else value / self.start

    def value(self, scaled: float) -> float:
        value = self.start * (math.exp(scaled - 1) if self.is_logarithmic else scaled)
        return min(max(value, self.low or _INSIDE * self.start), self.high)

    def slope(self, value: float) -> float:
        """Of the value, against the scaled number."""
        return value if self.is_logarithmic else self.start


def read_unknowns(case: Case, asked: Asked) -> list[Unknown]:
    """`asked` holds keys, each perhaps with a range. By default, the film, the wall's loss and its steel."""
    if isinstance(asked, Mapping):
        ranges = dict(asked)
    else:
        entries = [entry.partition("=") for entry in ([asked] if isinstance(asked, str) else asked or ())]
        ranges = {key.strip(): typed.strip() or None for key, _, typed in entries}
    if len(ranges) > MOST_UNKNOWNS:
        raise InputError(f"--fit names {len(ranges)} inputs. Allowed: at most {MOST_UNKNOWNS}.")
    return [_unknown(case, key, typed) for key, typed in (ranges or dict.fromkeys(_STARTS)).items()]


def _unknown(case: Case, key: str, typed: str | Sequence[float | str] | None) -> Unknown:
    check_continuous(case, key)
    if key.endswith((".duration", ".end_temperature")) or key == "bed.height":
        raise InputError(f"--fit {key}: it says when or where the readings lie, so give it in the case.")
    given = case.inputs.flatten()[key]
    low, high = given.low or 0.0, given.high or math.inf
    start = given.value or _STARTS.get(key)
    if typed is not None:
        ends = typed.split(":") if isinstance(typed, str) else list(typed)
        if len(ends) == 2:
            low, high = read_values(case, key, ends)
        if len(ends) != 2 or not low < high:
            raise InputError(f'--fit {key}={typed}: give a rising range, as in "bed.wall_loss=0:5 W/m^2/K".')
        if not (start and low < start < high):
            start = (low + high) / 2
    if not start:
        raise InputError(f"--fit {key}: it has no value to start from. Give one with --set, or give a range.")
    return Unknown(key, given.unit, float(start), low, high)
