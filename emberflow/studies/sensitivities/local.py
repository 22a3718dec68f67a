"""Derivatives at the case, and real solves of one input at a time around it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from emberflow.errors import InputError
from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs import Fuel
from emberflow.runtime.progress import counted
from emberflow.studies.batch.sampling import Workers, cell
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.result import Chart, Quantity, Result, Table, about
from emberflow.studies.variations import with_values

if TYPE_CHECKING:
    from emberflow.studies.sensitivities.derivatives import Derivatives, SolvedModel

_INPUTS, _BED_INPUTS = 10, 5  # plotted for each result
_INSIDE = 1e-6  # of the way back from a bound, which may be open
_NOTES = [
    "An elasticity is the % change in a result for 1% in an input, other stated inputs held. Temperatures "
    "count in kelvin, so 10% of one is a large step. A part of a fuel analysis moves as --set would move it, "
    "with whatever follows from it, such as the heating value.",
    "Where a result is negative, as NPV may be, a positive elasticity means that it falls further.",
    "A blank derivative does not exist. Inputs that are unset, or unused by the plant, are left out.",
]


def derivative_result(
    case: Case, base: Result, names: list[str], keys: list[str], found: Derivatives
) -> Result:
    """All derivatives, and the largest elasticities of `names` (or those by `keys`)."""
    if idle := [key for key in keys if key not in found.keys]:
        raise InputError(f"--input {idle[0]} has no effect on this plant as it is configured.")
    rows: list[list[Any]] = []
    for name, slopes in zip(found.results, found.slopes, strict=True):
        if (result := base.results.get(name)) is None:
            continue
        for key, slope in zip(found.keys, map(cell, slopes), strict=True):
            given = base.inputs[key]
            x, y = float(given.value or 0), float(result.value or 0)
            elasticity = slope * x / y if slope is not None and y else None
            if not keys or key in keys:
                rows.append([name, key, x, slope, elasticity, given.unit, result.unit])
    titles = ("result", "input", "value", "derivative", "elasticity", "input_unit", "result_unit")
    columns = plain_columns(*titles)
    tables, figures = {}, {}
    for name in names:
        own = sorted((row for row in rows if row[0] == name), key=lambda row: -abs(row[2] * (row[3] or 0)))
        if not own:
            raise InputError(f"--result {name} has no derivative in this case. Use `emberflow sweep` for it.")
        if not keys:
            movable = (row for row in own if row[2] and row[3] and moves_alone(case, row[1], row[2]))
            own = list(islice(movable, _BED_INPUTS if has_grid(case) else _INPUTS))
        figures[name] = base.results[name]
        title = f"Derivatives of {name} [{figures[name].unit or '-'}], per unit of each input"
        tables[f"derivatives_{name}"] = Table(title, columns[1:-1], [row[1:-1] for row in own])
    study = {"kind": "sensitivity", "tables": list(tables)}
    tables["derivatives"] = Table("All derivatives, in result_unit per input_unit", columns, rows)
    return Result(
        base.case,
        base.inputs,
        figures,
        tables=tables,
        warnings=base.warnings,
        headline=names,
        notes=list(_NOTES),
        study=study,
        **about(base),
    )


def moves_alone(case: Case, key: str, value: float) -> bool:
    """A main part of a fuel analysis does not, since the parts must sum to 1. One heating value does."""
    fuel = getattr(case.inputs, "fuel", None)
    if isinstance(fuel, Fuel) and key in (f"fuel.{name}" for name in fuel.echoes()):
        return False
    for factor in (0.95, 1.05):
        with suppress(InputError):
            with_values(case, {key: value * factor})
            return True
    return False


def with_swings(case: Case, solved: SolvedModel, result: Result, span: float, workers: Workers) -> Result:
    """Adds tornado and spider plots of the inputs in each result's own table of derivatives."""
    names, inputs = result.headline, case.inputs.flatten()
    plotted = {name: [row[0] for row in result.tables[f"derivatives_{name}"].rows] for name in names}
    keys = list(dict.fromkeys(key for own in plotted.values() for key in own))
    notes = list(result.notes)
    if zero := [key for key in keys if not inputs[key].value]:
        notes.append(f"Not plotted, since a percentage of 0 is no change: {', '.join(zero)}.")
    steps = (-span, span) if has_grid(case) else (-span, -span / 2, span / 2, span)
    moves = [(key, _clipped(case, key, step)) for key in keys if key not in zero for step in steps]
    if not moves:
        return replace(result, notes=notes)
    if settled := case.plant.settled_inputs(case.inputs):
        case = with_values(case, settled)
        notes.append("Every solve is on the grid of the case itself, so that no swing is a change of grid.")
    outcomes = _solve_moves(case, solved, moves, names, workers)
    tables, charts, shown, warnings = (
        dict(result.tables),
        {},
        list(result.study["tables"]),
        list(result.warnings),
    )
    swings: list[list[Any]] = []
    for (key, x), (values, failed, message) in zip(moves, outcomes, strict=True):
        status = "failed" if failed else "ok"
        swings.append([key, x, inputs[key].unit, 100 * (x / inputs[key].value - 1), status, message, *values])
        if failed:
            warnings.append(f"{key} = {x:.6g} {inputs[key].unit}".strip() + f" failed: {message}")
    if warned := sum(row[4] == "ok" and bool(row[5]) for row in swings):
        notes.append(f"{warned} of the {len(swings)} solves have warnings; the table `swings` holds them.")
    leading = [("input", ""), ("value", ""), ("unit", ""), ("change", "%"), ("status", ""), ("message", "")]
    tables["swings"] = Table("Each solve", [*leading, *((x, result.results[x].unit) for x in names)], swings)
    for place, name in enumerate(names, len(leading)):
        curves = {key: [(row[3], row[place]) for row in swings if row[0] == key] for key in plotted[name]}
        if curves := {key: curve for key, curve in curves.items() if curve}:
            tornado, spider = f"tornado_{name}", f"spider_{name}"
            tables[tornado], tables[spider] = _plotted_tables(name, result.results[name], curves, span)
            charts[tornado] = Chart(
                tables[tornado].title, tornado, "input", (name, "at_low", "at_high"), kind="tornado"
            )
            charts[spider] = Chart(tables[spider].title, spider, "change", (name,), "input")
            shown.append(tornado)
    notes.append("Tornado and spider plots are real solves, clipped to each input's allowed range.")
    study = result.study | {"span": span, "tables": shown}
    return replace(result, tables=tables, charts=charts, notes=notes, warnings=warnings, study=study)


def _solve_moves(
    case: Case, solved: SolvedModel, moves: list[tuple[str, float]], names: list[str], workers: Workers
) -> list[tuple[list[float | None], bool, str]]:
    """On the model at hand. The workers take the moves that change its structure."""
    from threadpoolctl import threadpool_limits

    from emberflow.studies.sensitivities.swings import swing

    outcomes = {}
    with counted("Solving the points", len(moves)) as advance, threadpool_limits(1):
        for move in moves:
            if outcome := swing(case, solved, move, names):
                outcomes[move] = outcome
                advance(1)
    if left := [move for move in moves if move not in outcomes]:
        outcomes.update(zip(left, _solve_apart(case, left, names, workers), strict=True))
    return [outcomes[move] for move in moves]


def _solve_apart(
    case: Case, moves: list[tuple[str, float]], names: list[str], workers: Workers
) -> list[tuple[list[float | None], bool, str]]:
    """Stating an input stops it following another, so only inputs that leave the rest alone share a model."""
    inputs = case.inputs.flatten()
    keys = list(dict.fromkeys(key for key, _ in moves))
    held = {key: inputs[key].value for key in keys}
    shared = [key for key in keys if all(_agree(case, held, *move) for move in moves if move[0] == key)]
    held = {key: held[key] for key in shared}
    shared = [key for key in shared if all(_agree(case, held, *move) for move in moves if move[0] == key)]
    if len(shared) < len(held):
        shared = []
    outcomes = {}
    for group in filter(None, [shared, *([key] for key in keys if key not in shared)]):
        own = [move for move in moves if move[0] in group]
        points = [[x if key == moved else inputs[key].value for key in group] for moved, x in own]
        for move, values, failed, message in zip(
            own, *workers.solve(case, group, points, names), strict=True
        ):
            outcomes[move] = ([cell(x) for x in values], bool(failed), message)
    return [outcomes[move] for move in moves]


def _agree(case: Case, held: dict[str, float], key: str, value: float) -> bool:
    def outcome(values: dict[str, float]) -> Any:
        try:
            return with_values(case, values).inputs
        except InputError:
            return None

    return bool(outcome({key: value}) == outcome(held | {key: value}))


def _clipped(case: Case, key: str, step: float) -> float:
    given = case.inputs.flatten()[key]
    wanted = given.value * (1 + step)
    low, high = -np.inf if given.low is None else given.low, np.inf if given.high is None else given.high
    if low < wanted < high:
        return float(wanted)
    bound = float(np.clip(wanted, low, high))
    return float(bound + _INSIDE * (given.value - bound))


def _plotted_tables(
    name: str, base: Quantity, curves: dict[str, list[tuple[float, Any]]], span: float
) -> tuple[Table, Table]:
    ends = [
        [key, curve[0][0], curve[-1][0], curve[0][1], base.value, curve[-1][1]]
        for key, curve in curves.items()
    ]
    ends.sort(key=lambda row: -np.ptp([x for x in row[3:] if x is not None]))
    columns = [
        ("input", ""),
        ("low", "%"),
        ("high", "%"),
        *((x, base.unit) for x in ("at_low", name, "at_high")),
    ]
    lines = [
        [key, *point]
        for key, curve in curves.items()
        for point in sorted([*curve, (0.0, base.value)], key=lambda point: point[0])
    ]
    title = f"{name}, inputs moved up to {100 * span:g}%"
    return Table(title, columns, ends), Table(
        title, [("input", ""), ("change", "%"), (name, base.unit)], lines
    )
