"""Two short cuts for trying a unit by itself, as the example in each unit's docstring does."""

from collections.abc import Mapping
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.environ import ConcreteModel, units


def new_model(seconds: float | None = None, **packages: Any) -> Any:
    """A model whose flowsheet `fs` holds the named property packages. It is dynamic if it lasts `seconds`."""
    model = ConcreteModel()
    if seconds is None:
        model.fs = FlowsheetBlock(dynamic=False)
    else:
        model.fs = FlowsheetBlock(dynamic=True, time_set=[0, seconds], time_units=units.s)
    for name, package in packages.items():
        model.fs.add_component(name, package)
    return model


def feed(port: Any, **state: float | Mapping[str, float]) -> None:
    """Fix the named variables of a port at all times, in its package's units. Species left out are zero."""
    for name, given in state.items():
        if name not in port.vars:
            raise ValueError(f"{port.name} has no {name}; it has {', '.join(port.vars)}.")
        members = port.vars[name]
        held = list(dict.fromkeys(index[-1] for index in members if isinstance(index, tuple)))
        if not isinstance(given, Mapping):
            if held:
                raise ValueError(f"{name} of {port.name} needs a figure by name, for {', '.join(held)}.")
            members.fix(given)
        elif unknown := [key for key in given if key not in held]:
            allowed = f"it has {', '.join(held)}" if held else "give one number"
            raise ValueError(f"{name} of {port.name} has no {unknown[0]}; {allowed}.")
        else:
            for index, member in members.items():
                member.fix(given.get(index[-1], 0.0))
