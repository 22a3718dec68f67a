"""Which of a solved plant's results and limits are differences of temperature, from their equations."""

from typing import Any

from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import value

from emberflow.flowsheets.plant import Plant
from emberflow.inputs.display import names_a_temperature

_STEP = 1e-3  # K


def hidden_differences(plant: Plant) -> list[str]:
    """Those that are named like a temperature, but stay as they are when all their temperatures rise."""
    terms = [(name, output.expression) for name, output in plant.outputs().items() if output.unit == "K"]
    terms += [(limit.name, limit.quantity) for limit in plant.limits() if limit.unit == "K"]
    return [name for name, term in terms if names_a_temperature(name) and _is_difference(term)]


def _is_difference(term: Any) -> bool:
    held = [(x, x.value) for x in identify_variables(term) if str(x.get_units()) == "K" and x.value]
    if len(held) < 2:
        return False
    try:
        before = value(term)
        for variable, kelvin in held:
            variable.set_value(kelvin + _STEP, skip_validation=True)
        return bool(abs(value(term) - before) < _STEP / 10)
    except (ArithmeticError, ValueError):
        return True  # which leaves it in K
    finally:
        for variable, kelvin in held:
            variable.set_value(kelvin, skip_validation=True)
