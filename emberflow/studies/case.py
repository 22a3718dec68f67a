"""A case: a plant and its validated inputs, from a built-in name or a file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib.resources import files
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.inputs import Section
from emberflow.inputs.case_file import CaseFile, parse_case_file, read_case_file
from emberflow.inputs.kinds import existing_file
from emberflow.inputs.layers import Layer, read_layers

if TYPE_CHECKING:
    from emberflow.flowsheets.registry import PlantType


@dataclass(frozen=True)
class Case:
    """A plant with every input settled.

    `builtin` is the built-in case that this one is or extends, if any. `given` holds the keys that the
    user's files or overrides set to something other than that case's value. `studies` holds tables such as
    [optimize] as they were typed; a file's own replaces the one it would inherit.
    """

    name: str
    description: str
    plant: PlantType
    inputs: Section
    given: frozenset[str] = frozenset()
    builtin: str | None = None
    studies: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)


def builtin_cases() -> dict[str, str]:
    """The description of each built-in case, by name."""
    return {name: _read(name).description or "" for name in _builtin_names()}


def load_case(case: Case | str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Case:
    """Load a built-in case or a case file, or copy a loaded case, with `overrides` on top.

    Overrides are written as in a case file: `{"engine.power": "450 kW", "compressor.stages": 3}`.
    """
    last = Layer(overrides or {})
    if isinstance(case, Case):
        changes = read_layers(case.inputs, [last])
        inputs = case.inputs.revised(changes)
        return replace(case, inputs=inputs, given=case.given | _changed(case.inputs, inputs, changes))

    source = _locate(case)
    chain = _chain(source)
    plant = _plant(chain)
    defaults = plant.inputs()
    builtins = [name for name in chain if isinstance(name, str)]
    layers = [
        Layer(file.tables, str(place), place.parent if isinstance(place, Path) else Path())
        for place, file in chain.items()
    ]
    changes = read_layers(defaults, [*layers, last])
    inputs = defaults.revised(changes)
    return Case(
        name=source.stem if isinstance(source, Path) else source,
        # An inherited description would describe another design.
        description=chain[source].description or "",
        plant=plant,
        inputs=inputs,
        given=_changed(defaults.revised(changes[: len(builtins)]), inputs, changes[len(builtins) :]),
        builtin=builtins[-1] if builtins else None,
        studies={name: table for file in chain.values() for name, table in file.studies.items()},
    )


def _builtin_names() -> list[str]:
    entries = files("emberflow.data").joinpath("cases").iterdir()
    return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))


def _locate(case: str | os.PathLike[str]) -> str | Path:
    """A built-in case's name, or else the path of a file."""
    if isinstance(case, str) and case in _builtin_names():
        return case
    path = os.path.expanduser(case)  # noqa: PTH111 - Path's own methods raise on names they dislike
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(
            f'"{case}" is neither a file nor a built-in case. '
            f"The built-in cases are {', '.join(_builtin_names())}."
        )
    return Path(path)


def _read(source: str | Path) -> CaseFile:
    if isinstance(source, Path):
        return read_case_file(source)
    return parse_case_file(read_data(f"cases/{source}"), source)


def _chain(source: str | Path) -> dict[str | Path, CaseFile]:
    """A case's files by name or path, from the one that extends nothing to `source` itself."""
    chain = {source: _read(source)}
    while (parent := chain[source].extends) is not None:
        if parent in _builtin_names():
            source = parent
        else:
            try:
                source = existing_file(parent, Path(source).parent)
            except InputError as error:
                raise InputError(
                    f'{source}: extends = "{parent}": {error}. '
                    f"Allowed: a case file, or one of {', '.join(_builtin_names())}."
                ) from None
        if source in {place.resolve() if isinstance(place, Path) else place for place in chain}:
            circle = " -> ".join(map(str, [*chain, source]))
            raise InputError(f"These case files extend each other in a circle: {circle}.")
        chain[source] = _read(source)
    return dict(reversed(chain.items()))


def _plant(chain: Mapping[str | Path, CaseFile]) -> PlantType:
    from emberflow.flowsheets.registry import PLANTS

    (root, root_file), *others = chain.items()
    name = root_file.plant
    if name is None or name not in PLANTS:
        raise InputError(
            f'{root}: plant = "{name}" is not a known plant. Allowed: {", ".join(PLANTS)}. '
            "To start from a built-in case, write extends in place of plant."
        )
    for place, file in others:
        if file.plant not in (None, name):
            raise InputError(
                f'{place}: plant = "{file.plant}", but the case it extends is a "{name}" plant. '
                "Remove one of the two lines."
            )
    return PLANTS[name]


def _changed(before: Section, after: Section, changes: list[dict[str, Any]]) -> frozenset[str]:
    old, new = before.flatten(), after.flatten()
    return frozenset(key for layer in changes for key in layer if not _same(old[key].value, new[key].value))


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=1e-12)
    return first == second
