"""A sized plant as a Result: its dispatch, how near the best it is, and what more of each part is worth."""

from dataclasses import replace

from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.display import figure_text
from emberflow.runtime.progress import progress
from emberflow.studies.case import Case
from emberflow.studies.result import Quantity, Result, Table
from emberflow.studies.sizing.break_even import WIDEST_SPREAD, daily_spread, needed_spread
from emberflow.studies.sizing.figures import GRANT, MARGIN, follows_margin
from emberflow.studies.sizing.gap import CAUSES, SEARCH, gap_parts
from emberflow.studies.sizing.study import Confirmed, Sizing
from emberflow.studies.sizing.worth import worth_of_inputs, worth_of_parts

_SHOWN = (
    *("npv", "capital_cost", MARGIN, "optimality_gap"),
    *("discharged_energy", "cycles", "coe", "levelised_cost_of_storage"),
)
_ACTIVE = 1e-3  # of its size
_NOTABLE_PROMISE = 0.01


def describe_sizing(case: Case, sizing: Sizing) -> Result:
    """`case` is as the user gave it."""
    request, best, given = sizing.request, sizing.best(), case.inputs.flatten()
    sample, objective, units = (
        best.sample,
        request.objective,
        {key: given[key].unit for key in request.ranges},
    )
    results = dict(best.result.results)
    added = [*request.results, *["levelised_cost_of_storage"] * bool(best.year.totals["discharged_energy"])]
    for name in added:
        results.setdefault(name, Quantity(best.year[name], sizing.units[name]))
    parts, unit = gap_parts(best, objective, request.sign), sizing.units[objective]
    gap = sum(parts.values())
    results |= {"sizing_gap": Quantity(gap, unit), "search_gap": Quantity(parts[SEARCH], unit)}
    notes, warnings = _notes(sizing, best, parts), _warnings(sizing, best)
    progress("Valuing each part")
    tables = {
        "inputs_compared": Table(
            f"{'Least' if request.sign > 0 else 'Greatest'} {objective} on the dispatched series",
            plain_columns("input", "before", "after", "low", "high", "unit"),
            [
                [key, given[key].value, x, *request.ranges[key], units[key]]
                for key, x in sample.values.items()
            ],
        ),
        "sized": Table("Results of the full dispatch", plain_columns("result", "value", "unit"), []),
        "gap": Table(
            "The parts of sizing_gap",
            [("cause", ""), ("amount", unit), ("meaning", "")],
            [[cause, amount, CAUSES[cause]] for cause, amount in parts.items() if amount or cause == SEARCH],
        ),
        "worth": worth_of_parts(sizing.search, sizing.plant, sample, sizing.currency),
        "worth_of_inputs": worth_of_inputs(sizing.plant, sample, units, sizing.currency),
    }
    shown = [objective, "sizing_gap", "search_gap", *request.results, *_SHOWN]
    if best.year["npv"] < 0:
        nearest = sizing.least_grant() if objective == "npv" else best
        found, said = _break_even(sizing, nearest, float(best.year["npv"]) + gap * (objective == "npv"))
        results, shown, warnings = results | found, [*shown, *found], [said, *warnings]
        if objective == "npv":
            rows = [[key, number, units[key]] for key, number in nearest.sample.values.items()]
            rows += [[x, nearest.year[x], sizing.currency] for x in ("capital_cost", MARGIN, "npv")]
            title = "The design that comes nearest to paying"
            tables["nearest_to_paying"] = Table(title, plain_columns("name", "value", "unit"), rows)
    shown = [name for name in dict.fromkeys(shown) if name in results]
    tables["sized"].rows.extend([name, results[name].value, results[name].unit] for name in shown)
    moot = tuple(limit.consequence for limit in sizing.plant.moot)
    study = best.result.study | {
        "kind": "optimize",
        "dispatch": True,
        "objective": objective,
        "sense": "minimize" if request.sign > 0 else "maximize",
        "varied": list(sample.values),
        "samples": len(sizing.search.samples),
        "tables": [*tables, *(name for name in ("years",) if name in best.result.tables)],
    }
    return replace(
        best.result,
        results=results,
        tables=tables | best.result.tables,
        headline=shown,
        notes=[*notes, *best.result.notes],
        warnings=[*warnings, *(text for text in best.result.warnings if not text.startswith(moot))],
        study=study,
    )


def _notes(sizing: Sizing, best: Confirmed, parts: dict[str, float]) -> list[str]:
    request, search, sample = sizing.request, sizing.search, best.sample
    objective, where = request.objective, "in these ranges" if search.by_duals else "nearby"
    gap = sum(parts.values())
    whole, searched = (
        f"{x:{',.0f' if gap >= 1e3 else '.3g'}} {sizing.units[objective]}".rstrip()
        for x in (gap, parts[SEARCH])
    )
    notes = [
        f"After {len(search.samples)} designs, none {where} is expected to beat this {objective} by more "
        f"than {whole} (sizing_gap). Of that, the search leaves {searched} open (search_gap). It knows "
        "prices in advance and lets machines be partly on, and the rest is what the full dispatch of this "
        "design falls short of that. Another design gains the rest only as far as it falls less short."
    ]
    if not follows_margin(objective):
        notes.append(f"Each design is operated for its margin, not for {objective}. This is a local optimum.")
    active = sizing.resting_on(sample)
    for name, sense, number in sizing.bounds:
        if abs(sample.year[name] + search.shifts.get(name, 0.0) - number) <= _ACTIVE * abs(number):
            active.append(f"{name} {sense} {figure_text(name, number, sizing.units[name], 6)}")
    notes.append(
        f"The optimum rests on these bounds and limits: {', '.join(active)}."
        if active
        else "No bound or limit is active: the optimum lies inside all of them."
    )
    if request.relaxed:
        notes.append(f"These limits were not imposed: {', '.join(request.relaxed)}.")
    return notes


def _warnings(sizing: Sizing, best: Confirmed) -> list[str]:
    warnings, objective = [], sizing.request.objective
    size = max(abs(best.year[objective]), best.year["capital_cost"] * (objective == "npv"))
    if best.promise > _NOTABLE_PROMISE * size:
        warnings.append("The search ended before it had closed in. Narrow the ranges around this design.")
    if best.was_blocked:
        warnings.append("Designs near this one have no solution, so a better one may lie beyond the gap.")
    if "series.wind.rated_power" in sizing.request.ranges:
        warnings.append("series.wind.rated_power is varied, but the wind farm's capital is not counted.")
    return warnings


def _break_even(sizing: Sizing, nearest: Confirmed, most_npv: float) -> tuple[dict[str, Quantity], str]:
    progress("Finding what would make it pay")
    grant, now = max(nearest.year[GRANT], 0.0), daily_spread(nearest.sample.operated.market)
    relaxation, operated = sizing.search.relaxation, nearest.sample.operated
    spread = needed_spread(relaxation, operated, nearest.year, sizing.margin_of) if now else None
    factor = spread.factor if spread else None
    unit = f"{sizing.currency}/kWh"
    said = "This design does not pay. It"
    if sizing.request.objective == "npv":
        verdict = "No size in these ranges pays" if most_npv < 0 else "No size pays by more than the gap"
        said = f"{verdict}, and this one only loses least. The design that comes nearest"
    if grant > 1:
        said += " does not earn its upkeep, so no grant would do."
    else:
        said += f" would pay with a grant of {grant:.1%} of its capital (finance.grant)."
    if spread:
        said += (
            f" It would pay if prices lay {spread.factor:.3g} times as far from their mean: a daily spread "
            f"of {spread.factor * now:.3g} {unit}, against {now:.3g} now. A full dispatch on those prices "
            f"gives an NPV of {spread.npv:z,.0f} {sizing.currency}."
        )
    elif now:
        said += f" No spread of prices up to {WIDEST_SPREAD:g} times the present one was found to do."
    found = {
        GRANT: Quantity(None if grant > 1 else grant),
        "break_even_spread": Quantity(None if factor is None else factor * now, unit),
        "break_even_spread_factor": Quantity(factor),
    }
    return found, said
