"""The compiled flowsheet as sizing sees it: capital, limits and a reduced model at any sizes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentSet
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Var

from emberflow.errors import InfeasibleError, InputError
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.studies.batch.model import PlantModel, State
from emberflow.studies.case import Case
from emberflow.studies.dispatching.emissions import co2_rate
from emberflow.studies.dispatching.market import UserSeries, build_market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.optimization.request import Request
from emberflow.studies.run import solve_case
from emberflow.studies.sizing.figures import Design, Operated
from emberflow.studies.variations import with_values

Values = Mapping[str, float]


class Item(NamedTuple):
    """Installed capital, with the kind of its section and the point in which that runs."""

    kind: str
    point: str
    cost: float


class SizedPlant(PlantModel):
    """The plant of `case`, which states every input that the request varies."""

    def __init__(self, case: Case, request: Request, series: UserSeries | None, solver: str) -> None:
        plant, _ = solve_case(case, solver)
        self.units = _units_of_the_design(plant)  # before the varied inputs are set free
        super().__init__(case, request.ranges, solver, solved=plant)
        allowed = [limit.name for limit in self._limits if not limit.hard]
        for name in set(request.relaxed) - set(allowed):
            raise InputError(f"--relax {name}: no such limit can be relaxed. Allowed: {', '.join(allowed)}.")
        # A store need not hold the design day's discharge, since the plant does not run that day.
        self.moot = [x for x in self._limits if not x.hard and x.name.endswith(".hours")]
        waived = {*request.relaxed, *(limit.name for limit in self.moot)}
        self._imposed = [limit for limit in self._limits if limit.name not in waived]
        self.limits = [limit.name for limit in self._imposed]
        self._series, self._last = series, self.anchor or self._first

    def allows(self, values: Values) -> bool:
        with suppress(InfeasibleError):
            return self._inputs(values) is not None
        return False

    def design(self, values: Values) -> Design:
        """Raises InfeasibleError, as `nearby` and `operated` do, if the plant has no solution there."""
        return self._design(*self._solve(values))

    def nearby(self, values: Values, others: Sequence[Values]) -> list[Design]:
        """Designs along the exact tangents at `values`, which take one factorisation and no solve."""
        state, _ = self._solve(values)
        moves, _ = self.system.tangents(*state, outputs=1)
        designs = []
        for inputs in map(self._inputs, others):
            parameters = self.parameters(inputs)
            moved = state.point + moves @ (parameters - state.parameters)
            designs.append(self._design(State(moved, parameters), inputs))
        return designs

    def operated(self, values: Values) -> Operated:
        state, inputs = self._solve(values)
        self.load(state, inputs)
        model = self.plant.reduced_model(self._solver)
        market, unused = build_market(inputs, model, self._series), np.zeros(0)
        each_mode = Operation(model, market, np.eye(len(model.modes)), unused, unused, unused)
        return Operated(model, market, co2_rate(each_mode, self.plant))

    def items(self, values: Values) -> list[Item]:
        """The capital of the plant's sections. A plant in Python has none."""
        self.load(*self._solve(values))
        economics, owners, items = self.plant.economics, getattr(self.plant, "owners", {}), []
        for block, cost in economics.costing.capital_by_item().items():
            if owners and block.unit_model in owners:
                section = owners[block.unit_model]
                cost = economics.price_level * evaluate(cost)
                items.append(Item(section.stated["kind"], section.point.name, cost))
        return items

    def _inputs(self, values: Values) -> Any:
        try:
            return with_values(self._case, values).inputs
        except InputError as error:  # inputs that are each allowed, but not together
            raise InfeasibleError(str(error)) from None

    def _solve(self, values: Values) -> tuple[State, Any]:
        inputs = self._inputs(values)
        parameters = self.parameters(inputs)
        if np.array_equal(parameters, self._last.parameters):
            return self._last, inputs
        state = None
        with suppress(InfeasibleError):
            state = self.solve_warm(parameters, self._last)
        self._last = state or self.solve_cold(inputs)
        return self._last, inputs

    def _design(self, state: State, inputs: Any) -> Design:
        results = dict(zip(dict(self._smooth), self.read(state).results.tolist(), strict=True))
        self.load(state, inputs)
        number = Evaluator()
        room = np.array([number(x.margin) / max(abs(number(x.bound)), 1.0) for x in self._imposed])
        project = self.plant.economics.project_with(0.0, 0.0)
        return Design(project, results, room, inputs.finance.capacity_factor)


def _units_of_the_design(plant: Any) -> dict[str, str]:
    """Those of the results that do not rest on the design day's running, which a series replaces.

    That running reaches a result through the days in a year, or through the costing's totals.
    """
    costing = plant.economics.costing
    running = ComponentSet(x for x in costing.component_data_objects(Var) if not x.fixed)
    running.discard(costing.aggregate_capital_cost)
    running.add(costing.capacity_factor)
    return {
        name: output.unit
        for name, output in plant.outputs().items()
        if not any(x in running for x in identify_variables(output.expression))
    }
