"""A solved design as what the page sets out, in the reports' words and rounding."""

import math
from collections.abc import Mapping
from typing import Any

from emberflow.explorer.designs import Design
from emberflow.explorer.diagram import Diagram
from emberflow.flowsheets.overview.energy import energy_flows
from emberflow.reporting.contents import ENERGY_BASIS
from emberflow.reporting.drawing.sankey import sankey_scene
from emberflow.reporting.formatting import as_shown, cell_text
from emberflow.reporting.page.tables import result_figure, shown, with_bars, words
from emberflow.reporting.rounding import rounded_tables, without_band_ends
from emberflow.studies.result import Quantity, Result
from emberflow.unit_models import Limit

_HEADLINE_OF_ANY_PLANT = 6  # results, if a plant names none
_EXACT = 1e-8


def headline(design: Design) -> list[str]:
    named = [name for name in design.plant.HEADLINE if name in design.results]
    return named or list(without_band_ends(design.results))[:_HEADLINE_OF_ANY_PLANT]


def figures(results: Mapping[str, Quantity]) -> dict[str, dict[str, Any]]:
    """Each result's rounded text, and its `value` in the unit of that text."""
    views = {}
    for name, entry in without_band_ends(results).items():
        (value,), _ = as_shown(name, entry.unit, [entry.value])
        is_number = isinstance(value, int | float) and math.isfinite(value)
        views[name] = result_figure(name, results) | {"value": value if is_number else None}
    return views


def design_view(design: Design, detail: str, diagram: Diagram, drawn: str) -> dict[str, Any]:
    """`detail` is the page's open panel, and `drawn` the flowsheet that it has already."""
    view: dict[str, Any] = {"figures": figures(design.results), "warnings": design.warnings}
    if detail == "point":
        return view
    plant = design.plant
    view |= {"headline": headline(design), "capital": _capital(design), "limits": _limits(design.limits)}
    if detail == "flowsheet":
        view["flowsheet"] = diagram.view(plant, drawn)
    elif detail == "energy":
        powers = {name: entry.value for name, entry in design.results.items() if entry.unit == "kW"}
        scene = sankey_scene(energy_flows(plant, powers) if plant.members else {})
        view["energy"] = scene and {"svg": scene.svg(), "basis": ENERGY_BASIS}
    elif detail == "results":
        view["notes"] = plant.notes()
    return view


def study_tables(result: Result) -> list[dict[str, Any]]:
    rounded = rounded_tables(result)
    tables = [rounded[name] for name in result.study["tables"]]
    return [shown(table, len(table.rows)) for table in tables if table.rows]


def _capital(design: Design) -> dict[str, Any] | None:
    economics = design.plant.economics
    if not (economics and (table := economics.tables().get("capital")) and table.rows):
        return None
    view = with_bars(table, "capital", design.results)
    items, costs, *_ = view["blocks"][0]
    return {"unit": costs.unit, "rows": list(zip(items.cells, costs.cells, view["bars"], strict=False))}


def _limits(limits: list[Limit]) -> list[list[Any]]:
    """Name, value, condition and whether it is broken; the nearest to its bound first."""
    return [
        [
            words(x.name.replace(".", ": ").replace("[", " ").replace("]", "")),
            cell_text(float(x.quantity)),
            f"{'≥' if x.sense == '>=' else '≤'} {x.bound:,.5g} {x.unit}".strip(),
            x.is_broken(),
        ]
        for x in sorted(limits, key=_room)
    ]


def _room(limit: Limit) -> float:
    """A limit that an equation holds exactly, as in a mixer of equal pressures, comes last."""
    room = float(limit.margin / max(abs(limit.quantity), abs(limit.bound), _EXACT))
    return -1 - abs(room) if limit.is_broken() else abs(room) if abs(limit.margin) > _EXACT else math.inf
