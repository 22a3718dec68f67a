"""A case's inputs as the page offers them, and the changes that it may make to them."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs import kinds
from emberflow.inputs.layers import value_reader
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.points import Points
from emberflow.inputs.quantity_lists import QuantityList
from emberflow.studies.case import Case, load_case
from emberflow.studies.optimization.request import read_request
from emberflow.studies.own_plants.plant_type import OwnPlant

_NUMBERS = (kinds.Number, kinds.Fraction, kinds.Dimensioned)
_NO_FILES = (*_NUMBERS, kinds.Count, kinds.Choice, kinds.Flag, kinds.Currency, Points, QuantityList)
_SLIDER_STEPS = 100  # at least

Entry = dict[str, Any]


class Catalogue:
    """`case` is the one that the command named. Every design is that case with some typed changes."""

    def __init__(self, case: Case) -> None:
        self.case = case
        walked = list(case.inputs.walk())
        self._first = {key: _facts(section, name, kind) for key, section, name, kind in walked}
        with_files = {id(section) for _, section, _, kind in walked if isinstance(kind, kinds.FilePath)}
        # A text may name a file, or a part of one, unless it is Emberflow's own and has no file beside it.
        plain_texts = not isinstance(case.plant, OwnPlant)
        self._open = {
            key
            for key, section, _, kind in walked
            if type(kind) in _NO_FILES
            or (type(kind) is kinds.Text and plain_texts and id(section) not in with_files)
        }

    def permit(self, keys: Iterable[str]) -> None:
        """Only an input's exact key passes, so no other spelling can reach a file."""
        for key in keys:
            if key not in self._first:
                value_reader(self.case.inputs, key)  # raises, with the nearest key
            if key not in self._open:
                raise InputError(f"{key} may name or read a file, so the page cannot change it. Use --set.")

    def changed(self, changes: Mapping[str, str]) -> Case:
        self.permit(changes)
        return load_case(self.case, changes)

    def entries(self) -> dict[str, Entry]:
        return self._entries(self.case, self._first)

    def differences(self, case: Case) -> dict[str, Entry]:
        """The entries that differ from the first case's, whether they were typed or follow from others."""
        facts = {key: _facts(section, name, kind) for key, section, name, kind in case.inputs.walk()}
        return self._entries(case, {key for key in facts if facts[key] != self._first[key]})

    def typed_entry(self, changes: Mapping[str, str], key: str, typed: str) -> Entry:
        """Raises InputError if the value is bad in itself. It may still contradict another input."""
        self.permit([*changes, key])
        with suppress(InputError):
            return self._entries(self.changed({**changes, key: typed}), {key})[key]
        case = self.case
        with suppress(InputError):
            case = self.changed(changes)
        value = value_reader(case.inputs, key)(typed)
        kind = next(kind for name, _, _, kind in case.inputs.walk() if name == key)
        return self._entries(case, {key})[key] | _value_entry(value, kind)

    def proposed_search(self) -> dict[str, Any]:
        """The objective and ranges of the case's [optimize] table, if it has one for the design point."""
        with suppress(InputError):
            if not (request := read_request(self.case)).dispatch:
                return {
                    "objective": request.objective,
                    "sense": "minimize" if request.sign > 0 else "maximize",
                    "vary": {key: list(map(_brief, ends)) for key, ends in request.ranges.items()},
                    "subject_to": [
                        f"{x.name} {x.sense} {exact_text(x.number)} {x.unit}".strip()
                        for x in request.requirements
                    ],
                }
        return {}

    def _entries(self, case: Case, keys: Any) -> dict[str, Entry]:
        return {
            key: {
                "doc": type(section).model_fields[name].description or "",
                "unit": getattr(kind, "unit", ""),
                "allowed": kind.allowed(),
                "locked": key not in self._open,
                "options": _options(kind),
                "whole": isinstance(kind, kinds.Count),
                "rebuilds": not section._is_smooth(kind),
                **_value_entry(getattr(section, name), kind),
            }
            for key, section, name, kind in case.inputs.walk()
            if key in keys
        }


def typed_text(value: Any, unit: str) -> str:
    """What to type to get exactly this value."""
    return f"{exact_text(value)} {unit}".strip() if isinstance(value, float) else _brief(value)


def _facts(section: Any, name: str, kind: kinds.Kind) -> tuple[Any, str]:
    return getattr(section, name), getattr(kind, "unit", "")


def _value_entry(value: Any, kind: kinds.Kind) -> Entry:
    if isinstance(kind, kinds.Number) and value is not None:
        return {"text": _brief(value), "value": value, "slider": _slider(value, kind)}
    return {"text": _brief(value), "value": None, "slider": None}


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return exact_text(float(f"{value:.7g}"))
    if isinstance(value, Path):
        return value.name
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _options(kind: kinds.Kind) -> list[str] | None:
    if isinstance(kind, kinds.Choice | kinds.Flag):
        names = kind._names() if isinstance(kind, kinds.Choice) else ("true", "false")
        return list(dict.fromkeys([*names, *["none"] * kind.optional]))
    return None


def _slider(value: float, kind: kinds.Number) -> list[float] | None:
    """Its ends and step: all that is allowed if that is little, and otherwise a span about the value."""
    low, high = -math.inf if kind.low is None else kind.low, math.inf if kind.high is None else kind.high
    size = abs(value) or (100.0 if kind.unit else 1.0)
    if kind.unit == "K" and value > 200:
        size /= 4
    if high - low > (12 if isinstance(kind, kinds.Count) else 4 * size):
        low, high = max(low, value - size / 2 if value else 0.0), min(high, value + size)
    if not 1e-200 < high - low < 1e200:
        return None
    power = 0 if isinstance(kind, kinds.Count) else math.floor(math.log10((high - low) / _SLIDER_STEPS))
    step = 10.0**power
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    # A bound may itself be forbidden.
    first += not kind._holds(round(first * step, -power))
    last -= not kind._holds(round(last * step, -power))
    return [round(first * step, -power), round(last * step, -power), step] if first < last else None
