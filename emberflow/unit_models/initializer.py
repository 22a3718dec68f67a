"""The Initializer of every Emberflow unit."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from idaes.core.initialization import ModularInitializerBase
from idaes.core.scaling.util import del_scaling_factor, get_scaling_factor, set_scaling_factor
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import number_activated_equalities
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from emberflow.runtime.turns import my_turn
from emberflow.solver import EmbeddedIpopt, solve
from emberflow.solver.options import as_mapping, portable_options
from emberflow.solver.plugin import IPOPT_NAMES, embedded_ipopt, stands_in
from emberflow.solver.single import choose_solver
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


def our_solver_name(solver: Any) -> Any:
    """What `solve` calls the solver that IDAES knows by this name, or as this object."""
    if isinstance(solver, EmbeddedIpopt) or solver in (None, EmbeddedIpopt.name):
        return "embedded"
    if not isinstance(solver, str | os.PathLike):
        solver = getattr(solver, "name", str(solver))
    if solver in (*IPOPT_NAMES, "default"):
        return "embedded" if stands_in() else "auto"
    return solver


class UnitInitializer(ModularInitializerBase):
    """Estimates the unit from its inlets, then solves it. Needs no guess, scaling or installed solver.

    `solver` is "embedded" (the default), "auto" or the path of an executable. IDAES's "ipopt" and
    "ipopt_v2" mean "auto", or "embedded" after `use_embedded_ipopt`. `solver_options` that only some IPOPTs
    take are left out, `writer_config` has nothing to act on, and an `output_level` of DEBUG shows the log.
    A unit past one of its hard limits raises InitializationError, which names the limit.
    """

    CONFIG = ModularInitializerBase.CONFIG()
    CONFIG.get("solver").set_default_value("embedded")
    CONFIG.get("solver").reset()

    @my_turn()
    def initialize(self, model: Any, *arguments: Any, **keywords: Any) -> Any:
        executable, _ = choose_solver(our_solver_name(self.config.solver))
        # The stock Initializer of a plug-in, such as a costing block, asks for ipopt_v2.
        has_plugins = len(getattr(model, "initialization_order", ())) > 1
        with embedded_ipopt() if has_plugins and executable is None else nullcontext():
            return super().initialize(model, *arguments, **keywords)

    def initialize_main_model(self, model: Any, **_: Any) -> Any:
        if problems := model.bad_settings():
            raise InitializationError(f"{model.name} cannot work: {' '.join(problems)}")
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
        solver = self.config.solver
        options = as_mapping(getattr(solver, "options", None)) | as_mapping(self.config.solver_options)
        tee = logging.NOTSET < (self.get_output_level() or logging.NOTSET) <= logging.DEBUG
        return solve(block, our_solver_name(solver), options=portable_options(options), tee=tee)

    def _solve_unit(self, model: Any) -> Any:
        with _scaled(model):
            outcome = self._solve(model)
        limits = [limit for time in model.flowsheet().time for limit in model.limits(time)]
        problems = [limit.describe() for limit in limits if limit.hard and limit.is_broken()]
        if outcome.converged and not problems:
            problems = model.breaches()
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
