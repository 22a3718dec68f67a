"""Least squares as one NLP: a flowsheet for each run, and two parameters that they share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from idaes.core import FlowsheetBlock
from idaes.core.scaling.util import set_scaling_factor
from pyomo.environ import ConcreteModel, ConstraintList, Objective, Var, exp, units
from scipy.optimize import least_squares

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.solving import accept_solution, solve_plant
from emberflow.property_packages.species import AIR_MOLAR_MASS, ATOMIC_MASS, DRY_AIR, oxygen_demand
from emberflow.runtime.progress import progress, watched_by
from emberflow.solver import SolveOutcome, solve
from emberflow.solver.evaluation import evaluate
from emberflow.studies.calibration.runs import FITTED, Run
from emberflow.studies.case import load_case

BOUNDS = dict(zip(FITTED, ((0.0, 0.3), (5.0, 5e4)), strict=True))  # our own choice
KELVIN_PER_POINT = 25.0  # a temperature error that counts as one point of composition; our own choice
_LEAST_SCATTER = 0.5  # points; a guess at what a gas analysis can resolve
_LOSS_UNIT = 0.01  # the solver sees the heat loss in per cent, and the logarithm of the reactivity
_PROBE = 0.01  # of those two
_DIRECT_ITERATIONS, _STARTING_STEPS = 60, 25
_ON_BOUND = 1e-3
_ELEMENTS = {"C": "carbon", "H": "hydrogen", "O": "oxygen", "S": "sulfur"}


@dataclass(frozen=True)
class Fit:
    """`before` and `after` hold each run's predictions, under the names of its measurements.

    `errors` are standard errors: of the heat loss itself, and of the logarithm of any other parameter.
    `correlation` is that of the two parameters which are hardest to tell apart.
    """

    parameters: dict[str, float]
    on_bound: list[str]
    errors: tuple[float, ...]
    correlation: float
    equivalence_ratios: list[float]
    before: list[dict[str, float]]
    after: list[dict[str, float]]
    warnings: list[list[str]]
    outcome: SolveOutcome


def fit_runs(runs: Sequence[Run], solver: str) -> Fit:
    inputs = [run_inputs(run) for run in runs]
    model = ConcreteModel()
    plants = []
    for number, (run, own) in enumerate(zip(runs, inputs, strict=True)):
        progress("Solving the runs", number, len(runs))
        flowsheet = FlowsheetBlock(dynamic=False, time_units=units.s)
        model.add_component(f"run_{number}", flowsheet)
        plants.append(run.case.plant.build(own, flowsheet))
        solve_run(plants[-1], run.place, solver)
    progress("Fitting")
    predictions = [run_predictions(plant, run) for plant, run in zip(plants, runs, strict=True)]
    before = evaluated(predictions)
    residuals = [
        (predicted[name] - measured) * (1 / KELVIN_PER_POINT if name == "gas_temperature" else 100)
        for run, predicted in zip(runs, predictions, strict=True)
        for name, measured in run.measured.items()
    ]
    shared = _share_parameters(model, plants)
    model.misfit = Objective(expr=sum(residual**2 for residual in residuals) / len(residuals))
    start, misfit_at_start = model.parameter.extract_values(), evaluate(model.misfit)
    outcome = solve(model, solver, options={"max_iter": _DIRECT_ITERATIONS})
    # IPOPT can leap to a local optimum that fits worse than its start.
    if not outcome.converged or evaluate(model.misfit) > misfit_at_start:
        model.parameter.set_values(start)
        _start_near_the_fit(model, plants, shared, residuals)
        outcome = _solve(model, solver)
    for plant, run in zip(plants, runs, strict=True):
        try:
            accept_solution(plant, outcome)
        except InfeasibleError as error:
            raise InfeasibleError(f"{run.place}, with the fitted parameters: {error}") from None

    parameters, on_bound = {}, []
    for key, variable in model.parameter.items():
        ends = zip(BOUNDS[key], variable.bounds, strict=True)
        reached = [bound for bound, scaled in ends if abs(variable.value - scaled) < _ON_BOUND]
        parameters[key] = reached[0] if reached else float(evaluate(shared[key]))
        on_bound += [key] * len(reached)
    after, warnings = evaluated(predictions), [plant.warnings() for plant in plants]
    errors, correlation = _uncertainty(plants, residuals, parameters)
    ratios = [own.gasifier.equivalence_ratio for own in inputs]
    return Fit(parameters, on_bound, errors, correlation, ratios, before, after, warnings, outcome)


def solve_run(plant: Plant, place: str, solver: str) -> SolveOutcome:
    try:
        with watched_by(None):
            return solve_plant(plant, solver)
    except InfeasibleError as error:
        raise InfeasibleError(f"{place}: {error}") from None


def run_inputs(run: Run) -> Any:
    """The run's inputs, with its air as an equivalence ratio."""
    inputs: Any = run.case.inputs
    if run.air_fuel is None:
        return inputs
    dry = inputs.fuel.analysis
    demand = oxygen_demand({e: getattr(dry, part) / ATOMIC_MASS[e] for e, part in _ELEMENTS.items()})
    oxygen = run.air_fuel * DRY_AIR["O2"] / AIR_MOLAR_MASS
    try:
        return load_case(run.case, {"gasifier.equivalence_ratio": oxygen / demand}).inputs
    except InputError as error:
        raise InputError(
            f"{run.place}: {run.air_fuel:.4g} kg of air for each of dry fuel gives {error}"
        ) from None


def run_predictions(plant: Plant, run: Run) -> dict[str, Any]:
    outputs = {name.removeprefix("dry_"): output.in_unit() for name, output in plant.outputs().items()}
    # An analysis finds nitrogen by difference, argon and all.
    outputs["N2"] = outputs["N2"] + outputs["Ar"]
    return {name: outputs[name] for name in run.measured}


def evaluated(predictions: list[dict[str, Any]]) -> list[dict[str, float]]:
    return [{name: float(evaluate(x)) for name, x in predicted.items()} for predicted in predictions]


def _share_parameters(model: Any, plants: list[Plant]) -> dict[str, Any]:
    """Add `model.parameter`, tie every run to it, and return the inputs as expressions in it."""
    loss, reactivity = FITTED
    scaled = {loss: lambda x: x / _LOSS_UNIT, reactivity: math.log}
    model.parameter = Var(FITTED, bounds=lambda _, key: tuple(map(scaled[key], BOUNDS[key])))
    for key, (low, high) in BOUNDS.items():
        model.parameter[key].set_value(scaled[key](min(max(plants[0].spec[key].value, low), high)))
        set_scaling_factor(model.parameter[key], 1)
    shared = {loss: _LOSS_UNIT * model.parameter[loss], reactivity: exp(model.parameter[reactivity])}
    model.sharing = ConstraintList()
    for plant in plants:
        plant.spec.link(FITTED)
        for key, expression in shared.items():
            plant.spec[key].unfix()
            model.sharing.add(plant.spec[key] == expression)
    return shared


def _start_near_the_fit(
    model: Any, plants: list[Plant], shared: dict[str, Any], residuals: list[Any]
) -> None:
    """A few steps on the units' estimates. From a bed whose char has burnt out, IPOPT alone can diverge."""
    variables = list(model.parameter.values())

    def errors(point: np.ndarray) -> list[float]:
        for variable, number in zip(variables, point.tolist(), strict=True):
            variable.set_value(number)
        for plant in plants:
            plant.spec.update({key: evaluate(expression) for key, expression in shared.items()})
            plant.estimate()
        return [evaluate(residual) for residual in residuals]

    bounds = np.array([variable.bounds for variable in variables]).T
    start = [variable.value for variable in variables]
    errors(least_squares(errors, start, bounds=bounds, diff_step=1e-3, max_nfev=_STARTING_STEPS).x)


def _solve(model: Any, solver: str) -> SolveOutcome:
    outcome = solve(model, solver)
    if not outcome.converged:
        raise InfeasibleError(
            f"The fit was not found: {outcome.solver} ended with '{outcome.termination}'. Check that the "
            f"case's fuel is that of the runs, or start from other values of {' and '.join(FITTED)}."
        )
    return outcome


def _uncertainty(
    plants: list[Plant], residuals: list[Any], parameters: dict[str, float]
) -> tuple[tuple[float, float], float]:
    """Standard errors and correlation of the linearised problem. It moves the plants off the optimum."""

    def residuals_at(changed: dict[str, float]) -> np.ndarray:
        for plant in plants:
            plant.spec.update(parameters | changed)
            plant.estimate()  # marches the same equations that the solver sees, in a fraction of the time
        return np.array([evaluate(residual) for residual in residuals])

    heat_loss, rate = FITTED
    probes = {
        heat_loss: parameters[heat_loss] + _PROBE * _LOSS_UNIT,
        rate: parameters[rate] * math.exp(_PROBE),
    }
    best = residuals_at({})
    slopes = np.array([residuals_at({key: moved}) - best for key, moved in probes.items()]) / _PROBE
    (loss, reactivity), correlation = standard_errors(slopes.T, best)
    return (_LOSS_UNIT * loss, reactivity), correlation


def standard_errors(slopes: np.ndarray, errors: np.ndarray) -> tuple[list[float], float]:
    """Those of the linearised problem, from `slopes` by [error, parameter], and its strongest correlation."""
    count = slopes.shape[1]
    variance = max(errors @ errors / max(len(errors) - count, 1), _LEAST_SCATTER**2)
    # The small diagonal keeps the inverse finite when a parameter has no effect at all.
    covariance = variance * np.linalg.inv(slopes.T @ slopes + 1e-9 * np.eye(count))
    spread = np.sqrt(np.diag(covariance))
    pairs = (covariance / np.outer(spread, spread))[np.triu_indices(count, 1)]
    return spread.tolist(), float(max(pairs, key=abs))
