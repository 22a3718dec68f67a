"""The inputs that the adiabatic and the fired compressed-air plants share."""

from typing import Any

from emberflow.errors import InputError
from emberflow.flowsheets.inputs import gas_side
from emberflow.flowsheets.inputs.air_store import AirStore
from emberflow.flowsheets.inputs.benchmarked_finance import BenchmarkedFinance
from emberflow.flowsheets.inputs.costs import ALL_EQUIPMENT, BenchmarkedCosts, Costs
from emberflow.flowsheets.inputs.dispatch import RatedDispatch, Series, least_load
from emberflow.flowsheets.inputs.emissions import Emissions
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.inputs import Ambient, Section, count, fraction, quantity

MOST_STAGES = 6
_YEAR = 8760  # h
_SIZES = ("power", "mass_flow")


class Operation(Section):
    """The cycle. The plant rests for what is left of it."""

    charge_time: float = quantity(8, "h", "Hours of compression", ge=0.1, le=_YEAR)
    discharge_time: float = quantity(4, "h", "Hours of expansion", ge=0.1, le=_YEAR)
    cycle_time: float = quantity(
        24, "h", "Time from the start of one charge to that of the next", ge=1, le=_YEAR
    )
    discharge_start: float = quantity(
        16, "h", "Hour of the day at which a fixed schedule starts to discharge (assumed)", ge=0, le=24
    )

    def check(self) -> None:
        if self.charge_time + self.discharge_time > self.cycle_time + 1e-6:
            raise InputError(
                f"operation.charge_time ({self.charge_time:g} h) and operation.discharge_time "
                f"({self.discharge_time:g} h) must add up to at most operation.cycle_time "
                f"({self.cycle_time:g} h)."
            )


class Discharge(Section):
    """The plant's size. Give one of the two, and the other follows."""

    power: float | None = quantity(1e5, "kW", "Net electric power, as the discharge's mean", ge=1, le=5e6)
    mass_flow: float | None = quantity(
        None, "kg/s", "Air drawn from the store, as the mean", ge=0.002, le=1e4
    )

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        if any(later.get(name) is not None for name in _SIZES):
            earlier = earlier | dict.fromkeys(_SIZES)
        return earlier | later

    def _derive(self) -> dict[str, Any]:
        return {"power": None} if self.mass_flow is not None and "power" not in self._stated else {}

    def check(self) -> None:
        if self.power is None and self.mass_flow is None:
            raise InputError("The plant has no size. Give discharge.power or discharge.mass_flow.")
        if self.power is not None and self.mass_flow is not None:
            raise InputError(
                f"discharge.power ({self.power:g} kW) and discharge.mass_flow ({self.mass_flow:g} kg/s) are "
                "both given, but each follows from the other. Give one of them."
            )


_SET_BY_THE_PLANT = ("pressure_ratio", "outlet_pressure", "power")


def _but_for_the_duty(machine: type[Section]) -> tuple[str, ...]:
    return tuple(name for name in machine.model_fields if name not in _SET_BY_THE_PLANT)


class Compressor(gas_side.Compression):
    """Compressor train, cooled after each stage."""

    SHOWN = _but_for_the_duty(gas_side.Compression)
    stages: int = count(3, "Stages of equal pressure ratio", ge=1, le=MOST_STAGES)
    motor_efficiency: float = fraction(0.97, "Efficiency of the motor and its drive (assumed)", ge=0.5)


class Expander(gas_side.Expansion):
    """Expander train, heated before each stage."""

    SHOWN = _but_for_the_duty(gas_side.Expansion)
    stages: int = count(3, "Stages of equal pressure ratio at the design point", ge=1, le=MOST_STAGES)


class Exchangers(Section):
    """Counter-current exchangers and coolers in the air's path. The defaults are assumed."""

    effectiveness: float = gas_side.effectiveness(0.9, "Effectiveness: the duty over the largest possible")
    pressure_loss_fraction: float = gas_side.pressure_loss(
        0.02, "Share of the air's pressure that is lost in each exchanger with its cooler"
    )
    cooler_approach: float = quantity(
        20, "K", "How far above ambient the air leaves each cooler", ge=1, le=100, difference=True
    )
    heat_transfer_coefficient: float = gas_side.coefficient()
    off_design: bool = gas_side.off_design()


class AirPlantDispatch(RatedDispatch):
    """How `emberflow dispatch` may run the plant."""

    min_compressor_load: float = least_load(0.4, "compressors")
    min_expander_load: float = least_load(0.25, "expanders")


class AirPlantPrices(Prices):
    SHOWN = ("electricity", "wind", "carbon")


AIR_PLANT_COSTS = (
    *ALL_EQUIPMENT,
    *("basis", "escalation", "include_grid_connection"),
    *("compressor_price", "expander_price", "air_store_price"),
)


class AirPlantCosts(BenchmarkedCosts):
    SHOWN = AIR_PLANT_COSTS


class AirPlantInputs(Section):
    """A plant that compresses air into a store and later expands it."""

    ambient: Ambient = Ambient(temperature=288.15, relative_humidity=0.6)
    operation: Operation = Operation()
    discharge: Discharge = Discharge()
    compressor: Compressor = Compressor()
    air_store: AirStore = AirStore(kind="salt-cavern", charging="sliding", discharging="sliding")
    expander: Expander = Expander()
    exchangers: Exchangers = Exchangers()
    prices: Prices = AirPlantPrices()
    finance: Finance = BenchmarkedFinance()
    emissions: Emissions = Emissions()
    costs: Costs = AirPlantCosts()
    series: Series = Series()
    dispatch: AirPlantDispatch = AirPlantDispatch()
