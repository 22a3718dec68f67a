"""Solve one design point."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from emberflow.errors import InputError
from emberflow.flowsheets.tables import with_currency
from emberflow.inputs import Fuel
from emberflow.runtime.garbage import collector_paused
from emberflow.runtime.progress import progress
from emberflow.studies.case import Case, load_case
from emberflow.studies.grid_check import finer_case, with_grid_check
from emberflow.studies.provenance import provenance
from emberflow.studies.result import Quantity, Result

if TYPE_CHECKING:
    from emberflow.flowsheets.plant import Plant
    from emberflow.solver import SolveOutcome


def run(
    case: Case | str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    solver: str = "auto",
    check_grid: bool = False,
) -> Result:
    """Solve a built-in case, a case file or a loaded case, with `overrides` on top.

    `check_grid` solves a plant with beds again on a finer grid, and reports the change.
    Raises InputError, InfeasibleError or InstallError; a Result is always a converged solution.
    """
    case = load_case(case, overrides)
    if check_grid:
        finer = finer_case(case)
        return with_grid_check(run(case, solver=solver), run(finer, solver=solver))
    with collector_paused():
        return collect_result(case, *solve_case(case, solver))


@collector_paused()
def solve_case(case: Case, solver: str) -> tuple[Plant, SolveOutcome]:
    """Build the case's plant and solve it from cold, or raise InfeasibleError."""
    progress("Loading the models")
    # Only now, so that bad input is refused before IDAES loads.
    from emberflow.flowsheets.solving import solve_plant

    progress("Building")
    plant = case.plant.build(case.inputs)
    return plant, solve_plant(plant, solver, reference_values(case))


def reference_values(case: Case) -> dict[str, float]:
    """The continuous inputs of the built-in case that `case` comes from."""
    inputs = load_case(case.builtin).inputs if case.builtin else case.plant.inputs()
    fuel = getattr(case.inputs, "fuel", None)
    if isinstance(fuel, Fuel) and fuel.basis != "dry":
        # The model reads a fuel's figures on the case's basis. With a figure, a layer converts the others.
        with suppress(InputError):
            inputs = inputs.revised([{"fuel.basis": fuel.basis, "fuel.chlorine": 0.0}])
    return {key: given.value for key, given in inputs.flatten().items() if given.continuous}


def idle_warnings(case: Case, plant: Plant, keys: Iterable[str]) -> list[str]:
    """One for each of these inputs that the plant does not read."""
    inputs, unused = case.inputs.flatten(), tuple(f"{prefix}." for prefix in plant.idle_inputs())
    return [
        f"{key} has no effect with the other inputs as they are."
        for key in sorted(keys)
        if f"{key}.".startswith(unused)
        or (inputs[key].continuous and key not in plant.spec.variables and key not in plant.switched_off())
    ]


def _unchecked(plant: Plant) -> list[str]:
    """What the balances leave out."""
    if not plant.members and not plant.balances():
        return ["No balances were checked, since no unit on Emberflow's property packages is enrolled."]
    labels = ", ".join(member.label for member in plant.outsiders)
    return [f"The balances, exergy and energy flows leave out: {labels}."] if labels else []


def collect_result(case: Case, plant: Plant, outcome: SolveOutcome) -> Result:
    """Read a solved plant into plain values."""
    from emberflow.flowsheets.overview.diagram import connections
    from emberflow.flowsheets.overview.energy import energy_flows
    from emberflow.solver.evaluation import Evaluator
    from emberflow.studies.temperature_differences import hidden_differences

    progress("Reading the results")
    value = Evaluator()
    inputs = case.inputs.flatten()
    results = {name: Quantity(float(value(out.in_unit())), out.unit) for name, out in plant.outputs().items()}
    powers = {name: entry.value for name, entry in results.items() if entry.unit == "kW"}
    return Result(
        case=case.name,
        inputs={
            key: Quantity(
                str(given.value) if isinstance(given.value, os.PathLike) else given.value, given.unit
            )
            for key, given in inputs.items()
        },
        results=results | {name: Quantity(*found) for name, found in plant.derived().items()},
        balances=plant.balances(),
        streams={
            name: {key: Quantity(*quantity) for key, quantity in state.items()}
            for name, state in plant.stream_states().items()
        },
        tables=with_currency(plant.tables(), plant.spec.money.currency),
        warnings=[
            *case.inputs.all_warnings(),
            *idle_warnings(case, plant, case.given),
            *plant.warnings(),
            *outcome.notes,
        ],
        solver={
            "name": outcome.solver,
            "termination": outcome.termination,
            "iterations": outcome.iterations,
            "seconds": outcome.seconds,
        },
        headline=list(plant.HEADLINE),
        notes=[*plant.notes(), *_unchecked(plant)],
        charts=plant.charts(),
        description=case.description,
        flowsheet=connections(plant),
        energy=energy_flows(plant, powers) if plant.members else {},
        provenance=provenance(case, () if case.builtin else hidden_differences(plant)),
    )
