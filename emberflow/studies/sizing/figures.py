"""The results of a design that is operated on a series, from the totals of that operation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from emberflow.costing.finance import Project
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.inputs.units import HOURS_A_YEAR
from emberflow.studies.dispatching.market import Market

Totals = Mapping[str, float]
MARGIN = "operating_margin"
GRANT = "break_even_grant"
TOTALS = {
    **dict.fromkeys((MARGIN, "electricity_revenue", "heat_revenue", "charging_cost", "fuel_cost"), "GBP"),
    **dict.fromkeys(("charged_energy", "discharged_energy", "curtailed_wind", "demand_met"), "kWh"),
    **dict.fromkeys(("unmet_demand", "heat_sold", "unmet_heat_demand"), "kWh"),
    "start_costs": "GBP",
    "cycles": "",
}
"""Those that add up over the steps, with their units. So does `co2`, in t."""
_LEAST_OUTPUT = 1e-6  # kWh a year, which gives an idle plant a vast cost of each kWh
_VAST_GRANT = 1e6  # times the capital, for a plant that has next to none


class Operated(NamedTuple):
    """What a design's operation depends on. `co2` is each mode's, in t/h."""

    model: ReducedModel
    market: Market
    co2: np.ndarray | None = None


class Design(NamedTuple):
    """A solved flowsheet. `project` has its capital and upkeep only, and `room` is that of each limit."""

    project: Project
    results: Mapping[str, float]
    room: np.ndarray
    availability: float = 1.0


@dataclass(frozen=True)
class Year:
    """A design with the totals of a series of so many `hours`."""

    design: Design
    totals: Totals
    hours: float

    @property
    def repeats(self) -> float:
        """How many times the series is run in a year."""
        return HOURS_A_YEAR / self.hours * self.design.availability

    @property
    def project(self) -> Project:
        sales = self.totals["electricity_revenue"] + self.totals["heat_revenue"]
        bare = self.design.project
        costs = bare.operating_cost + self.repeats * (sales - self.totals[MARGIN])
        return replace(bare, revenue=self.repeats * sales, operating_cost=costs)

    @property
    def output(self) -> float:
        return max(self.repeats * self.totals["discharged_energy"], _LEAST_OUTPUT)

    def __getitem__(self, name: str) -> float:
        if name in YEARLY:
            return float(YEARLY[name][1](self))
        if name == GRANT:
            return needed_grant(self.project)
        return self.totals[name] if name in TOTALS else self.design.results[name]


def needed_grant(project: Project) -> float:
    """The share of the capital that brings the NPV to zero.

    It is below 0 for a plant that pays, and above 1 for one that would not earn its upkeep even as a gift.
    """

    def npv(share: float) -> float:
        return float(replace(project, grant=share).npv)

    width = 1.0
    while npv(-width) > 0 or npv(width) < 0:
        if (width := 10 * width) > _VAST_GRANT:
            return float(np.copysign(_VAST_GRANT, -npv(0.0)))
    return float(brentq(npv, -width, width, xtol=1e-14))


def _irr(year: Year) -> float:
    found = year.project.irr()
    return -1.0 if found is None else found


YEARLY: dict[str, tuple[str, Callable[[Year], Any]]] = {
    "npv": ("GBP", lambda year: year.project.npv),
    "irr": ("", _irr),
    "coe": ("GBP/kWh", lambda year: year.project.levelised_cost(year.output)),
    "levelised_cost_of_storage": ("GBP/kWh", lambda year: year.project.cost_before_tax(year.output)),
    "annual_electricity": ("kWh/year", lambda year: year.output),
    "annual_co2": ("t/year", lambda year: year.repeats * year.totals["co2"]),
    "co2_intensity": ("kg/kWh", lambda year: 1e3 * year.repeats * year.totals["co2"] / year.output),
}


def follows_margin(name: str) -> bool:
    """Whether the margin is all that this result reads of the operation."""
    return name in (MARGIN, GRANT, "npv", "irr") or name not in TOTALS | YEARLY
