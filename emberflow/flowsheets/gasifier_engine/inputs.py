"""Inputs of the gasifier-engine plants. The defaults are the best power-only plant of Brammer (2001)."""

from itertools import pairwise

from emberflow.errors import InputError
from emberflow.flowsheets.common.gasifier_inputs import FuelFeed
from emberflow.flowsheets.gasifier_engine.cost_inputs import Costs, Finance, Prices
from emberflow.inputs import Section, choice, count, flag, fraction, number, quantity
from emberflow.inputs.common_sections import Ambient
from emberflow.inputs.section import require_hotter

_LEAST_GAP = 1.0  # K
_STUDIED_FEED = (0.5 / 3.6, 2.0 / 3.6)  # kg/s
_STUDIED_OXYGEN = 0.6
_STUDIED_MOISTURE = {"reverse-flow": (1 / 11, 1 / 3), "updraft": (1 / 11, 1 / 2)}  # wet basis, as gasified
_SLACK = 1.005  # the source rounds its feed rates to three figures


class Screen(Section):
    """Screen, which takes out what is too fine for the gasifier."""

    fines_fraction: float = fraction(0.15, "Share of the delivered fuel that is fines", ge=0.001, le=0.5)


class Dryer(Section):
    """Dryer: rotary on engine exhaust, the same with a fines burner, or band on engine coolant."""

    type: str = choice("band", ("band", "rotary", "rotary-burner", "none"), "Kind of dryer")
    outlet_moisture: float = fraction(1 / 11, "Moisture after drying, wet basis", ge=0.01, le=0.6)
    air_temperature: float = quantity(323.15, "K", "Band: air from the radiator", ge=303.15, le=383.15)
    max_inlet_temperature: float = quantity(
        573.15, "K", "Rotary: air tempers the gas to this", ge=423.15, le=873.15
    )
    exhaust_temperature: float = quantity(383.15, "K", "Rotary: gas that leaves", ge=333.15, le=473.15)
    solids_temperature: float = quantity(348.15, "K", "Rotary: fuel that leaves", ge=303.15, le=373.15)
    heat_loss: float = fraction(0.08, "Rotary: share lost of all heat entering, from water at 0 C", le=0.15)
    burner_excess_air_ratio: float = number(1.8, "Burner: air over that which burns the fines", ge=1.1, le=4)


class Gasifier(Section):
    """Equilibrium gasifier, given the least oxidant that leaves no solid carbon."""

    type: str = choice(
        "reverse-flow", ("reverse-flow", "updraft"), "With regenerative preheat, or with tar crackers"
    )
    oxygen_fraction: float = fraction(
        0.4, "With an oxygen plant: O2 in the oxidant, by moles", ge=0.215, le=0.85
    )
    loss_share: float = fraction(0.05, "Heat loss over fuel HHV and oxidant sensible heat", le=0.3)
    temperature_approach: float = quantity(
        50, "K", "Gas temperature less that of its equilibrium", ge=-100, le=200, difference=True
    )
    least_temperature: float = quantity(873.15, "K", "More oxidant keeps the gas this hot", ge=750, le=1500)


class Regenerator(Section):
    """The two beds in which the reverse-flow gasifier's gas heats its oxidant."""

    mode: str = choice("approach", ("approach", "packing"), "Design by approach, or rate a given packing")
    approach: float = quantity(70, "K", "Gas in less oxidant out", ge=5, le=500, difference=True)
    packing_mass: float = quantity(6500, "kg", "Packing: fireclay in one bed", ge=10, le=1e6)
    period: float = quantity(1 / 3, "h", "Packing: time between reversals", ge=0.01, le=5)
    particle_diameter: float = quantity(0.15, "m", "Packing: diameter of its spheres", ge=0.005, le=0.3)


class Oxygen(Section):
    """Oxygen plant, for the reverse-flow gasifier."""

    plant: str = choice("none", ("none", "auto", "psa", "vsa"), "auto is PSA up to 15 t a day and VSA above")


class Quench(Section):
    """Quench and scrubber."""

    outlet_temperature: float = quantity(313.15, "K", "Gas to the engines", ge=283.15, le=353.15)
    water_fraction: float = fraction(0.05, "Vapour in that gas, by moles", ge=0.001, le=0.3)


class Engine(Section):
    """Lean-burn spark-ignition engines."""

    count: int = count(3, "Number of equal engines", ge=1, le=50)
    enriched: bool = flag(False, "Enrich their air too, just enough to remove the derating")
    excess_air_ratio: float = number(1.7, "Oxygen supplied over that which burns the gas", ge=1.3, le=2.2)
    generator_efficiency: float = fraction(0.97, "Electric over shaft power", ge=0.8)
    coolant_inlet_temperature: float = quantity(333.15, "K", "Coolant into the engines", ge=303.15, le=383.15)
    coolant_outlet_temperature: float = quantity(363.15, "K", "Coolant out of them", ge=323.15, le=393.15)


class Heat(Section):
    """Heat sold as hot water, from the coolant, the product gas and the exhaust."""

    chp: bool = flag(False, "Sell heat as well as power")
    return_temperature: float = quantity(323.15, "K", "District water returned", ge=278.15, le=363.15)
    preheat_temperature: float = quantity(
        358.15, "K", "Water out of the coolant heater", ge=303.15, le=388.15
    )
    supply_temperature: float = quantity(373.15, "K", "District water supplied", ge=313.15, le=393.15)
    gas_outlet_temperature: float = quantity(
        393.15, "K", "Gas is cooled no further than this", ge=343.15, le=573.15
    )
    coolant_coefficient: float = quantity(938, "W/m^2/K", "Overall, in the coolant heater", ge=50, le=1e4)
    gas_coefficient: float = quantity(50, "W/m^2/K", "Overall, in the gas and exhaust heaters", ge=5, le=500)


class Grid(Section):
    """Grid connection."""

    parasitic_fraction: float = fraction(
        0.05, "Other loads, after the dryer's and the oxygen plant's", le=0.5
    )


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
    grid: Grid = Grid()
    prices: Prices = Prices()
    finance: Finance = Finance()
    costs: Costs = Costs()

    @property
    def has_rotary_dryer(self) -> bool:
        return self.dryer.type.startswith("rotary")

    def check(self) -> None:
        if self.oxygen.plant != "none" and self.gasifier.type == "updraft":
            raise InputError(
                f'oxygen.plant is "{self.oxygen.plant}", but the updraft gasifier and its tar crackers are '
                'air-blown only. Set oxygen.plant = "none" or gasifier.type = "reverse-flow".'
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
        if self.fuel.temperature < 273.15:
            doubts.append("fuel.temperature is below freezing, but the heat to melt its ice is left out.")
        return doubts
