"""Inputs of the gasifier-engine plants. The defaults are the best power-only plant of Brammer (2001)."""

from itertools import pairwise

from emberflow.errors import InputError
from emberflow.flowsheets.inputs import fuel_side
from emberflow.flowsheets.inputs.costs import Costs
from emberflow.flowsheets.inputs.emissions import Emissions
from emberflow.flowsheets.inputs.engines import DistrictHeating, GasEngine, GridConnection
from emberflow.flowsheets.inputs.finance import Finance, StaffedFinance
from emberflow.flowsheets.inputs.fuel_side import BandDrying, Quench, Regenerator, RotaryDrying, Screen
from emberflow.flowsheets.inputs.gasifiers import BoundaryGasification, FuelFeed
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.inputs import Ambient, Section, choice, flag, fraction
from emberflow.inputs.section import require_hotter

_LEAST_GAP = 1.0  # K
_STUDIED_FEED = (0.5 / 3.6, 2.0 / 3.6)  # kg/s
_STUDIED_OXYGEN = 0.6
_STUDIED_MOISTURE = {"reverse-flow": (1 / 11, 1 / 3), "updraft": (1 / 11, 1 / 2)}  # wet basis, as gasified
_WET_FOR_UPDRAFT = 0.2  # our own choice
_UPDRAFT_ON_WET_FUEL = (
    "all that water passes through the hot zones and tar crackers. In a built updraft gasifier the rising "
    "gas dries the fuel first, so this gas has too little CO and the power is too low: at a moisture of "
    "0.45 the gross efficiency is 25.1 %, where the Harboore plant is rated at 31.6 %. For such a plant set "
    'dryer.type = "shaft", which gives 32.7 %, with dryer.outlet_moisture at its default and '
    "screen.fines_fraction at what it really rejects."
)
_SLACK = 1.005  # the source rounds its feed rates to three figures


class Dryer(RotaryDrying, BandDrying):
    """Dryer: rotary on engine exhaust, the same with a fines burner, or band on engine coolant."""

    type: str = choice(
        "band",
        ("band", "rotary", "rotary-burner", "shaft", "none"),
        "Kind of dryer; in an updraft gasifier's shaft the rising gas dries the fuel",
    )


class Gasifier(BoundaryGasification):
    type: str = choice(
        "reverse-flow",
        ("reverse-flow", "updraft"),
        "Reverse-flow with regenerative preheat, or updraft with tar crackers",
    )
    oxygen_fraction: float = fraction(
        0.4, "With an oxygen plant: O2 in the oxidant, by moles", ge=0.215, le=0.85
    )


class Oxygen(fuel_side.Oxygen):
    SHOWN = ("plant",)


class Engine(GasEngine):
    enriched: bool = flag(False, "Enrich the engines' air with oxygen, just enough to remove their derating")


class Heat(DistrictHeating):
    chp: bool = flag(False, "Sell heat as well as power")


class GasifierEnginePrices(Prices):
    """Prices in the money of finance.cost_year. Any not given is that of Brammer (2001), brought to it."""

    SHOWN = ("electricity", "heat", "wood", "dry_wood", "water", "salary", "loader_fuel", "carbon")


class GasifierEngineCosts(Costs):
    """Capital costs. The correlations give total plant costs, so there is no installation factor."""

    SHOWN = ("capital_multiplier", "reverse_flow_factor")


class GasifierEngineInputs(Section):
    """A dryer, a gasifier and gas engines, for power alone or for heat and power."""

    ambient: Ambient = Ambient(temperature=288.15, relative_humidity=0.8)
    fuel: FuelFeed = FuelFeed(name="poplar", moisture=3 / 7, temperature=288.15, feed_rate=1.5 / 3.6)
    screen: Screen = Screen()
    dryer: Dryer = Dryer()
    gasifier: Gasifier = Gasifier()
    regenerator: Regenerator = Regenerator()
    oxygen: Oxygen = Oxygen()
    quench: Quench = Quench()
    engine: Engine = Engine()
    heat: Heat = Heat()
    grid: GridConnection = GridConnection()
    prices: Prices = GasifierEnginePrices(electricity=None, heat=None)
    finance: Finance = StaffedFinance(method="annuity", cost_year=1998)
    emissions: Emissions = Emissions()
    costs: Costs = GasifierEngineCosts()

    @property
    def has_rotary_dryer(self) -> bool:
        return self.dryer.type.startswith("rotary")

    def check(self) -> None:
        if self.oxygen.plant != "none" and self.gasifier.type == "updraft":
            raise InputError(
                f'oxygen.plant is "{self.oxygen.plant}", but the updraft gasifier and its tar crackers are '
                'air-blown only. Set oxygen.plant = "none" or gasifier.type = "reverse-flow".'
            )
        if self.dryer.type == "shaft" and self.gasifier.type != "updraft":
            raise InputError(
                f'dryer.type is "shaft", but no gas rises through a {self.gasifier.type} gasifier. '
                'Set gasifier.type = "updraft", or choose another dryer.'
            )
        if self.engine.enriched and self.oxygen.plant == "none":
            raise InputError(
                "engine.enriched takes its oxygen from the gasifier's oxygen plant, but oxygen.plant is "
                '"none". Set oxygen.plant = "auto" or engine.enriched = false.'
            )
        if self.dryer.type != "none" and self.dryer.outlet_moisture > self.fuel.moisture - 0.005:
            raise InputError(
                f"dryer.outlet_moisture ({self.dryer.outlet_moisture:.4g}) must be at least 0.005 below "
                f'fuel.moisture ({self.fuel.moisture:.4g}). For no drying, set dryer.type = "none".'
            )
        for hot, cold in self._temperature_order():
            require_hotter(self, hot, cold, _LEAST_GAP)

    def _temperature_order(self) -> list[tuple[str, str]]:
        """Pairs of inputs in use, of which the first must be the hotter."""
        cool, warm = "engine.coolant_inlet_temperature", "engine.coolant_outlet_temperature"
        ambient = "ambient.temperature"
        chains: list[tuple[str, ...]] = [("quench.outlet_temperature", ambient)]
        if self.dryer.type == "band":
            chains += [(warm, cool, ambient), (warm, "dryer.air_temperature", ambient)]
        if self.has_rotary_dryer:
            drum = [f"dryer.{name}_temperature" for name in ("max_inlet", "exhaust", "solids")]
            chains += [(*drum, ambient), (drum[-1], "fuel.temperature")]
        if self.heat.chp:
            back, preheat = "heat.return_temperature", "heat.preheat_temperature"
            gas = "heat.gas_outlet_temperature"
            chains += [(warm, cool, back), (warm, preheat, back), ("heat.supply_temperature", preheat)]
            chains += [(gas, preheat), (gas, "quench.outlet_temperature")]
        return [pair for chain in chains for pair in pairwise(chain)]

    def warnings(self) -> list[str]:
        doubts = []
        low, high = _STUDIED_FEED
        if not low / _SLACK <= self.fuel.feed_rate <= high * _SLACK:
            doubts.append(
                f"fuel.feed_rate is {3.6 * self.fuel.feed_rate:.3g} dry t/h. The fits for equipment size, "
                "power and cost were made for plants of 0.5 to 2 dry t/h."
            )
        if self.oxygen.plant != "none" and self.gasifier.oxygen_fraction > _STUDIED_OXYGEN:
            doubts.append(
                f"gasifier.oxygen_fraction is above {_STUDIED_OXYGEN:g}, the most for which this gasifier "
                "has been studied."
            )
        key, (low, high) = "fuel.moisture", _STUDIED_MOISTURE[self.gasifier.type]
        moisture = self.fuel.moisture
        if self.dryer.type != "none":
            key, moisture = "dryer.outlet_moisture", self.dryer.outlet_moisture
        if not low / _SLACK <= moisture <= high * _SLACK:
            doubts.append(
                f"{key} is {moisture:.3g}. The dryers and the {self.gasifier.type} gasifier have been "
                f"studied for fuel that is gasified at {low:.3g} to {high:.3g}."
            )
        if self.gasifier.type == "updraft" and moisture > _WET_FOR_UPDRAFT:
            doubts.append(f"{key} is {moisture:.3g}, and {_UPDRAFT_ON_WET_FUEL}")
        return doubts
