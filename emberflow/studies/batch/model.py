"""One structure of a plant, compiled once with a study's inputs as its parameters."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentSet
from pyomo.core.base.expression import ExpressionData
from pyomo.environ import Var

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.core.accounts import ExergyAccount
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.solving import (
    BALANCE_TOLERANCE,
    refuse_breaches,
    refuse_created_exergy,
    solve_plant,
    suspect_breaches,
)
from emberflow.inputs import Section
from emberflow.runtime.garbage import collector_paused
from emberflow.solver.evaluation import values_from
from emberflow.solver.newton import SquareSystem
from emberflow.studies.case import Case
from emberflow.studies.run import idle_warnings, reference_values
from emberflow.unit_models import Limit
from emberflow.unit_models.limits import SLACK

_ROUND_OFF = 1e-20  # a result this small is an absent species, or a flow that is switched off


class State(NamedTuple):
    """A solution of the plant's equations, which may still break a limit."""

    point: np.ndarray
    parameters: np.ndarray


class Reading(NamedTuple):
    """The smooth results of a state, the limits that it breaks, and its worst balance."""

    results: np.ndarray
    broken: list[Limit]
    imbalance: float
    watched: list[float]
    """The values of the expressions that the plant's warnings read."""
    creating_exergy: list[ExergyAccount]

    @property
    def is_balanced(self) -> bool:
        return self.imbalance <= BALANCE_TOLERANCE

    @property
    def is_sound(self) -> bool:
        """Whether `PlantModel.check` would pass it."""
        return self.is_balanced and not self.creating_exergy and not any(limit.hard for limit in self.broken)


def _read_by_warnings(plant: Plant) -> list[Any]:
    asked: list[Any] = []
    with values_from(asked.append):
        plant.doubts()
    # Only named ones are the same objects the next time.
    return list(ComponentSet(x for x in asked if isinstance(x, ExpressionData)))


class PlantModel:
    """The plant of `case`, for points that differ from it only in the continuous inputs `keys`.

    It takes over the plant `solved` for `case`, if there is one already. Raises InfeasibleError if not even
    starting values exist for `case`.
    """

    @collector_paused()
    def __init__(
        self, case: Case, keys: Collection[str], solver: str = "embedded", solved: Plant | None = None
    ) -> None:
        case.plant.check_variable(case.inputs, keys, rebuilds=True)
        self.plant = plant = solved or case.plant.build(case.inputs)
        self._case, self._solver = case, solver
        outputs, self._limits, self._balances = plant.outputs(), plant.limits(), plant.boundary_terms()
        # A section may derive one input from another, as a fuel does its heating value.
        tables = {key.rpartition(".")[0] for key in keys}
        self.keys = [key for key in plant.spec.variables if key.rpartition(".")[0] in tables]
        self._paths = [case.inputs.path_to(key) for key in self.keys]
        plant.spec.link(self.keys)
        if solved is None:
            plant.estimate()
        self.idle = idle_warnings(case, plant, {*case.given, *keys})
        """Warnings of inputs with no effect, which every report repeats."""
        watched = _read_by_warnings(plant)
        self._watched = {id(expression): place for place, expression in enumerate(watched)}
        levels = [term for limit in self._limits for term in (limit.quantity, limit.bound)]
        self._exergies = plant.exergy_accounts(lambda expression: expression)
        exergies = [term for account in self._exergies for term in account[1:]]
        results = [output.in_unit() for output in outputs.values()]
        self.system = SquareSystem(
            plant.fs,
            [plant.spec[key] for key in self.keys],
            [*results, *levels, *watched, *exergies, *self._balances.terms()],
        )
        self._ends = np.cumsum([len(outputs), len(levels), len(watched), len(exergies)])
        self._signs = np.array([1.0 if limit.sense == ">=" else -1.0 for limit in self._limits])
        self._smooth = tuple((name, output.unit) for name, output in outputs.items())
        self.columns = (*self._smooth, *((name, unit) for name, (_, unit) in plant.derived().items()))
        self._estimated = [(var, var.value) for var in ComponentSet(plant.fs.component_data_objects(Var))]
        self._first = State(self.system.current(), self.parameters(case.inputs))
        found = self.system.solve(*self._first)
        self.anchor = None if found is None else State(found, self._first.parameters)
        """The solution for `case` itself, if Newton's method reaches it."""
        self.anchor_factors = self.system.last_factors

    def parameters(self, inputs: Section) -> np.ndarray:
        return np.array([path(inputs) for path in self._paths], dtype=float)

    def solve_warm(self, parameters: np.ndarray, start: State, factors: Any = None) -> State | None:
        point = self.system.solve(start.point, parameters, factors=factors)
        if point is None:
            # Past a hard limit the root may lie outside the bounds, where it still shows that limit.
            beyond = self.system.solve(start.point, parameters, bounded=False)
            if beyond is not None and any(x.hard for x in self.read(State(beyond, parameters)).broken):
                return State(beyond, parameters)
            point = self.system.follow(start.point, start.parameters, parameters)
        return None if point is None else State(point, parameters)

    def solve_cold(self, inputs: Section, confirmed: Collection[str] = ()) -> State:
        """From the plant's own estimate, whatever was solved before. Raises InfeasibleError.

        If Newton's method fails and the estimate breaks one of the `confirmed` limits, IPOPT is not tried.
        """
        plant, parameters = self.plant, self.parameters(inputs)
        for var, number in self._estimated:
            var.set_value(number, skip_validation=True)
        plant.adopt(inputs)
        plant.spec.update(dict(zip(self.keys, parameters.tolist(), strict=True)))
        plant.estimate()
        point = self.system.solve(self.system.current(), parameters)
        if point is None:
            if any(limit.name in confirmed for limit in plant.broken_limits()):
                suspect_breaches(plant.broken_limits(), plant)
            solve_plant(plant, self._solver, reference_values(self._case))
            point = self.system.current()
        return State(point, parameters)

    def read(self, state: State) -> Reading:
        results, levels, watched, exergies, terms = np.split(self.system.outputs(*state), self._ends)
        quantities, bounds = levels[::2], levels[1::2]
        breaches = self._signs * (quantities - bounds) < -SLACK * np.maximum(np.abs(bounds), 1.0)
        broken = [
            replace(self._limits[k], quantity=float(quantities[k]), bound=float(bounds[k]))
            for k in np.flatnonzero(breaches).tolist()
        ]
        imbalance = max(self._balances.with_terms(terms.tolist()).residuals().values(), default=0.0)
        creating = [
            ExergyAccount(self._exergies[k].label, *exergies[2 * k : 2 * k + 2])
            for k in np.flatnonzero(exergies[::2] < -exergies[1::2]).tolist()
        ]
        shown = np.where(np.abs(results) < _ROUND_OFF, 0.0, results)
        return Reading(shown, broken, imbalance, watched.tolist(), creating)

    def limits_at(self, state: State) -> list[Limit]:
        """Every limit, with numbers for its quantity and bound."""
        levels = self.system.outputs(*state)[self._ends[0] : self._ends[1]].reshape(-1, 2).tolist()
        return [replace(x, quantity=q, bound=b) for x, (q, b) in zip(self._limits, levels, strict=True)]

    def check(self, reading: Reading) -> None:
        """Raise InfeasibleError unless this is a design that can work, with closed balances."""
        refuse_breaches(reading.broken, self.plant)
        if not reading.is_balanced:
            raise InfeasibleError(f"The solution found has balances out by {reading.imbalance:.1e}.")
        refuse_created_exergy(reading.creating_exergy)

    def load(self, state: State, inputs: Section) -> None:
        """Put a state into the Pyomo model, for what is not compiled."""
        self.system.load(*state)
        self.plant.adopt(inputs)

    def report(self, reading: Reading) -> tuple[list[Any], list[str]]:
        """The values under `columns` and the warnings, for the state that was last loaded."""
        plant = self.plant
        if type(plant).warnings is Plant.warnings:
            places = self._watched
            with values_from(lambda x: reading.watched[places[id(x)]] if id(x) in places else None):
                warnings = [*(limit.describe() for limit in reading.broken), *plant.doubts()]
        else:
            warnings = plant.warnings()
        values = [*reading.results.tolist(), *(number for number, _ in plant.derived().values())]
        return values, [*plant.inputs.all_warnings(), *self.idle, *warnings]
