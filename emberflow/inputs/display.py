"""The units that a user wants to read, and what a quantity's name says about how to show it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from emberflow.errors import InputError

_SPELLINGS = {
    **dict.fromkeys(("c", "oc", "celsius", "celcius", "centigrade"), ("celsius", True)),
    **dict.fromkeys(("k", "kelvin"), ("celsius", False)),
    **dict.fromkeys(("mw", "mwh", "mwe", "megawatt", "megawatts"), ("megawatts", True)),
    **dict.fromkeys(("kw", "kwh", "kwe", "kilowatt", "kilowatts"), ("megawatts", False)),
}
_ALLOWED = 'Allowed: degC or K, and MW or kW, as in "degC,MW".'
_NAME_LISTS = ("temperatures", "differences")
_PERCENT = re.compile(
    r"efficiency|conversion|fraction|share|moisture|humidity$|heat_loss|_change$|^(dry|wet|y)_[A-Z]"
    r"|^(equity_)?irr(_(p\d0|mean|deviation|lowest|highest))?$"
)
_READING = re.compile(r"\b(temp(erature)?s?|coldest|hottest)\b|^t\b|\b(inlet|outlet|point)$")
_DIFFERENCE = re.compile(
    r"\b(approach|pinch|diff(erence)?|delta|dt|lmtd|drop|fall|rise|gain|loss|lift|gap|margin|range|span|swing"
    r"|spread|glide|amplitude|tol(erance)?|error|rmse?|deviation|std|uncertainty|offset|bias|shift|step|change"
    r"|increase|decrease|reduction|excess|over|under|above|below|minus|less|across|between|band|superheat)s?\b"
)

Units = str | Iterable[str]


@dataclass(frozen=True)
class DisplayUnits:
    celsius: bool = False
    megawatts: bool = False


def read_units(typed: Units, label: str = "units") -> DisplayUnits:
    """From text such as "degC,MW" or "°C mw", or a list of such names."""
    parts = list(typed) if isinstance(typed, Iterable) and not isinstance(typed, str) else [typed]
    if isinstance(typed, Mapping) or not all(isinstance(part, str) for part in parts):
        raise InputError(f"{label} = {typed!r} is not text. {_ALLOWED}")
    text = unicodedata.normalize("NFKC", ",".join(map(str, parts)).replace("˚", "°")).lower()
    words = re.findall(r"[^\s,;+&'\"]+", re.sub(r"°|\bdeg(rees?)?[._]?|\band\b", " ", text))
    chosen: dict[str, bool] = {}
    for word in words or [""]:
        if word not in _SPELLINGS:
            raise InputError(f'{label}: "{word[:40]}" is not a unit to show results in. {_ALLOWED}')
        kind, wanted = _SPELLINGS[word]
        if chosen.setdefault(kind, wanted) != wanted:
            raise InputError(f"{label} names two units for one quantity. {_ALLOWED}")
    return DisplayUnits(**chosen)


def check_display(table: Mapping[str, Any], label: str) -> None:
    """Refuse a faulty [display] table of the case file `label`."""
    for key, value in table.items():
        if key == "units":
            read_units(value, f"{label}: display.units")
        elif key not in _NAME_LISTS:
            raise InputError(f"{label}: display.{key} is unknown. Allowed: units, {', '.join(_NAME_LISTS)}.")
        elif not (isinstance(value, list) and all(isinstance(name, str) for name in value)):
            raise InputError(f'{label}: display.{key} = {value!r} must be a list of names, as in ["flue"].')


def names_a_temperature(name: str) -> bool:
    """Whether this name of a quantity in K says that it is a temperature, and not a difference of two."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name.rpartition(".")[2]).lower().strip()
    return bool(_READING.search(words)) and not _DIFFERENCE.search(words)


def names_a_share(name: str) -> bool:
    """Whether a quantity of this name, with no unit, is shown in per cent."""
    return bool(_PERCENT.search(name))


def figure_text(name: str, value: Any, unit: str = "", figures: int = 4) -> str:
    """A value with its unit for a message, and a share in per cent."""
    if not unit and names_a_share(name):
        value, unit = 100 * value, "%"
    return f"{value:.{figures}g} {unit}".rstrip()
