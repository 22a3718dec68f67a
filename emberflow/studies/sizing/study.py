"""Size a storage plant on its series, and confirm the answer by a full design solve and a full dispatch."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.inputs.display import figure_text
from emberflow.runtime.progress import counted, progress
from emberflow.studies.case import Case
from emberflow.studies.dispatching.comparison import compare
from emberflow.studies.dispatching.market import UserSeries
from emberflow.studies.dispatching.study import dispatch
from emberflow.studies.optimization.design import shortfall
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.unfinished import BestSoFar
from emberflow.studies.result import Quantity, Result
from emberflow.studies.sizing.figures import GRANT, TOTALS, YEARLY, Operated, Year
from emberflow.studies.sizing.flowsheet import SizedPlant
from emberflow.studies.sizing.relaxation import Relaxation
from emberflow.studies.sizing.search import HOLDS, Bound, Sample, Search
from emberflow.studies.variations import unknown_result, with_values

_CONFIRMATIONS = 4
_HOLDS_IN_DISPATCH = 1e-3  # of its size, since whole steps make a dispatch's totals jump
_GRANT_TOLERANCE, _ACTIVE = 3e-3, 1e-4


class Confirmed(NamedTuple):
    """A sample with its full dispatch. `promise` is by how much the search's cuts allow a better one."""

    sample: Sample
    result: Result
    year: Year
    promise: float
    was_blocked: bool


class Sizing:
    def __init__(
        self, case: Case, request: Request, series: UserSeries | None, solver: str, so_far: BestSoFar
    ) -> None:
        self.request, self._solver, self._so_far = request, solver, so_far
        self._dispatched: dict[int, Result] = {}
        self.case, self.plant, start = _first_plant(case, request, series, solver)
        self.currency = self.plant.plant.spec.money.currency
        units = TOTALS | {name: unit for name, (unit, _) in YEARLY.items()} | self.plant.units
        self.units = {name: unit.replace("GBP", self.currency) for name, unit in units.items()}
        for name in set(request.results) - units.keys():
            raise unknown_result(name, units)
        self.bounds = [Bound(x.name, x.sense, x.bound(self.units[x.name])) for x in request.requirements]
        longest = max(
            (high for key, (_, high) in request.ranges.items() if key.endswith(".hours")), default=0
        )
        self.search = Search(self.plant, request.ranges, Relaxation(longest), self._tell)
        progress("Sizing")
        self.search.begin(start)

    def best(self) -> Confirmed:
        return self._confirmed(self.request.objective, self.request.sign)

    def least_grant(self) -> Confirmed:
        """The design that comes nearest to paying, which is seldom the one that loses least."""
        return self._confirmed(GRANT, 1, tolerance=_GRANT_TOLERANCE)

    def margin_of(self, operated: Operated) -> float:
        """That of a full dispatch, with the case's foresight."""
        inputs: Any = self.case.inputs
        model, rules = replace(operated.model, verify=None), inputs.dispatch
        with counted("Finding what would make it pay"):
            return compare(model, operated.market, rules.charge_start, rules.foresight).best.margin

    def _confirmed(self, objective: str, sign: int, **options: float) -> Confirmed:
        """If the full dispatch breaks a constraint that the relaxed one met, the search allows for it."""
        search = self.search
        for _ in range(_CONFIRMATIONS):
            sample, promise = search.run(objective, sign, self.bounds, **options)
            self._refuse_breaches(sample)
            if id(sample) not in self._dispatched:
                with counted(self._so_far.told("Confirming by a full dispatch")):
                    case = with_values(self.case, sample.values)
                    self._dispatched[id(sample)] = dispatch(case, solver=self._solver)
            result = self._dispatched[id(sample)]
            year = replace(sample.year, totals=_totals(result, sample))
            errors = {x.name: year[x.name] - sample.year[x.name] for x in self.bounds}
            if not (broken := self._broken(year, _HOLDS_IN_DISPATCH)):
                return Confirmed(sample, result, year, promise, search.was_blocked)
            search.shifts = errors
        raise InfeasibleError(f"No design was found whose full dispatch meets: {', '.join(broken)}.")

    def _broken(self, year: Year, tolerance: float, shifts: dict[str, float] | None = None) -> list[str]:
        return [
            f"{name} {sense} {figure_text(name, number, self.units[name], 6)} "
            f"(the nearest gives {figure_text(name, found, self.units[name], 6)})"
            for name, sense, number in self.bounds
            if shortfall(sense, found := year[name] + (shifts or {}).get(name, 0.0), number)
            > tolerance * (abs(number) or abs(self.search.samples[0].year[name]) * 1e-3)
        ]

    def _breaches(self, sample: Sample) -> list[str]:
        limits = np.flatnonzero(self.search.imposed & (sample.year.design.room < -HOLDS))
        constraints = self._broken(sample.year, _HOLDS_IN_DISPATCH, self.search.shifts)
        return [*constraints, *(f"the limit {self.plant.limits[k]}" for k in limits)]

    def resting_on(self, sample: Sample) -> list[str]:
        """The ends of ranges, and the plant's limits, that hold a design."""
        ends = [
            f"{key} = {figure_text(key, x, figures=6)}"
            for key, x in sample.values.items()
            if x in self.request.ranges[key]
        ]
        limits = np.flatnonzero(self.search.moved & (np.abs(sample.year.design.room) < _ACTIVE))
        return [*ends, *(self.plant.limits[k] for k in limits)]

    def _refuse_breaches(self, sample: Sample) -> None:
        if breaches := self._breaches(sample):
            held = f" It is held by {', '.join(found)}." if (found := self.resting_on(sample)) else ""
            raise InfeasibleError(
                f"No design in these ranges was found to meet: {'; '.join(breaches)}.{held} Widen a range, "
                "ease a constraint, or name a guideline in --relax."
            )

    def _tell(self, sample: Sample) -> None:
        if not self._breaches(sample):
            results = {name: Quantity(sample.year[name], self.units[name]) for name in self.request.results}
            self._so_far.offer(sample.values, results)
        progress(self._so_far.told("Sizing"), len(self.search.samples))


def _first_plant(
    case: Case, request: Request, series: UserSeries | None, solver: str
) -> tuple[Case, SizedPlant, dict[str, float]]:
    """At the case's own values, moved into their ranges, or else at the middle or an end of them."""
    given, ranges = case.inputs.flatten(), request.ranges
    middle = {key: (a * b) ** 0.5 if a > 0 else (a + b) / 2 for key, (a, b) in ranges.items()}
    own = {
        key: middle[key] if given[key].value is None else float(np.clip(given[key].value, *ranges[key]))
        for key in ranges
    }
    errors: list[Exception] = []
    for start in (own, middle, *({key: span[end] for key, span in ranges.items()} for end in (0, 1))):
        try:
            first = with_values(case, start)
            settled = with_values(first, first.plant.model_class().settled_inputs(first.inputs))
        except InputError as error:
            errors.append(error)
            continue
        try:
            return first, SizedPlant(settled, request, series, solver), start
        except InfeasibleError as error:
            errors.append(error)
    raise errors[0]


def _totals(result: Result, sample: Sample) -> dict[str, float]:
    totals: dict[str, Any] = {name: result.results[name].value or 0.0 for name in (*TOTALS, "annual_co2")}
    totals["co2"] = totals.pop("annual_co2") / sample.year.repeats
    return totals
