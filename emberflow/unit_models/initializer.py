"""The Initializer of every Emberflow unit."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from idaes.core.initialization import ModularInitializerBase
from idaes.core.scaling.util import del_scaling_factor, get_scaling_factor, set_scaling_factor
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import number_activated_equalities
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from emberflow.solver import solve
from emberflow.unit_models.scaler import nominal_values


@contextmanager
def _scaled(unit: Any) -> Iterator[None]:
    """Scale the variables that the user has not, and leave no trace of it."""
    unscaled = [(var, size) for var, size in nominal_values(unit).items() if get_scaling_factor(var) is None]
    for variable, size in unscaled:
        set_scaling_factor(variable, 1 / size)
    try:
        yield
    finally:
        for variable, _ in unscaled:
            del_scaling_factor(variable)


class UnitInitializer(ModularInitializerBase):
    """Estimates the unit from its inlets, then solves it. Needs no guess, scaling or installed solver.

    `solver` is "embedded" (the default), "auto", "ipopt" or the path of an executable.
    A unit past one of its hard limits raises InitializationError, which names the limit.
    """

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value("embedded")
    CONFIG.get("solver").reset()

    def initialize_main_model(self, model: Any, **_: Any) -> Any:
        for port in model.ports():
            states = next(port.iter_vars()).parent_block().parent_component()
            if "inlet" in port.local_name:
                # Another package's inlet may hold equations of its own, and the estimate reads it.
                for state in states.values():
                    if number_activated_equalities(state):
                        self._solve(state)
        model.estimate()
        return self._solve_unit(model)

    def solve_full_model(self, model: Any, results: Any) -> Any:
        return self._solve_unit(model) if len(model.initialization_order) > 1 else results

    def _solve(self, block: Any) -> Any:
        return solve(block, self.config.solver, options=dict(self.config.solver_options))

    def _solve_unit(self, model: Any) -> Any:
        with _scaled(model):
            outcome = self._solve(model)
        limits = [limit for time in model.flowsheet().time for limit in model.limits(time)]
        problems = [limit.describe() for limit in limits if limit.hard and limit.is_broken()]
        if problems or not outcome.converged:
            if not outcome.converged:
                problems = [
                    *(problems or [f"the solver ended with '{outcome.termination}'."]),
                    *outcome.notes,
                ]
            reason = " ".join(problems)
            raise InitializationError(f"{model.name} has no solution for these inlets and settings: {reason}")
        results = SolverResults()
        results.solver.status = SolverStatus.ok
        results.solver.termination_condition = TerminationCondition.optimal
        return results
