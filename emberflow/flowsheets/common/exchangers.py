"""The table of a plant's heat exchangers."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.environ import value

from emberflow.flowsheets.tables import Table


def exchanger_table(exchangers: Mapping[str, Any], more_rows: Iterable[list[Any]] = ()) -> Table:
    """A row for each solved HeatExchanger, by its label."""
    rows = [
        [label, value(unit.heat_duty[0]) / 1e3, value(unit.area), value(unit.effectiveness[0])]
        for label, unit in exchangers.items()
    ]
    columns = [("exchanger", ""), ("duty", "kW"), ("area", "m^2"), ("effectiveness", "")]
    return Table("Heat exchangers", columns, [*rows, *more_rows])
