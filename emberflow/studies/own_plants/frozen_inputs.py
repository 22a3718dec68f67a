"""Finding inputs whose numbers a plant has built into its model.

A study changes `plant.spec` in one model. Were a number copied from `plant.inputs`, the study would go on
using the first design's, and give plausible wrong answers.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from math import isclose
from typing import Any

from pyomo.environ import Constraint, Var

from emberflow.errors import InputError
from emberflow.flowsheets.plant import Plant
from emberflow.inputs import Section
from emberflow.solver.evaluation import Evaluator
from emberflow.studies.own_plants.plant_type import OwnPlant, PlantError

_NUDGE = 1e-4


def refuse_frozen(kind: OwnPlant, inputs: Section, keys: Collection[str], rebuilds: bool) -> None:
    """Raise PlantError unless a model can follow these inputs. One that `rebuilds` heeds `structure`."""
    given = inputs.flatten()
    keys = [key for key in sorted(keys) if given[key].continuous]
    # Off the stated values first, since one such as zero may switch a part of the plant off.
    first = _nudged(kind, inputs, keys, rebuilds)
    reference = kind.build(first)

    def follows(moved: list[str]) -> bool:
        return _same_model(reference, kind.build(_nudged(kind, first, moved, rebuilds)))

    if keys and not follows(keys):
        frozen = [key for key in keys if not follows([key])] or keys
        other = " If it decides which units exist, return it from the classmethod structure." * rebuilds
        raise PlantError(
            f"{kind.name}: the model holds the plain number of {', '.join(frozen)}, so no study can vary it. "
            f'In build, outputs and limits, write self.spec["{frozen[0]}"] in place of self.inputs, and use '
            f"self.spec.set in place of fix.{other}"
        )


def _nudged(kind: OwnPlant, inputs: Section, keys: list[str], keep_structure: bool) -> Section:
    for key in keys:
        number = inputs.path_to(key)(inputs)
        for step in (_NUDGE, -_NUDGE):
            with suppress(InputError):
                moved = inputs.revised([{key: number + step * (abs(number) or 1.0)}])
                if not keep_structure or kind.structure(moved) == kind.structure(inputs):
                    inputs = moved
                    break
    return inputs


def _same_model(reference: Plant, other: Plant) -> bool:
    """Whether `other`, once its `spec` is given the reference's inputs, has the same equations."""
    ours, theirs = (list(plant.fs.component_data_objects(Var)) for plant in (reference, other))
    if len(ours) != len(theirs) or other.spec.variables.keys() != reference.spec.variables.keys():
        return False
    other.spec.update(reference.spec.values())
    for place, (variable, twin) in enumerate(zip(ours, theirs, strict=True)):
        if not variable.fixed:
            # No two alike and none zero, so that no term vanishes.
            number = (variable.value or 0.5) * (1 + 0.01 / (place + 1))
            variable.set_value(number, skip_validation=True)
            twin.set_value(number, skip_validation=True)
    first, second = list(_numbers(reference)), list(_numbers(other))
    return len(first) == len(second) and all(map(_agree, first, second))


def _agree(first: float | None, second: float | None) -> bool:
    return first == second if first is None or second is None else isclose(first, second, rel_tol=1e-11)


def _numbers(plant: Plant) -> Iterator[float | None]:
    terms: list[Any] = [output.expression for output in plant.outputs().values()]
    terms += [term for limit in plant.limits() for term in (limit.quantity, limit.bound)]
    for variable in plant.fs.component_data_objects(Var):
        terms += [variable] if variable.fixed else variable.bounds
    for constraint in plant.fs.component_data_objects(Constraint, active=True):
        terms += constraint.to_bounded_expression()
    value = Evaluator()
    for term in terms:
        try:
            yield float(value(term))
        except (ArithmeticError, ValueError, TypeError):  # no bound, or outside a function's domain
            yield None
