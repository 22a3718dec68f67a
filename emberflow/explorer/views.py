"""A solved design as what the page sets out, in the reports' words and rounding."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from emberflow.explorer.designs import Design
from emberflow.explorer.diagram import Diagram
from emberflow.flowsheets.overview.energy import energy_flows
from emberflow.flowsheets.tables import plain_columns
from emberflow.reporting.contents import ENERGY_BASIS
from emberflow.reporting.display_units import in_units
from emberflow.reporting.drawing.sankey import sankey_scene
from emberflow.reporting.formatting import as_shown, cell_text
from emberflow.reporting.page.tables import result_figure, shown, with_bars, words
from emberflow.reporting.rounding import rounded_tables, without_band_ends
from emberflow.studies.case import Case
from emberflow.studies.provenance import provenance
from emberflow.studies.result import Quantity, Result, Table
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


class Views:
    """In the units of the case's [display] table."""

    def __init__(self, case: Case) -> None:
        self._blank = Result(case.name, {}, {}, provenance=provenance(case))
        self._diagram = Diagram(self._displayed)

    def of(self, design: Design, detail: str, drawn: str) -> dict[str, Any]:
        """`detail` is the page's open panel, and `drawn` the flowsheet that it has already."""
        plant, limits = design.plant, sorted(design.limits, key=_room)
        rows = [[x.name, float(x.quantity), x.sense, float(x.bound), x.unit] for x in limits]
        table = Table("Limits", plain_columns("limit", "value", "sense", "bound", "unit"), rows)
        result = self._displayed(results=design.results, warnings=design.warnings, tables={"limits": table})
        view: dict[str, Any] = {"figures": figures(result.results), "warnings": result.warnings}
        if detail == "point":
            return view
        view |= {"headline": headline(design), "capital": _capital(design)}
        view["limits"] = [
            [*_limit_texts(*row), limit.is_broken()]
            for row, limit in zip(result.tables["limits"].rows, limits, strict=True)
        ]
        if detail == "flowsheet":
            view["flowsheet"] = self._diagram.view(plant, drawn)
        elif detail == "energy":
            powers = {name: entry.value for name, entry in design.results.items() if entry.unit == "kW"}
            flows = energy_flows(plant, powers) if plant.members else {}
            scene = sankey_scene(self._displayed(energy=flows).energy)
            view["energy"] = scene and {"svg": scene.svg(), "basis": ENERGY_BASIS}
        elif detail == "results":
            view["notes"] = plant.notes()
        return view

    def _displayed(self, **parts: Any) -> Result:
        return in_units(replace(self._blank, **parts))


def study_tables(result: Result) -> list[dict[str, Any]]:
    rounded = rounded_tables(result)
    tables = [rounded[name] for name in result.study["tables"]]
    return [shown(table, len(table.rows)) for table in tables if table.rows]


def _capital(design: Design) -> dict[str, Any] | None:
    economics = design.plant.economics
    if not (economics and (table := economics.capital_table()).rows):
        return None
    view = with_bars(table, "capital", design.results)
    items, costs, *_ = view["blocks"][0]
    return {"unit": costs.unit, "rows": list(zip(items.cells, costs.cells, view["bars"], strict=False))}


def _limit_texts(name: str, value: float, sense: str, bound: float, unit: str) -> tuple[str, str, str]:
    condition = f"{'≥' if sense == '>=' else '≤'} {float(f'{bound:.5g}'):z,.10g} {unit}"
    return words(name.replace(".", ": ")), cell_text(value), condition.strip()


def _room(limit: Limit) -> float:
    """A limit that an equation holds exactly, as in a mixer of equal pressures, comes last."""
    room = float(limit.margin / max(abs(limit.quantity), abs(limit.bound), _EXACT))
    return -1 - abs(room) if limit.is_broken() else abs(room) if abs(limit.margin) > _EXACT else math.inf
