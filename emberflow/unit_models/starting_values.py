"""Tools with which units work out starting values from their own equations, with no solver."""

from collections.abc import Callable, Sequence
from typing import Any

from pyomo.common.collections import ComponentSet
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Constraint, Var
from scipy.optimize import brentq

from emberflow.property_packages.base import MaterialStateData
from emberflow.solver.evaluation import evaluate, function_of

THERMAL_STATE_VARIABLES = ("temperature", "enth_mol", "enth_mass")
_MAX_STEPS = 30


def assign(variable: Any, number: Any) -> None:
    """Give a free variable a starting value within its bounds; leave a fixed one alone."""
    if variable.fixed:
        return
    low, high = variable.bounds
    start = evaluate(number)
    if low is not None:
        start = max(start, low)
    if high is not None:
        start = min(start, high)
    variable.set_value(start)


def solve_for(variable: Any, equation: Any, followers: Sequence[tuple[Any, Any]] = ()) -> None:
    """Move a free variable towards the root of an equality constraint, by the secant method.

    `followers` are variables that depend on it, each with the equation that gives it.
    """
    if variable.fixed or not variable.is_variable_type():
        return
    target = evaluate(equation.upper)
    previous = variable.value or 0.0
    variable.set_value(previous, skip_validation=True)

    def followed_body() -> Any:
        for follower in followers:
            solve_for(*follower)
        return evaluate(equation.body)

    body = followed_body if followers else function_of(variable, equation.body)
    previous_error = body() - target
    step = 0.01 * abs(previous) or 1.0
    assign(variable, previous + step)
    if variable.value == previous:
        assign(variable, previous - step)
    for _ in range(_MAX_STEPS):
        current, error = variable.value, body() - target
        if error == previous_error:
            return
        assign(variable, current - error * (current - previous) / (error - previous_error))
        if abs(variable.value - current) <= 1e-9 * abs(current):
            return
        previous, previous_error = current, error


def falling_root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a falling function passes zero, or the end of the range that is nearest to doing so."""
    if function(low) <= 0:
        return low
    if function(high) >= 0:
        return high
    return float(brentq(function, low, high, xtol=tolerance))


def has_free_flow(state: Any) -> bool:
    return any(not flow.fixed for flow in state.flows())


def resize_stream(state: Any, error: Any) -> None:
    """Scale the free flows of one of our states together until `error`, nearly linear in them, is zero."""
    start = [(flow, flow.value) for flow in state.flows() if not flow.fixed]

    def error_at(factor: float) -> float:
        for flow, size in start:
            flow.set_value(factor * size)
        return float(evaluate(error))

    single, double = error_at(1), error_at(2)
    factor = 1 - single / (double - single) if double != single else 1
    error_at(factor if factor > 0 else 1)


def copy_state(source: Any, target: Any) -> None:
    """Start every free variable of the state `target` from its namesake in `source`."""
    for variable in target.component_objects(Var, descend_into=False):
        twin = source.component(variable.local_name)
        if twin is not None:
            for index, member in variable.items():
                if getattr(twin[index], "value", 0) is not None:
                    assign(member, twin[index])
    _settle(target)


def _followers(state: Any) -> list[tuple[Any, Any]]:
    """The variables of another package's state that its own equations give one by one, in that order."""
    if isinstance(state, MaterialStateData):
        return []
    own = ComponentSet(state.component_data_objects(Var))
    known = ComponentSet(v for variable in state.define_state_vars().values() for v in variable.values())
    waiting = [
        (equation, [v for v in identify_variables(equation.body, include_fixed=False) if v in own])
        for equation in state.component_data_objects(Constraint, active=True)
        if equation.equality
    ]
    found: list[tuple[Any, Any]] = []
    while True:
        count = len(found)
        for equation, variables in waiting:
            if len(unknown := [v for v in variables if v not in known]) == 1:
                known.add(unknown[0])
                found.append((unknown[0], equation))
        if len(found) == count:
            return found


def _settle(state: Any) -> None:
    """Bring a state's other variables into line with its state variables."""
    if hasattr(type(state), "settle"):
        state.settle()
    for follower in _followers(state):
        solve_for(*follower)


def settle_temperature(state: Any, equation: Any) -> None:
    """Solve `equation` for the state's temperature, or its enthalpy if that is the state variable."""
    for name, variable in state.define_state_vars().items():
        if name in THERMAL_STATE_VARIABLES:
            solve_for(variable, equation, _followers(state))
    _settle(state)


def settle_outlet(control_volume: Any, t: float) -> None:
    """Start a control volume's outlet from its inlet, pressure change and heat or work."""
    outlet = control_volume.properties_out[t]
    copy_state(control_volume.properties_in[t], outlet)
    solve_for(outlet.pressure, control_volume.pressure_balance[t])
    settle_temperature(outlet, control_volume.enthalpy_balances[t])
