"""Cases, reduced models and validations as tables."""

import os
from typing import TYPE_CHECKING

from emberflow.flowsheets.tables import plain_columns
from emberflow.studies.case import Case
from emberflow.studies.result import Quantity, Table

if TYPE_CHECKING:
    from emberflow.flowsheets.reduced import ReducedModel
    from emberflow.studies.validation.checks import Validation


def case_inputs(case: Case) -> dict[str, Quantity]:
    return {
        key: Quantity(str(x.value) if isinstance(x.value, os.PathLike) else x.value, x.unit)
        for key, x in case.inputs.flatten().items()
    }


def modes_table(model: "ReducedModel") -> Table:
    flows = [(store.name, "kW" if store.unit == "kWh" else f"{store.unit}/h") for store in model.stores]
    columns = [*plain_columns("mode", "machine"), ("power", "kW"), *flows, ("fuel_cost", "money/h")]
    rows = [
        [
            x.name,
            x.machine,
            x.power,
            *(x.flows.get(name, 0.0) for name, _ in flows),
            x.fuel_cost,
            x.load,
            x.level,
        ]
        for x in model.modes
    ]
    title = "Power out, and flows into the stores, at each rated point"
    return Table(title, [*columns, *plain_columns("load_fraction", "store_fraction")], rows)


def stores_table(model: "ReducedModel") -> Table:
    columns = [*plain_columns("store", "capacity", "unit"), ("decay", "1/h")]
    return Table("Stores", columns, [[x.name, x.capacity, x.unit, x.decay] for x in model.stores])


def checks_table(validation: "Validation") -> Table:
    stated = ("topic", "kind", "source", "case", "setting", "quantity", "unit", "published", "tolerance")
    rows = [
        [
            *(getattr(x.figure, name) for name in stated),
            x.computed,
            x.outcome,
            x.message or x.figure.reason or "",
        ]
        for x in validation.checks
    ]
    return Table("Checks", plain_columns(*stated, "computed", "outcome", "reason"), rows)
