"""Whether a wiring sets every variable once, told in its own keys."""

from typing import TYPE_CHECKING

from pyomo.common.collections import ComponentSet

from emberflow.errors import InputError
from emberflow.flowsheets.core.types import Block
from emberflow.flowsheets.wiring.rated_points import share_key
from emberflow.solver.structure import Part, analyse_structure

if TYPE_CHECKING:
    from emberflow.flowsheets.assembly.assembly import Assembly

_MOST_NAMED = 8


def check_specification(plant: "Assembly") -> None:
    """Raise InputError, in the wiring's own keys, unless the inputs set every variable once."""
    structure, blueprint, problems = analyse_structure(plant.fs), plant.blueprint, []
    if over := structure.over:
        parts = [*over.constraints, *over.fixed]
        keys = [key for part in parts for key in plant.stated.get(part, ())]
        excess = max(len(over.constraints) - len(over.variables), 1)
        problems.append(
            f"Too many inputs, in {_sections(plant, over)}. " + _advice(plant, f"Remove {excess}", keys)
        )
    if under := structure.under:
        keys = [key for part in under.variables for key in plant.unstated.get(part, ())]
        lack = max(len(under.variables) - len(under.constraints), 1)
        problems.append(
            f"Too few inputs, in {_sections(plant, under)}. " + _advice(plant, f"Give {lack}", keys)
        )
    if problems:
        raise InputError(f"{blueprint.place('')}: " + "\n".join(problems))


def check_shares(plant: "Assembly") -> None:
    """A share that nothing takes would show the design point under the name of a part load."""
    for point in plant.points.values():
        for given in point.given:
            if share_key(point.name, given) not in plant.spec.variables:
                raise plant.blueprint.error(
                    f"points.{point.name}",
                    f"{given} sets nothing in {point.like}. Allowed: an input that a section of that point "
                    "is given, or the mass_flow or pressure of one of its streams.",
                )


def _advice(plant: "Assembly", action: str, keys: list[str]) -> str:
    # A section's own settings are the likelier choice, and some may be in a rated copy.
    keys = sorted(dict.fromkeys(keys), key=lambda key: not key.startswith("sections."))[:_MOST_NAMED]
    lines = [f"  {key} ({plant.blueprint.place(key).rpartition(', ')[2]})" for key in keys]
    return "\n".join([f"{action} of these:", *lines]) if keys else "Check how they are joined."


def section_of(plant: "Assembly", block: Block) -> str:
    """The name of the section that holds a block, if one does."""
    while block is not None and block not in plant.owners:
        block = block.parent_block()
    return "" if block is None else str(plant.owners[block].name)


def _sections(plant: "Assembly", part: Part) -> str:
    blocks = ComponentSet(x.parent_block() for x in (*part.variables, *part.constraints))
    names = [name for name in dict.fromkeys(section_of(plant, x) for x in blocks) if name] or ["the plant"]
    return ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")
