"""The [uncertainty] table of a case, checked."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.kinds import Dimensioned, Number, Origin
from emberflow.inputs.numbers import split_number
from emberflow.inputs.units import split_quantity
from emberflow.studies.case import Case
from emberflow.studies.variations import dotted, read_values, with_standby

_FORMS = {
    "uniform": "LOW:HIGH",
    "triangular": "LOW:MODE:HIGH",
    "normal": "MEAN:DEVIATION",
    "lognormal": "MEDIAN:FACTOR",
}
_EXAMPLE = '"finance.discount_rate" = "triangular 0.8x:1x:1.3x" under [uncertainty.inputs]'
_EDGE = 1e-12  # of probability, so that no sample lands on an open bound or at infinity
_NOTED_LOSS = 1e-4  # of probability


@dataclass(frozen=True)
class Distribution:
    """A frozen SciPy `law`, truncated to the part between the cumulative probabilities `kept`."""

    key: str
    unit: str
    text: str
    law: Any
    kept: tuple[float, float]

    def quantiles(self, shares: Any) -> np.ndarray:
        low, high = self.kept
        return np.asarray(self.law.ppf(low + (high - low) * np.clip(shares, _EDGE, 1 - _EDGE)))

    def notes(self) -> list[str]:
        lost = 1 - (self.kept[1] - self.kept[0])
        text = f"{self.key} is truncated to its allowed range, which cuts off {lost:.2%} of its distribution."
        return [text] if lost > _NOTED_LOSS else []


def study_table(case: Case) -> Mapping[str, Any]:
    table = case.studies.get("uncertainty", {})
    if unknown := [name for name in table if name not in ("samples", "seed", "inputs")]:
        raise InputError(
            f"[uncertainty] has no key {unknown[0]}. Allowed: samples, seed, and inputs such as {_EXAMPLE}."
        )
    return table


def check_continuous(case: Case, key: str) -> None:
    if key not in case.inputs.flatten():
        read_values(case, key, [0])  # raises, naming the nearest key
    if key not in case.inputs.continuous_keys():
        raise InputError(f"{key} is not a continuous input. Compare its values with `emberflow sweep`.")


def read_distributions(case: Case, typed: Mapping[str, Any] | None = None) -> list[Distribution]:
    """The distributions in `typed`, or else those of the case."""
    entries = study_table(case).get("inputs") if typed is None else typed
    if not isinstance(entries, Mapping) or not entries:
        raise InputError(f"No input has a distribution. Add one to the case file, as in {_EXAMPLE}.")
    found = []
    for key, text in dotted(entries).items():
        try:
            check_continuous(case, key)
            found.append(_read(with_standby(case, [key]), key, str(text)))
        except InputError as error:
            raise InputError(f'The distribution {key} = "{text}": {str(error).rstrip(".")}.') from None
    return found


def _read(case: Case, key: str, text: str) -> Distribution:
    name, _, rest = text.strip().partition(" ")
    parts = [part.strip() for part in rest.split(":")]
    if name not in _FORMS or len(parts) != _FORMS[name].count(":") + 1:
        raise InputError("write " + ", or ".join(" ".join(form) for form in _FORMS.items()))
    kind = next(kind for path, _, _, kind in case.inputs.walk() if path == key and isinstance(kind, Number))
    if name == "lognormal":
        factor, unit = split_number(parts[1])
        if unit:
            raise InputError("FACTOR is a plain number: put the unit on MEDIAN")
        numbers = [*_numbers(case, key, kind, parts[:1], False), factor]
    else:
        numbers = _numbers(case, key, kind, parts, name == "normal")
    law = _law(name, numbers)
    low, high = -math.inf if kind.low is None else kind.low, math.inf if kind.high is None else kind.high
    if not low <= law.median() <= high:
        raise InputError(f"most of it is out of range. Allowed: {kind.allowed()}")
    return Distribution(key, kind.unit, text, law, (float(law.cdf(low)), float(law.cdf(high))))


def _numbers(case: Case, key: str, kind: Number, parts: list[str], ends_in_width: bool) -> list[float]:
    """In the fixed unit. A unit on the last serves the rest; 1.2x is a multiple of the case's value."""
    inputs = case.inputs.flatten()
    origin = Origin(money=case.inputs.money())
    unbounded = replace(kind, ge=None, gt=None, le=None, lt=None, optional=False)
    shared = split_quantity(parts[-1])[1]
    numbers = []
    for place, part in enumerate(parts, 1):
        typed = part if split_quantity(part)[1] else f"{part} {shared}".strip()
        if multiple := re.fullmatch(r"(.*\d)\s*x", typed):
            if not inputs[key].value:
                raise InputError("a multiple needs a value other than 0 or none in the case. Give values")
            numbers.append(split_number(multiple[1])[0] * inputs[key].value)
        elif ends_in_width and place == len(parts) and isinstance(unbounded, Dimensioned):
            numbers.append(replace(unbounded, difference=True).read(typed, origin))
        else:
            numbers.append(unbounded.read(typed, origin))
    return numbers


def _law(name: str, numbers: list[float]) -> Any:
    from scipy import stats

    first, last = numbers[0], numbers[-1]
    if name == "normal":
        if last <= 0:
            raise InputError("DEVIATION must be above 0")
        return stats.norm(first, last)
    if name == "lognormal":
        if first <= 0 or last <= 1:
            raise InputError("MEDIAN must be above 0, and FACTOR above 1")
        return stats.lognorm(math.log(last), scale=first)
    if first >= last or numbers != sorted(numbers):
        raise InputError(f"the values must rise, as {_FORMS[name]}")
    if name == "uniform":
        return stats.uniform(first, last - first)
    return stats.triang((numbers[1] - first) / (last - first), first, last - first)
