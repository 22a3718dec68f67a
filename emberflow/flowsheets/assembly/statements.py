"""What a wiring states beyond its sections: equations, results, limits and losses."""

from contextlib import suppress
from math import isfinite
from typing import TYPE_CHECKING

from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.environ import Constraint, units

from emberflow.data.money_basis import currency_of
from emberflow.data.returns import RETURNS
from emberflow.errors import InputError
from emberflow.flowsheets.core.network import is_inlet, times_of
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.wiring.blueprint import Entry
from emberflow.inputs.units import fixed_unit
from emberflow.property_packages.conversion import convert
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import Limit, state_of, time_weights

if TYPE_CHECKING:
    from emberflow.flowsheets.assembly.assembly import Assembly


def _reported_unit(plant: "Assembly", entry: Entry, place: str) -> str:
    """The stated unit or, for one such as degC that a model cannot hold, the usual one of its kind."""
    unit: str = entry.get("unit", "")
    with suppress(UnitsError, AttributeError, ValueError, TypeError):
        pyomo_unit(unit)
        if unit not in ("degC", "degF"):
            return unit
    try:
        return fixed_unit(unit)
    except InputError as error:
        raise plant.blueprint.error(place, f"{str(error).rstrip('.')}.") from None


def _in_unit(plant: "Assembly", text: str, unit: str, place: str) -> Term:
    """A formula as a plain number of `unit`."""
    term = plant.quantities.formula(text, place)
    try:
        if currency_of(unit) and plant.economics:
            money = pyomo_unit(unit, plant.spec.money)
            return plant.economics.costing.convert(term, money) / money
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
        if plant.blueprint.places and plant.economics and name in plant.economics.outputs():
            raise plant.blueprint.error(
                f"results.{name}", "the costing has that result. Choose another name."
            )
        unit = _reported_unit(plant, entry, f"results.{name}")
        number = _in_unit(plant, entry["value"], unit, f"results.{name}")
        plant.results[name] = Output(number * pyomo_unit(unit, plant.spec.money) if unit else number, unit)
    unknown = set(plant.blueprint.headline) - set(plant.results) - set(RETURNS)
    if unknown and plant.blueprint.places and plant.blueprint.costed:
        raise plant.blueprint.error("headline", f"{min(unknown)} is no result of this plant.")


def undefined_results(plant: "Assembly") -> list[str]:
    """The stated results that have no value in the solution."""
    found = []
    for name in plant.blueprint.results:
        try:
            is_defined = isfinite(evaluate(plant.results[name].expression))
        except (ArithmeticError, ValueError, TypeError):
            is_defined = False
        if not is_defined:
            problem = "it divides by zero here, or takes the root or logarithm of a negative number."
            found.append(str(plant.blueprint.error(f"results.{name}", problem)))
    return found


def limits(plant: "Assembly") -> list[Limit]:
    found = []
    for name, entry in plant.blueprint.limits.items():
        unit = _reported_unit(plant, entry, f"limits.{name}")
        end = "at_least" if "at_least" in entry else "at_most"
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
