"""An optimum as a Result that an engineer can act on."""

from dataclasses import replace
from typing import Any

from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.display import figure_text
from emberflow.runtime.progress import counted
from emberflow.studies.case import Case
from emberflow.studies.grid_check import NOTABLE_CHANGE, has_grid
from emberflow.studies.optimization.contest import hold_contest
from emberflow.studies.optimization.enumeration import Optimum
from emberflow.studies.optimization.fronts import switch_value, trade_off
from emberflow.studies.optimization.price_map import add_price_map
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.rivals import distinct_optima
from emberflow.studies.result import Chart, Quantity, Result, Table

_COMPARED = [("before", ""), ("after", ""), ("unit", "")]


def describe_optimum(
    case: Case, request: Request, optimum: Optimum, before: Result | None, price_map: bool = False
) -> Result:
    report = _Report(case, request, optimum)
    report.compare(before)
    report.list_active()
    report.list_starts()
    if request.options:
        report.rank_choices()
    if len(optimum.rivals) > 1:
        report.weigh_rivals()
    if has_grid(case) and optimum.problem.ranges:
        report.compare_grids()
    if request.switch:
        with counted("Finding the switch"):
            report.find_switch(*request.switch)
    if request.against:
        report.trace_front()
    result = report.result()
    return add_price_map(result, optimum.problem, optimum.search.best) if price_map else result


class _Report:
    def __init__(self, case: Case, request: Request, optimum: Optimum) -> None:
        self.case, self.request, self.optimum = case, request, optimum
        self.problem, self.best, self.after = optimum.problem, optimum.search.best, optimum.result
        self.varied = {**optimum.choices, **self.best.inputs}
        self.goal = (request.objective, self.after.results[request.objective].unit)
        self.tables: dict[str, Table] = {}
        self.charts: dict[str, Chart] = {}
        self.results: dict[str, Quantity] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def result(self) -> Result:
        after, request = self.after, self.request
        study = {
            "kind": "optimize",
            "objective": request.objective,
            "sense": "minimize" if request.sign > 0 else "maximize",
            "varied": list(self.varied),
            "tables": list(self.tables),
        }
        return replace(
            after,
            results=after.results | self.results,
            tables=self.tables | after.tables,
            charts=self.charts | after.charts,
            notes=[*self.notes, *after.notes],
            warnings=[*self.warnings, *after.warnings],
            study=study,
        )

    def _input_columns(self) -> list[tuple[str, str]]:
        return [(key, self.after.inputs[key].unit) for key in self.best.inputs]

    def compare(self, before: Result | None) -> None:
        after, request, given = self.after, self.request, self.case.inputs.flatten()
        inputs = [[key, given[key].value, value, given[key].unit] for key, value in self.varied.items()]
        aim = "Least" if request.sign > 0 else "Greatest"
        self.tables["inputs_compared"] = Table(
            f"{aim} {request.objective}", [("input", ""), *_COMPARED], inputs
        )
        names = [request.objective, *(wanted.name for wanted in request.requirements), *after.headline]
        names = [f"{name}{end}" for name in names for end in ("", "_low", "_high")]
        earlier = before.results if before else {}
        rows = [
            [
                name,
                earlier.get(name, Quantity(None)).value,
                after.results[name].value,
                after.results[name].unit,
            ]
            for name in dict.fromkeys(names)
            if name in after.results
        ]
        self.tables["results_compared"] = Table("Results", [("result", ""), *_COMPARED], rows)
        if "capital" in after.tables:
            old, new = (
                {row[0]: row[1] for row in x.tables["capital"].rows} if x else {} for x in (before, after)
            )
            items = [[item, old.get(item), new.get(item)] for item in {**new, **old}]
            money = after.tables["capital"].columns[1][1]
            columns = [("item", ""), ("before", money), ("after", money)]
            self.tables["capital_compared"] = Table("Installed capital", columns, items)
        if before is None:
            self.notes.append("The case as given has no solution, so there are no results from before.")

    def list_active(self) -> None:
        rows = [
            [*active, " per ".join(filter(None, [self.goal[1] or "1", active.unit]))]
            for active in self.problem.active(self.best)
        ]
        columns = plain_columns("name", "kind", "sense", "bound", "unit", "multiplier", "multiplier_unit")
        title = f"Active bounds and limits (multiplier: the change in {self.goal[0]} as the bound rises)"
        self.tables["active"] = Table(title, columns, rows)
        if self.best.inputs and not rows:
            self.notes.append("No bound or limit is active: the optimum lies inside all of them.")
        if self.request.relaxed:
            self.notes.append(f"These limits were not imposed: {', '.join(self.request.relaxed)}.")

    def list_starts(self) -> None:
        if not self.best.inputs:
            return
        search = self.optimum.search
        rows: list[list[Any]] = [
            [len(group), group[0].objective, *group[0].inputs.values()]
            for group in distinct_optima(self.problem, search.optima)
        ]
        if len(rows) > 1:
            labels = [("starts that ended here", ""), self.goal, *self._input_columns()]
            columns = [("name", ""), *((f"optimum {n + 1}", "") for n in range(len(rows))), ("unit", "")]
            turned = [[name, *(row[k] for row in rows), unit] for k, (name, unit) in enumerate(labels)]
            self.tables["local_optima"] = Table("Local optima", columns, turned)
        if len(search.ends) > 1:
            self._list_ends()
        fates = {
            "ended here": rows[0][0],
            "ended at a worse optimum": len(search.optima) - rows[0][0],
            "found no design": search.starts - len(search.optima),
        }
        told = ", ".join(f"{count} {fate}" for fate, count in fates.items() if count)
        self.notes.append(f"This is a local optimum, and a better one may exist. Of the starts, {told}.")

    def _list_ends(self) -> None:
        ends, labels = self.optimum.search.ends, [self.goal, *self._input_columns()]
        found = [
            [None] * len(labels)
            if x.sample is None
            else [float(x.sample.outputs[0]), *x.sample.inputs.tolist()]
            for x in ends
        ]
        columns = [("name", ""), *((f"start {end.number + 1}", "") for end in ends), ("unit", "")]
        rows = [[name, *(end[k] for end in found), unit] for k, (name, unit) in enumerate(labels)]
        self.tables["start_ends"] = Table("Where each start ended, before IPOPT's finish", columns, rows)

    def rank_choices(self) -> None:
        columns = [
            *((key, self.after.inputs[key].unit) for key in self.request.options),
            self.goal,
            ("why_not", ""),
        ]
        rows = [
            [*choices.values(), goal, " ".join(why.split())] for choices, goal, why in self.optimum.ranking
        ]
        self.tables["choices"] = Table("Choices, best first", columns, rows)

    def weigh_rivals(self) -> None:
        contest = hold_contest(self.optimum.rivals, self.request, self.goal[1])
        self.results |= contest.results
        self.tables |= contest.tables
        self.notes[:0] = contest.notes

    def compare_grids(self) -> None:
        fine: Any = self.after.results[self.request.objective].value
        change = abs(fine - self.best.objective) / max(abs(fine), 1e-12)
        self.results["grid_change"] = Quantity(change)
        soft = " with softer melting" * self.problem.melts_softly
        said = (
            f"The search ran on a coarser grid{soft}, and the results are those of the case's own. "
            f"Between the two, {self.request.objective} at the optimum changes by {change:.3%}."
        )
        if change > NOTABLE_CHANGE:
            self.warnings.append(f"{said} Raise grid.refinement.")
        else:
            self.notes.append(said)

    def find_switch(self, varied: str, price: str) -> None:
        if not (self.problem.price and varied in self.problem.ranges):
            self.notes.append(f"There is no switch to find, because {price} or {varied} has no effect here.")
            return
        value, given = switch_value(self.problem, self.best, varied, price), self.after.inputs[price]
        low, high = self.problem.ranges[varied]
        self.results["switch_value"] = Quantity(value, given.unit)
        span = " and ".join(figure_text(varied, x, self.after.inputs[varied].unit, 6) for x in (low, high))
        ends = f"the two ends of {varied}, {span},"
        if value is None:
            self.notes.append(f"No allowed value of {price} was found at which {ends} are equally good.")
            return
        tied, now = figure_text(price, value, given.unit), figure_text(price, given.value, given.unit)
        said = f"At {price} = {tied} (now {now}) {ends} give the same {self.goal[0]}"
        at_end = self.best.inputs[varied] in (low, high)
        self.notes.append(
            f"{said}: past it the {'optimum changes ends' if at_end else 'other end is the better'}."
        )

    def trace_front(self) -> None:
        against = self.request.against
        front, missing = trade_off(self.problem, self.best)
        columns = [(against, self.after.results[against].unit), self.goal, *self._input_columns()]
        rows = [[design.other, design.objective, *design.inputs.values()] for design in front]
        title = f"Trade-off of {self.goal[0]} against {against}"
        self.tables["front"] = Table(title, columns, rows)
        self.charts["front"] = Chart(title, "front", against, (self.goal[0],))
        if missing:
            self.warnings.append(f"{missing} points of the trade-off did not converge and are left out.")
        elif len(front) == 1:
            self.notes.append(f"There is no trade-off: this design is also the best for {against}.")
