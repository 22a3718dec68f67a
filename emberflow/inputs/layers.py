"""Typed entries, from case files and overrides, checked against a plant's inputs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from emberflow.data.money_basis import MoneyBasis
from emberflow.errors import InputError
from emberflow.inputs.case_file import HEADER_KEYS
from emberflow.inputs.kinds import Kind, Origin
from emberflow.inputs.pricing import BASIS_KEYS, kind_in, money_after
from emberflow.inputs.section import Section

_RATE_KEYS = {"finance.gbp_per_eur": "EUR", "finance.gbp_per_usd": "USD"}
_MAX_PROBLEMS = 50
_MAX_SHOWN_LENGTH = 80


@dataclass(frozen=True)
class Layer:
    """Entries as typed, in nested tables or under dotted keys. `label` names their file, if any."""

    entries: Mapping[str, Any]
    label: str = ""
    folder: Path = Path()
    places: Mapping[str, str] = field(default_factory=dict)
    """By key, a place to name that is more exact than the label."""


def read_layers(defaults: Section, layers: Sequence[Layer]) -> list[dict[str, Any]]:
    """Each layer as dotted keys with values in the fixed units. Reports every faulty entry at once."""
    kinds = {key: kind for key, _, _, kind in defaults.declared()}
    if money := _money_after(defaults, layers, kinds):
        kinds = {key: kind_in(money, key, kind) for key, kind in kinds.items()}
    rates = {} if money else _plain_rates(defaults, layers, kinds)
    problems: list[str] = []
    read = []
    for layer in layers:
        values: dict[str, Any] = {}
        for key, typed in _dotted(layer.entries, kinds):
            try:
                if key in values:
                    raise InputError("it is given twice.")
                values[key] = _read_entry(key, typed, kinds, Origin(layer.folder, rates, money))
            except InputError as error:
                where = f"{layer.places.get(key, layer.label)}: " if layer.label else ""
                problems.append(f"{where}{key} = {_shown(typed)}: {error}")
                if len(problems) == _MAX_PROBLEMS:
                    raise InputError("\n".join([*problems, "There may be more."])) from None
        read.append(values)
    if problems:
        raise InputError("\n".join(problems))
    return read


def value_reader(inputs: Section, key: str, folder: Path = Path()) -> Callable[[object], Any]:
    """What reads many typed values of one input. Its errors name the key and the value."""
    kinds = {name: kind for name, _, _, kind in inputs.walk()}
    if key not in kinds:
        raise InputError(f"{_shown(key)}: {_unknown_key(key, list(kinds))}")
    origin = Origin(folder, exchange_rates(inputs), inputs.money())

    def read(typed: object) -> Any:
        try:
            return _read_entry(key, typed, kinds, origin)
        except InputError as error:
            raise InputError(f"{key} = {_shown(typed)}: {error}") from None

    return read


def exchange_rates(inputs: Section) -> dict[str, float]:
    """GBP for one of each currency that these inputs have a rate for."""
    return money.pounds_for_one() if (money := inputs.money()) else _plain_rates(inputs, [], {})


def _read_entry(key: str, typed: object, kinds: Mapping[str, Kind], origin: Origin) -> Any:
    if key not in kinds:
        raise InputError(_unknown_key(key, list(kinds)))
    try:
        return kinds[key].read(typed, origin)
    except InputError as error:
        raise InputError(f"{error}. Allowed: {kinds[key].allowed()}.") from None


def _unknown_key(key: str, known: list[str]) -> str:
    if inside := [name for name in known if name.startswith(f"{key}.")]:
        return f"this is a table, not an input. It holds {', '.join(inside)}."
    table, _, last = key.lower().replace("-", "_").rpartition(".")
    if last in HEADER_KEYS:
        return f"there is no such input. A case file gives {last}, in lower case, above its first [table]."
    if key.startswith(("sections.", "streams.")):
        return "a file that wires a plant has no extends line. `emberflow new CASE --flowsheet` prints one."
    by_lower_case = {name.lower(): name for name in known}
    wanted = f"{table}.{last}".lstrip(".")
    # With no table typed, the same last word is a better guide than spelling.
    pool = [name for name in by_lower_case if not table and name.endswith(f".{last}")] or list(by_lower_case)
    nearest = get_close_matches(wanted[:_MAX_SHOWN_LENGTH], pool, n=1, cutoff=0)[0]
    return f"there is no such input. The nearest is {by_lower_case[nearest]}; `emberflow new` lists them all."


def _dotted(
    entries: Mapping[str, Any], kinds: Mapping[str, Kind], prefix: str = ""
) -> Iterator[tuple[str, object]]:
    for name, typed in entries.items():
        key = f"{prefix}{name}"
        if isinstance(typed, Mapping) and key not in kinds and key.count(".") < 10:
            yield from _dotted(typed, kinds, f"{key}.")
        elif hasattr(typed, "magnitude") and hasattr(typed, "units"):  # a pint quantity
            yield key, f"{typed.magnitude} {typed.units:D}"
        elif hasattr(typed, "value") and hasattr(typed, "unit"):  # an entry of a result
            yield (
                key,
                f"{typed.value} {typed.unit}" if typed.unit and typed.value is not None else typed.value,
            )
        else:
            yield key, typed


def _money_after(defaults: Section, layers: Sequence[Layer], kinds: Mapping[str, Kind]) -> MoneyBasis | None:
    """The money of the finished case, whichever layer sets it."""
    if defaults.money() is None:
        return None
    changes: list[dict[str, Any]] = []
    for layer in layers:
        changes.append({})
        for key, typed in _dotted(layer.entries, kinds):
            if key in kinds and key in BASIS_KEYS:
                try:
                    changes[-1][key] = kinds[key].read(typed, Origin())
                except InputError:  # reported with the other entries
                    return defaults.money()
    return money_after(defaults, changes)


def _plain_rates(defaults: Section, layers: Sequence[Layer], kinds: Mapping[str, Kind]) -> dict[str, float]:
    """The rates of a plant whose own table `finance` has them, but no currency or cost year."""
    rates = {key: getattr(section, name) for key, section, name, _ in defaults.walk() if key in _RATE_KEYS}
    for layer in layers:
        for key, typed in _dotted(layer.entries, kinds):
            if key in rates:
                with suppress(InputError):  # reported with the other entries
                    rates[key] = kinds[key].read(typed, Origin())
    return {_RATE_KEYS[key]: rate for key, rate in rates.items() if rate}


def _shown(typed: object) -> str:
    text = str(typed).lower() if isinstance(typed, bool) else str(typed)
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[:200])
    if len(text) > _MAX_SHOWN_LENGTH:
        text = text[:_MAX_SHOWN_LENGTH] + "..."
    return f'"{text}"' if isinstance(typed, str) else text
