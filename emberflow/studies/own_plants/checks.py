"""What every study assumes of a built plant, as messages that say what to add."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any

from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.common.collections import ComponentSet
from pyomo.core.base.units_container import UnitsError
from pyomo.environ import Objective

from emberflow.flowsheets.core.accounts import has_accounts
from emberflow.flowsheets.core.specification import Specification
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.plant import Plant
from emberflow.inputs import Section
from emberflow.studies.own_plants.plant_type import OwnPlant, PlantError

_SHARED_TABLES = {
    "ambient": "`ambient: Ambient = Ambient()`, with Ambient from emberflow.inputs",
    "finance": "`finance: Finance = Finance()`, with Finance from emberflow.flowsheets",
}


@contextmanager
def missing_inputs_named(kind: OwnPlant) -> Iterator[None]:
    """Any other failure of the user's code keeps its traceback."""
    try:
        yield
    except (KeyError, AttributeError) as error:
        *_, (last, _) = walk_tb(error.__traceback__)
        if isinstance(error, KeyError) and last.f_code is Specification.__getitem__.__code__:
            key, section = str(error.args[0]), kind.inputs
        elif isinstance(error, AttributeError) and isinstance(error.obj, Section):
            key, section = str(error.name), type(error.obj)
        else:
            raise
        remedy = _SHARED_TABLES.get(key.partition(".")[0], "it")
        raise PlantError(
            f"{kind.name}: the plant reads the input {key}, which {section.__name__} lacks. Add {remedy}."
        ) from error


def check_plant(name: str, plant: Plant) -> None:
    """Raise PlantError with every fault found."""
    if faults := [*_model_faults(plant), *_stream_faults(plant), *_result_faults(plant)]:
        raise PlantError("\n".join(f"{name}: {fault}" for fault in faults))


def _model_faults(plant: Plant) -> Iterator[str]:
    if freedom := degrees_of_freedom(plant.fs):
        remedy = "Fix" if freedom > 0 else "Free"
        yield (
            f"the model has {freedom} degrees of freedom, and must have none. {remedy} {abs(freedom)} more "
            "of its variables in build; spec.set fixes one to an input."
        )
    for objective in plant.fs.component_data_objects(Objective, active=True):
        yield f"remove the objective {objective.name}. Make it one of the outputs, for optimize to choose."
    if plant.members:
        plant.spec["ambient.temperature"]  # the accounts need a dead state


def _stream_faults(plant: Plant) -> Iterator[str]:
    enrolled = ComponentSet(port for member in plant.members for port in member.unit.ports())
    for port in enrolled:
        if "inlet" not in port.local_name and "outlet" not in port.local_name:
            yield f'put "inlet" or "outlet" in the name of the port {port.name}, for the balances.'
    if enrolled:
        for unit in ComponentSet(port.parent_block() for port in plant.inner_ports() if port not in enrolled):
            yield f"{unit.name} is connected but not in the accounts. Pass it to self.enrol."
    for name, port in plant.streams.items():
        if not has_accounts(port):
            yield f'take "{name}" out of self.streams, which is for ports on Emberflow\'s packages.'


def _result_faults(plant: Plant) -> Iterator[str]:
    outputs = plant.outputs()
    if not isinstance(outputs, dict) or not outputs:
        yield 'add the method outputs, which returns {"name": Output(expression, "unit")}.'
        return
    for name, output in outputs.items():
        if fault := _output_fault(output):
            yield f"the output {name} {fault}"
    if isinstance(plant.HEADLINE, str):
        yield f'HEADLINE must be a tuple: ("{plant.HEADLINE}",).'


def _output_fault(output: Any) -> str:
    if not isinstance(output, Output):
        return 'must be an Output(expression, "unit").'
    if getattr(output.expression, "is_indexed", bool)():
        return "is indexed. Give one member, as in unit.heat_duty[0]."
    try:
        pyomo_unit(output.unit)
    except (AttributeError, ValueError):
        return (
            f'has the unit "{output.unit}". Write one such as "kW", "GBP/kWh" or "W/m^2/K", or "" for none.'
        )
    try:
        output.in_unit()
    except UnitsError as error:
        return f"cannot be given in {output.unit}. Give its variables and factors Pyomo units. {error}"
    return ""
