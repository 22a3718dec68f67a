"""What a wiring states beyond its sections: equations, results, limits and losses; and whether it fits."""

from typing import TYPE_CHECKING

from pyomo.common.collections import ComponentSet
from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.environ import Constraint, units

from emberflow.errors import InputError
from emberflow.flowsheets.core.network import is_inlet, times_of
from emberflow.flowsheets.core.types import Block, Term
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.wiring.rated_points import share_key
from emberflow.property_packages.conversion import convert
from emberflow.solver.structure import Part, analyse_structure
from emberflow.unit_models import Limit, state_of, time_weights

if TYPE_CHECKING:
    from emberflow.flowsheets.assembly.assembly import Assembly

_MOST_NAMED = 8


def _in_unit(plant: "Assembly", text: str, unit: str, place: str) -> Term:
    """A formula as a plain number of `unit`."""
    term = plant.quantities.formula(text, place)
    try:
        return Output(term, unit).in_unit() if unit else convert(term, units.dimensionless)
    except (UnitsError, AttributeError, ValueError):
        wanted = f'in "{unit}"' if unit else "as a plain number"
        problem = (
            f'it is in {units.get_units(term)}, and cannot be given {wanted}. Give it a unit, as in "kW".'
        )
        raise plant.blueprint.error(place, problem) from None


def add_equations(plant: "Assembly") -> None:
    for name, text in plant.blueprint.equations.items():
        left, _, right = text.partition("=")
        gap = plant.quantities.formula(f"({left}) - ({right})", f"equations.{name}")
        if not is_potentially_variable(gap):
            raise plant.blueprint.error(f"equations.{name}", "it names nothing of the plant.")
        row = Constraint(expr=gap == 0)
        plant.fs.add_component(f"equation_{name}", row)
        plant.record(row, f"equations.{name}")


def add_results(plant: "Assembly") -> None:
    for name, entry in plant.blueprint.results.items():
        unit = entry.get("unit", "")
        number = _in_unit(plant, entry["value"], unit, f"results.{name}")
        plant.results[name] = Output(
            number * pyomo_unit(unit, plant.spec.cost_year) if unit else number, unit
        )
    unknown = set(plant.blueprint.headline) - set(plant.results) - {"irr", "payback"}
    if unknown and plant.blueprint.places and plant.blueprint.costed:
        raise plant.blueprint.error("headline", f"{min(unknown)} is no result of this plant.")


def limits(plant: "Assembly") -> list[Limit]:
    found = []
    for name, entry in plant.blueprint.limits.items():
        unit, end = entry.get("unit", ""), "at_least" if "at_least" in entry else "at_most"
        quantity, bound = (_in_unit(plant, entry[key], unit, f"limits.{name}") for key in ("value", end))
        words = (
            entry.get("text", "A stated limit is broken"),
            entry.get("hard", False),
            entry.get("remedy", ""),
        )
        found.append(Limit(name, quantity, ">=" if end == "at_least" else "<=", bound, unit, *words))
    return found


def losses(plant: "Assembly") -> dict[str, Term]:
    """The exergy of each group of streams: of those that leave, less the little that ambient air brings."""
    groups = plant.blueprint.losses
    if groups is None:
        rated = tuple(f"{point.name}." for point in plant.points.values() if point.like)
        streams = plant.blueprint.streams
        leaving = [name for name in streams if "to" not in streams[name] and not name.startswith(rated)]
        groups = {f"{name.replace('_', ' ').capitalize()} (leaves)": [name] for name in leaving}

    def carried(name: str) -> Term:
        if name == "intakes":
            return sum(carried(x) for x, port in plant.streams.items() if plant.source_of(port) is not None)
        if name not in plant.streams:
            raise plant.blueprint.error("losses", f"{name} is no stream of this plant.")
        port = plant.streams[name]
        mean = sum(w * state_of(port, t).exergy_flow for t, w in time_weights(times_of(port)).items())
        return (-1 if is_inlet(port) else 1) * mean * plant.owners[port.parent_block()].point_at(port).seconds

    return {label: sum(map(carried, names)) for label, names in groups.items()}


def check_specification(plant: "Assembly") -> None:
    """Raise InputError, in the wiring's own keys, unless the inputs set every variable once."""
    losses(plant)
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


def _sections(plant: "Assembly", part: Part) -> str:
    def owner(block: Block) -> str:
        while block is not None and block not in plant.owners:
            block = block.parent_block()
        return "" if block is None else str(plant.owners[block].name)

    blocks = ComponentSet(x.parent_block() for x in (*part.variables, *part.constraints))
    names = [name for name in dict.fromkeys(map(owner, blocks)) if name] or ["the plant"]
    return ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")
