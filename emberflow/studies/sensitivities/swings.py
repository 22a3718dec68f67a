"""Real solves with one input moved, on the model that gave the derivatives."""

from emberflow.errors import EmberflowError
from emberflow.studies.batch.sampling import cell
from emberflow.studies.case import Case
from emberflow.studies.own_plants.plant_type import PlantError
from emberflow.studies.sensitivities.derivatives import SolvedModel
from emberflow.studies.variations import with_values


def swing(
    case: Case, solved: SolvedModel, move: tuple[str, float], names: list[str]
) -> tuple[list[float | None], bool, str] | None:
    """The results `names`, whether the solve failed, and its message. None if it needs a model of its own."""
    _, model, start = solved
    try:
        inputs = with_values(case, dict([move])).inputs
        if case.plant.structure(inputs) != case.plant.structure(solved.case.inputs):
            return None
        state = model.solve_warm(model.parameters(inputs), start)
        # A warm start may find an unphysical root, so a failure is tried again from cold.
        if state is None or not model.read(state).is_sound:
            state = model.solve_cold(inputs)
        model.load(state, inputs)
        if model.plant.better_structure(inputs):
            return None
        reading = model.read(state)
        model.check(reading)
        values, warnings = model.report(reading)
    except PlantError:
        raise
    except EmberflowError as error:
        return [None] * len(names), True, " ".join(str(error).split())
    except (ArithmeticError, ValueError, RuntimeError, TypeError):
        return None
    by_name = {name: value for (name, _), value in zip(model.columns, values, strict=True)}
    found = [None if by_name.get(name) is None else cell(by_name[name]) for name in names]
    return found, False, " ".join(" ".join(warnings).split())
