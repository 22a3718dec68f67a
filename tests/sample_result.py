"""A small result with awkward content, for testing reports."""

from emberflow.studies.result import Quantity, Result, Table

RESULT = Result(
    case="[bold]Köln\x1b[2J",
    inputs={"engine.power": Quantity(300.0, "kW"), "fuel.name": Quantity("=1+1"), "priced": Quantity(True)},
    results={
        "irr": Quantity(None),
        "total_efficiency": Quantity(0.38123),
        "npv": Quantity(-2144062.4, "GBP"),
        "coe": Quantity(0.1 + 0.2, "GBP/kWh"),
    },
    balances={"mass": 1e-12, "energy": 2e-10},
    streams={
        "wood": {"mass_flow": Quantity(0.18, "kg/s"), "moisture": Quantity(0.5)},
        "air": {
            "mass_flow": Quantity(4.2, "kg/s"),
            "pressure": Quantity(70.0, "bar"),
            "y_N2": Quantity(0.78),
        },
    },
    tables={
        "capital": Table("Capital", [("item", ""), ("cost", "GBP")], [["-store", 613053.2], ["fan", 95.5]]),
        "cash_flow": Table("Cash flow", [("year", ""), ("net", "GBP")], [[0, -5.0]]),
    },
    warnings=["The store is too thin."],
    solver={"name": "IPOPT", "iterations": 7, "notes": []},
    headline=["coe", "npv"],
    notes=["Demand is synthetic."],
)
