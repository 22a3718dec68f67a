"""A case: a plant and its validated inputs, from a built-in name or a file."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.inputs import Section
from emberflow.inputs.case_file import CaseFile, builtin_case_names, parse_case_file, read_case_file
from emberflow.inputs.kinds import existing_file
from emberflow.inputs.layers import Layer, read_layers
from emberflow.runtime.views import Shown, views

if TYPE_CHECKING:
    import pandas as pd

    from emberflow.flowsheets.registry import PlantType

_OWN_PLANTS = "A plant of your own needs --plugin FILE.py, or emberflow.register_plant."


@dataclass(frozen=True, repr=False)
class Case(Shown):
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

    def to_frame(self) -> pd.DataFrame:
        """The inputs by key, with the columns `value`, `unit` and, for choices, flags and files, `text`."""
        return views().inputs_frame(self)


def builtin_cases() -> dict[str, str]:
    """The description of each built-in case, by name."""
    return {name: _read(name).description or "" for name in builtin_case_names()}


def load_case(case: Case | str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Case:
    """Load a case by its name or its file, or copy a loaded case, with `overrides` on top.

    Overrides are written as in a case file: `{"engine.power": "450 kW", "compressor.stages": 3}`.
    """
    last = Layer(overrides or {})
    if isinstance(case, Case):
        changes = read_layers(case.inputs, [last])
        inputs = case.inputs.revised(changes)
        return replace(case, inputs=inputs, given=case.given | _changed(case.inputs, inputs, changes))

    source = _locate(case)
    chain = _chain(source)
    plant, wired = _plant(chain)
    defaults = plant.inputs()
    builtins = [name for name in chain if isinstance(name, str) and name in builtin_case_names()]
    layers = [
        Layer(file.tables, str(place), place.parent if isinstance(place, Path) else Path())
        for place, file in chain.items()
    ]
    if wired is not None:
        layers[0] = replace(layers[0], entries={**wired.entries, **layers[0].entries}, places=wired.places)
    base = _inherited(defaults, layers[: len(builtins)])
    changes = read_layers(base, [*layers[len(builtins) :], last])
    inputs = base.revised(changes)
    return Case(
        name=source.stem if isinstance(source, Path) else source,
        # An inherited description would describe another design.
        description=chain[source].description or "",
        plant=plant,
        inputs=inputs,
        given=_changed(base, inputs, changes),
        builtin=builtins[-1] if builtins else None,
        studies={name: table for file in chain.values() for name, table in file.studies.items()},
    )


def _inherited(defaults: Section, builtins: list[Layer]) -> Section:
    """The inputs of a built-in case. Its prices are in its own money, and its rates are not the user's."""
    changes = read_layers(defaults, builtins)
    for layer in changes:
        for key in layer.keys() & {"finance.gbp_per_eur", "finance.gbp_per_usd"}:
            if layer[key] == defaults.path_to(key)(defaults):
                del layer[key]
    return defaults.revised(changes).as_defaults()


def _is_name(case: str) -> bool:
    """Whether this names a built-in case, or a user's plant, whose defaults are a case."""
    from emberflow.studies.own_plants.registration import own_plant

    return case in builtin_case_names() or own_plant(case) is not None


def _with_own(names: Iterable[str]) -> str:
    """These names and those of the user's plants, for a message."""
    from emberflow.studies.own_plants.registration import own_cases

    return ", ".join(dict.fromkeys([*names, *own_cases()[0]]))


def _locate(case: str | os.PathLike[str]) -> str | Path:
    """A case's name, or else the path of a file."""
    if isinstance(case, str) and _is_name(case):
        return case
    path = os.path.expanduser(case)  # noqa: PTH111 - Path's own methods raise on names they dislike
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(
            f'"{case}" is neither a file nor a built-in case. '
            f"The cases are {_with_own(builtin_case_names())}. {_OWN_PLANTS}"
        )
    return Path(path)


def _read(source: str | Path) -> CaseFile:
    if isinstance(source, Path):
        return read_case_file(source)
    if source in builtin_case_names():
        return parse_case_file(read_data(f"cases/{source}"), source)
    from emberflow.studies.own_plants.registration import own_plant

    plant = own_plant(source)
    return CaseFile(source, None, plant.description if plant else None, {}, {})


def _chain(source: str | Path) -> dict[str | Path, CaseFile]:
    """A case's files by name or path, from the one that extends nothing to `source` itself."""
    chain = {source: _read(source)}
    while (parent := chain[source].extends) is not None:
        if _is_name(parent):
            source = parent
        else:
            try:
                source = existing_file(parent, Path(source).parent)
            except InputError as error:
                raise InputError(
                    f'{source}: extends = "{parent}": {error}. '
                    f"Allowed: a case file, or one of {_with_own(builtin_case_names())}. {_OWN_PLANTS}"
                ) from None
        if source in {place.resolve() if isinstance(place, Path) else place for place in chain}:
            circle = " -> ".join(map(str, [*chain, source]))
            raise InputError(f"These case files extend each other in a circle: {circle}.")
        chain[source] = _read(source)
    return dict(reversed(chain.items()))


def _plant(chain: Mapping[str | Path, CaseFile]) -> tuple[PlantType, Layer | None]:
    """The plant and, if a file wires it, the inputs that stand in that wiring."""
    from emberflow.flowsheets.registry import PLANTS
    from emberflow.studies.own_plants.registration import own_plant

    (root, root_file), *others = chain.items()
    name = root_file.plant
    if not root_file.wiring and (name is None or (name not in PLANTS and own_plant(name) is None)):
        raise InputError(
            f'{root}: plant = "{name}" is not a known plant. Allowed: {_with_own(PLANTS)}. '
            f"To start from a built-in case, write extends in place of plant. {_OWN_PLANTS}"
        )
    for place, file in others:
        if file.plant not in (None, name):
            raise InputError(
                f'{place}: plant = "{file.plant}", but the case it extends is a "{name}" plant. '
                "Remove one of the two lines."
            )
    if name is not None:
        return PLANTS[name], None
    from emberflow.flowsheets.loader.places import places_in
    from emberflow.flowsheets.loader.reading import read_flowsheet

    lines = places_in(root_file.text, str(root))
    plant, typed, places = read_flowsheet(root_file.wiring, lines)
    return plant, Layer(typed, places=lines | places)


def _changed(before: Section, after: Section, changes: list[dict[str, Any]]) -> frozenset[str]:
    old, new = before.flatten(), after.flatten()
    sources = before.price_sources()
    kept = {key for key, source in after.price_sources().items() if source == sources[key]}
    return frozenset(
        key for layer in changes for key in layer.keys() - kept if not _same(old[key].value, new[key].value)
    )


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=1e-12)
    return first == second
