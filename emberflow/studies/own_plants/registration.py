"""`emberflow.register_plant`, and the two ways in which the command line gets a user's module to call it."""

import re
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from emberflow.errors import InputError, InstallError
from emberflow.flowsheets.registry import PLANTS, WiredPlant
from emberflow.inputs import Section
from emberflow.inputs.case_file import HEADER_KEYS, STUDY_TABLES, builtin_case_names
from emberflow.studies.own_plants.plant_type import OwnPlant, PlantError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "emberflow.plants"
# No dot and no slash, so that a name is never taken for a file.
_NAME = re.compile(r"[a-z][a-z0-9_-]{0,59}")


class NameClashError(InputError):
    """Two plants claim one name."""


def register_plant(name: str, inputs: type[Section], model: type | str, description: str = "") -> None:
    """Make `name` a case that every study takes, and that a case file can extend, in this process.

    `inputs` is a `Section` whose defaults are a design that solves. `model` is a subclass of `Plant`, or
    "module:Class" to put off importing it. The same class may be registered again, as a notebook's cell does.
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise PlantError(
            f"{name!r} cannot name a plant. Allowed: a lower-case letter, then up to 59 more, "
            "or digits, - and _."
        )
    _check_inputs(name, inputs)
    plant = OwnPlant(name, inputs, model, " ".join(str(description).split()))
    plant.check_model()
    if holder := _holder(plant):
        raise NameClashError(f'The name "{name}" belongs to {holder}. Give {plant.origin} another.')
    PLANTS[name] = plant


def own_plant(name: str) -> OwnPlant | None:
    """The user's plant of this name. Only now is the installed package that offers it imported."""
    if name not in PLANTS and _NAME.fullmatch(name) and (offers := _offers().get(name)):
        if len(offers) > 1:
            raise NameClashError(_rivals(name, offers))
        source = f"The plant {name} of {_package(offers[0])}"
        _import(offers[0].module, source)
        if name not in PLANTS:
            raise InstallError(
                f'{source} is missing: {offers[0].module} must call register_plant("{name}", ...).'
            )
    plant = PLANTS.get(name)
    return plant if isinstance(plant, OwnPlant) else None


def own_cases() -> tuple[dict[str, str], list[str]]:
    """The description of each user's plant by name, and why any is refused. It imports none of them."""
    cases = {name: plant.description for name, plant in PLANTS.items() if isinstance(plant, OwnPlant)}
    refusals = []
    for name, offers in _offers().items():
        package = _package(offers[0])
        if _is_built_in(name) or not _NAME.fullmatch(name):
            why = "that name is built in" if _is_built_in(name) else "use lower-case letters, digits, - and _"
            refusals.append(f'The plant "{name}" of {package} is left out: {why}.')
        elif len(offers) > 1:
            refusals.append(_rivals(name, offers))
        elif name not in cases:
            summary = " ".join(offers[0].dist.metadata.get_all("Summary", [])) if offers[0].dist else ""
            cases[name] = f"{summary} (from {package})" if summary else f"From {package}"
    return cases, refusals


def load_plugin(file: str) -> None:
    """Import a Python file that the user has named. InstallError means that its own code failed."""
    path = Path(file)
    with suppress(OSError, ValueError, RuntimeError):
        path = path.expanduser().resolve(strict=True)
    if not path.is_absolute() or path.suffix != ".py" or "." in path.stem or not _is_file(path):
        raise InputError(f"--plugin {file}: name an existing Python file with no dot before its .py.")
    # As a module on the path, it can import its neighbours, and worker processes can import it.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    found = None if path.stem == "__main__" else find_spec(path.stem)
    if found is None or found.origin is None or Path(found.origin).resolve() != path:
        raise InputError(f"--plugin {file}: Python has another module named {path.stem}. Rename the file.")
    was_imported, before = path.stem in sys.modules, len(PLANTS)
    _import(path.stem, f"The plugin {file}")
    if not was_imported and len(PLANTS) == before:
        raise InstallError(
            f"The plugin {file} registers no plant. Call emberflow.register_plant in it, outside any "
            '`if __name__ == "__main__"`.'
        )


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _import(module: str, source: str) -> None:
    before = dict(PLANTS)
    try:
        import_module(module)
    except (Exception, SystemExit) as error:
        PLANTS.clear()
        PLANTS.update(before)
        if isinstance(error, NameClashError):
            raise
        raise InstallError(f"{source} could not be loaded: {_fault(error)}") from error


def _fault(error: BaseException) -> str:
    """The error, and the user's line that led to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name == "<module>"]
    place = f" ({frames[0].filename}, line {frames[0].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


def _check_inputs(name: str, inputs: type[Section]) -> None:
    if not (isinstance(inputs, type) and issubclass(inputs, Section)):
        raise PlantError(
            f"{name}: its inputs must be a subclass of emberflow.inputs.Section, not {inputs!r}."
        )
    try:
        keys = list(inputs().flatten())
    except (InputError, TypeError) as error:
        raise PlantError(f"{name}: every input needs a field helper and a valid default. {error}") from None
    if not keys:
        raise PlantError(f"{name}: {inputs.__name__} has no input. Declare one, as with quantity().")
    for key in keys:
        if (first := key.partition(".")[0]) in (*HEADER_KEYS, *STUDY_TABLES):
            raise PlantError(f"{name}: case files keep the word {first} for themselves. Rename that input.")


def _is_built_in(name: str) -> bool:
    return name in builtin_case_names() or isinstance(PLANTS.get(name), WiredPlant)


def _holder(plant: OwnPlant) -> str | None:
    """Whoever else has this plant's name."""
    if _is_built_in(plant.name):
        return "a built-in case or plant"
    if isinstance(earlier := PLANTS.get(plant.name), OwnPlant):
        return None if earlier.origin == plant.origin else earlier.origin
    # A package that is itself being imported is claiming its own name.
    others = [offer for offer in _offers().get(plant.name, []) if offer.module not in sys.modules]
    return f"a plant of {_package(others[0])}" if others else None


def _offers() -> dict[str, list["EntryPoint"]]:
    from importlib.metadata import entry_points

    offers: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        offers.setdefault(entry.name, []).append(entry)
    return dict(sorted(offers.items()))


def _package(entry: "EntryPoint") -> str:
    return f"the package {entry.dist.name} {entry.dist.version}" if entry.dist else entry.module


def _rivals(name: str, offers: list["EntryPoint"]) -> str:
    return f'The name "{name}" is claimed by {" and by ".join(map(_package, offers))}. Uninstall all but one.'
