"""The best syngas fraction over the prices of diesel and carbon, from a few solved fractions."""

from dataclasses import replace
from typing import Any

import numpy as np

from emberflow.costing.repricing import REPRICED, PricedDesign
from emberflow.errors import InfeasibleError, InputError
from emberflow.inputs.display import figure_text
from emberflow.solver.evaluation import evaluate
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.optimization.design import Design, shortfall
from emberflow.studies.optimization.design_problem import DesignProblem
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.rivals import (
    CLEAR,
    burdens,
    can_reprice,
    drawn_changes,
    priced_design,
    upset_shares,
)
from emberflow.studies.optimization.search import search
from emberflow.studies.result import Chart, Result, Table

FRACTION, DIESEL, CARBON = "engine.syngas_fraction", "prices.diesel", "prices.carbon"
_FRACTIONS, _FRACTIONS_WITH_BEDS = 8, 4
_RUN_RANGE = (0.1, 0.8)  # that of the built-in study
_DIESEL_FACTORS = np.array([0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0])
_CARBON_STEPS = np.array([0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0])
_LITRES_A_TONNE = 80.0  # a step of the carbon price is about this many litres' worth, in any currency


def with_price_map(case: Case, result: Result) -> Result:
    """A plain run's result with the map, if its plant has one and no beds, which would take too long."""
    if (
        not {FRACTION, DIESEL, CARBON} <= result.inputs.keys()
        or "coe" not in result.results
        or has_grid(case)
    ):
        return result
    own: Any = result.inputs[FRACTION].value
    span = (min(own, _RUN_RANGE[0]), max(own, _RUN_RANGE[1]))
    try:
        problem = DesignProblem(case, Request("coe", 1, {FRACTION: span}, {}, starts=1))
        best = search(problem).best
    except (InputError, InfeasibleError):
        return replace(
            result, notes=[*result.notes, f"There is no map, since {FRACTION} could not be varied."]
        )
    return add_price_map(result, problem, best)


def add_price_map(result: Result, problem: DesignProblem, best: Design) -> Result:
    """`result` as it is, unless the problem varies the fraction of an engine that buys diesel."""
    if not (
        can_reprice(problem)
        and FRACTION in problem.ranges
        and {DIESEL, CARBON} <= problem.plant.spec.variables.keys()
        and problem.request.objective != "capital_cost"
    ):
        return result
    designs = _solved_fractions(problem, best)
    table = _map(problem, designs, result)
    chart = Chart(table.title, "syngas_map", DIESEL, (CARBON, FRACTION, "tie"), kind="map")
    others = len(problem.ranges) > 1 and not problem.has_beds
    note = (
        "The map compares syngas fractions of "
        f"{', '.join(figure_text(FRACTION, x.inputs[FRACTION], figures=3) for x in designs)}, "
        "which meet the limits and constraints. The other inputs are "
        f"{'optimised for each at the prices of the case' if others else 'those of this design'}, and are "
        f"held as the two prices move. A tie is where the best beats another in under {CLEAR:.0%} of the "
        "draws of equipment prices."
    )
    return replace(
        result,
        tables=result.tables | {"syngas_map": table},
        charts=result.charts | {"syngas_map": chart},
        notes=[*result.notes, note],
    )


def _solved_fractions(problem: DesignProblem, best: Design) -> list[Design]:
    """Outwards from the optimum, each from its neighbour, until a limit or a constraint is met."""
    low, high = problem.ranges[FRACTION]
    own, near, designs = best.inputs[FRACTION], 0.02 * (high - low), [best]
    steps = np.linspace(low, high, _FRACTIONS_WITH_BEDS if problem.has_beds else _FRACTIONS).round(10)
    ranges = {key: (x, x) for key, x in best.inputs.items()} if problem.has_beds else problem.ranges
    for side in (steps[steps < own - near][::-1], steps[steps > own + near]):
        last = best
        for fraction in side.tolist():
            pinned = {**ranges, FRACTION: (fraction, fraction)}
            design = problem.solve_within(pinned, "objective", last)
            if not design.converged and problem.start_at(last.inputs | {FRACTION: fraction}):
                design = problem.solve_within(pinned, "objective", None)
            if design.converged and design.feasible:
                designs.append(last := design)
            elif design.solution.outcome.termination != "maxIterations":  # a stall is no sign of a limit
                break
    return sorted(designs, key=lambda design: design.inputs[FRACTION])


def _yearly_amount(problem: DesignProblem, price: str) -> float:
    """What a year costs more for each unit of a price, in the design that the model holds."""
    economics, variable = problem.plant.economics, problem.plant.spec[price]
    bill, own = sum(economics.costing.purchases.values()), variable.value
    before = evaluate(bill)
    variable.set_value(own + 1)
    after = evaluate(bill)
    variable.set_value(own)
    return float(economics.price_level * (after - before))


def _price_grid(problem: DesignProblem) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of prices, those of the case among them."""
    given = problem.case.inputs.flatten()
    diesel, carbon = given[DIESEL].value, given[CARBON].value
    typical = diesel or 1.0
    step = float(f"{_LITRES_A_TONNE * typical:.0e}")
    across, up = np.meshgrid(
        np.unique(np.round([*typical * _DIESEL_FACTORS, diesel], 12)),
        np.unique([*step * _CARBON_STEPS, carbon]),
    )
    return across.ravel(), up.ravel()


def _map(problem: DesignProblem, designs: list[Design], result: Result) -> Table:
    request, given = problem.request, problem.case.inputs.flatten()
    diesel, carbon = _price_grid(problem)
    priced, objectives = [], []
    for design in designs:
        priced.append(one := priced_design(problem, design))
        yearly = sum(
            (prices - given[key].value) * _yearly_amount(problem, key)
            for key, prices in ((DIESEL, diesel), (CARBON, carbon))
        )
        objective = design.objective + one.change(request.objective, yearly=yearly)
        objectives.append(np.where(_allowed(problem, design, one, yearly), objective, np.nan))
    changes = drawn_changes(priced, request.objective)
    fractions = np.array([design.inputs[FRACTION] for design in designs])
    rows: list[list[Any]] = []
    for *prices, cell in zip(diesel.tolist(), carbon.tolist(), np.transpose(objectives), strict=True):
        if np.isnan(cell).all():
            rows.append([*prices, *[None] * 5])
            continue
        best = int(burdens(cell, request).argmin())
        close = upset_shares(burdens(changes + cell[:, None], request), best) > 1 - CLEAR
        tied = fractions[close & ~np.isnan(cell)].tolist()
        rows.append([*prices, float(fractions[best]), float(cell[best]), len(tied) > 1, min(tied), max(tied)])
    columns = [(key, result.inputs[key].unit) for key in (DIESEL, CARBON, FRACTION)]
    columns += [(request.objective, result.results[request.objective].unit), ("tie", "")]
    columns += [("lowest_tied_fraction", ""), ("highest_tied_fraction", "")]
    return Table(
        f"Best syngas fraction for {request.objective}, by price of diesel and carbon", columns, rows
    )


def _allowed(problem: DesignProblem, design: Design, priced: PricedDesign, yearly: Any) -> np.ndarray:
    """At which prices the design still meets the constraints on money."""
    allowed = np.ones(len(yearly), dtype=bool)
    for condition, (quantity, bound) in zip(problem.conditions, design.levels, strict=True):
        if condition.kind == "constraint" and condition.name in REPRICED:
            moved = quantity + priced.change(condition.name, yearly=yearly)
            allowed &= shortfall(condition.sense, moved, bound) <= 1e-4 * condition.size
    return allowed
