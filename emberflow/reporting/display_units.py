"""A result in the units that its reader wants.

Kelvin is right for a temperature and for a difference alike. So a quantity moves to °C only if it is known
to be a temperature, and any doubt leaves it in K.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from emberflow.inputs.display import DisplayUnits, Units, names_a_temperature, read_units
from emberflow.reporting.conversions import (
    Conversion,
    by_case,
    by_column,
    by_row,
    has_case_columns,
    is_number,
)
from emberflow.studies.result import Quantity, Result, Table

CELSIUS = Conversion("°C", 1.0, -273.15)
_COLDEST = 150.0  # K; a smaller figure is more likely to be a difference, whatever its name
_MEGA = {"kW": "MW", "kWh": "MWh"}
_STATISTIC = re.compile(r"_(p\d0|mean|lowest|highest)$")
_NUMBER = r"-?\d[\d.]*(?:e[+-]\d+)?"
_BREACH = re.compile(  # as Limit.describe words it
    rf"\(([^();]+) is ({_NUMBER}) (\S+); it should be (at least|at most) ({_NUMBER}) \3\)"
)


def in_units(result: Result, units: Units | None = None) -> Result:
    """A copy of `result` to read in `units`, such as "degC,MW"; by default in those of its case's [display].

    A temperature difference stays in K. Save the original: stored results have fixed units.
    """
    display = dict(result.provenance.get("display", {}))
    stated = display.pop("units", None)
    if units is None and stated is None:
        return result
    wanted = read_units(stated if units is None else units)
    if stated is not None:  # the copy must not be converted again
        result = replace(result, provenance=result.provenance | {"display": display})
    return result if wanted == DisplayUnits() else _Display(wanted, display).result(result)


class _Display:
    def __init__(self, units: DisplayUnits, stated: Mapping[str, Any]) -> None:
        self.units = units
        self.temperatures, self.differences = (
            set(stated.get(x, ())) for x in ("temperatures", "differences")
        )

    def rule(self, name: str, unit: str, values: Sequence[Any]) -> Conversion:
        if unit == "K":
            return CELSIUS if self.units.celsius and self._is_temperature(name, values) else Conversion(unit)
        if not self.units.megawatts:
            return Conversion(unit)
        parts = unit.split("/")
        power = sum(1 if place else -1 for place, part in enumerate(parts) if part in _MEGA)
        return Conversion("/".join(_MEGA.get(part, part) for part in parts), 1000.0**power)

    def _is_temperature(self, name: str, values: Sequence[Any]) -> bool:
        names = {name, _STATISTIC.sub("", name)}
        if names & (self.differences | self.temperatures):
            return names.isdisjoint(self.differences)
        return names_a_temperature(name) and not any(is_number(x) and x < _COLDEST for x in values)

    def result(self, result: Result) -> Result:
        limits = result.tables.get("limits")
        return replace(
            result,
            inputs=self._quantities(result.inputs),
            results=self._quantities(result.results),
            streams={name: self._stream(stream) for name, stream in result.streams.items()},
            tables={name: self._table(name, table, result) for name, table in result.tables.items()},
            warnings=[_BREACH.sub(lambda x: self._breach(x, limits), text) for text in result.warnings],
            energy=self._energy(result.energy),
            design=result.design and self.result(result.design),
        )

    def _quantities(self, entries: Mapping[str, Quantity]) -> dict[str, Quantity]:
        rules = {name: self.rule(name, x.unit, [x.value]) for name, x in entries.items()}
        return {name: Quantity(rule(entries[name].value), rule.unit) for name, rule in rules.items()}

    def _stream(self, stream: Mapping[str, Quantity]) -> dict[str, Quantity]:
        shown = self._quantities(stream)
        if self.units.celsius and (state := shown.get("temperature")) and state.unit == "K":
            shown["temperature"] = Quantity(CELSIUS(state.value), CELSIUS.unit)  # however cold
        return shown

    def _energy(self, energy: dict[str, Any]) -> dict[str, Any]:
        if not energy:
            return energy
        rule = self.rule("", energy["unit"], [])
        return energy | {"unit": rule.unit, "flows": [[*flow[:2], rule(flow[2])] for flow in energy["flows"]]}

    def _table(self, name: str, table: Table, result: Result) -> Table:
        if has_case_columns(name):
            return by_case(table, self.rule)
        kind, _, subject = name.partition("_")
        goal = None
        slope_of = subject if kind == "derivatives" else result.study.get("objective")
        if entry := result.results.get(slope_of or ""):
            goal = self.rule("", entry.unit, [])  # a slope is a difference
            if kind == "derivatives":
                table = replace(table, title=table.title.replace(f"[{entry.unit}]", f"[{goal.unit}]"))
        rules = {}
        for place, (column, unit) in enumerate(table.columns):
            called = subject if kind == "tornado" else "temperature" if name == "measurements" else column
            rules[place] = self.rule(called, unit, [row[place] for row in table.rows] if unit == "K" else [])
        for chart in result.charts.values():
            # Lines on one axis have one unit.
            if chart.table == name and chart.kind not in ("contour", "map"):
                drawn = [
                    n for n, (column, unit) in enumerate(table.columns) if column in chart.y and unit == "K"
                ]
                if any(rules[n] != CELSIUS for n in drawn):
                    rules |= dict.fromkeys(drawn, Conversion("K"))
        return by_row(by_column(table, list(rules.values())), self.rule, goal)

    def _breach(self, found: re.Match[str], limits: Table | None) -> str:
        words, value, unit, needed, bound = found.groups()
        name, figures, is_exact = words.replace(" ", "_"), [float(value), float(bound)], False
        for row in limits.rows if limits and len(limits.columns) == 5 else ():
            exact = [row[1], row[3]]
            is_named = str(row[0]).rpartition(".")[2].replace("_", " ") == words
            if is_named and [is_number(x) and f"{x:.4g}" for x in exact] == [value, bound]:
                name, figures, is_exact = row[0], exact, True
        rule = self.rule(name, unit, figures)
        if rule.unit == unit:
            return found[0]
        value, bound = (
            # The text's figure is rounded, so it gains no decimals.
            f"{round(rule(x), 1 if is_exact or x < 1000 else 0):z.5g}" if rule.shift else f"{rule(x):.4g}"
            for x in figures
        )
        return f"({words} is {value} {rule.unit}; it should be {needed} {bound} {rule.unit})"
