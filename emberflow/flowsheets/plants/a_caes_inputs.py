"""Inputs of the adiabatic compressed-air plant, with two tanks or with packed beds."""

from pydantic import Field

from emberflow.data.air_stores import COMPENSATED
from emberflow.data.liquids import library_liquid
from emberflow.data.media import library_medium, medium_names
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.air_store import AirStore
from emberflow.flowsheets.inputs.beds import PressureBed
from emberflow.flowsheets.inputs.costs import BenchmarkedCosts, Costs
from emberflow.flowsheets.inputs.two_tanks import COLD_APPROACH, TwoTanks
from emberflow.flowsheets.plants.air_plant_inputs import AIR_PLANT_COSTS, AirPlantInputs, Exchangers
from emberflow.inputs import Section, choice, fraction, number, quantity
from emberflow.inputs.bed_grid import BedGrid

_AIR_EXPONENT = 0.283  # R / cp of air near 420 K
# Our own choices. Water is so much cheaper than oil that it is kept a little past its limit, and salt,
# which takes no heat below 290 degC, pays only far beyond the limit of oil.
_WATER_OVERRUN, _SALT_FROM = 10.0, 800.0  # K
_COLDEST_EXHAUST = 190.0  # K; the end of the data, less what a rough figure may be out by


class TankExchangers(Exchangers):
    """The exchangers between air and liquid, and the coolers. The defaults are assumed."""

    discharge_effectiveness: float | None = fraction(
        None, "Effectiveness of the reheaters, if it differs from that of the intercoolers", ge=0.05, le=0.99
    )


class TankCosts(BenchmarkedCosts):
    SHOWN = (*AIR_PLANT_COSTS, "liquid_price")


class AdiabaticInputs(AirPlantInputs):
    """Compressed-air storage that keeps the heat of compression in two tanks of liquid."""

    exchangers: TankExchangers = TankExchangers()
    tes: TwoTanks = TwoTanks()
    costs: Costs = TankCosts()

    def _air_temperature(self, bar: float) -> float:
        """Roughly, in K, after the hottest stage while the compressors deliver this pressure."""
        machine, exchangers, ambient = self.compressor, self.exchangers, self.ambient.temperature
        ratio = (bar / self.ambient.pressure) ** (1 / machine.stages)
        ratio /= 1 - exchangers.pressure_loss_fraction
        if machine.efficiency_basis == "polytropic":
            heating = ratio ** (_AIR_EXPONENT / machine.efficiency)
        else:
            heating = 1 + (ratio**_AIR_EXPONENT - 1) / machine.efficiency
        return float(heating * (ambient + exchangers.cooler_approach * (machine.stages > 1)))

    def _liquid_temperature(self, bar: float) -> float:
        cold = self.tes.cold_temperature or self.ambient.temperature + COLD_APPROACH
        reach = self.exchangers.effectiveness / self.tes.capacity_ratio
        return cold + reach * (self._air_temperature(bar) - cold)

    @property
    def liquid(self) -> str:
        """The one that is stated, or else the cheapest that suits the temperatures."""
        tes, store = self.tes, self.air_store
        if tes.liquid is not None:
            return tes.liquid
        water, oil, salt = map(library_liquid, ("water", "thermal-oil", "solar-salt"))
        if (tes.cold_temperature or 0) >= salt.range[0] or (tes.max_temperature or 0) > oil.in_tanks[1]:
            return salt.name
        if tes.max_temperature is not None:
            return water.name if tes.max_temperature <= water.in_tanks[1] else oil.name
        if self._liquid_temperature(store.max_pressure) <= water.in_tanks[1] + _WATER_OVERRUN:
            return water.name
        coolest = self._liquid_temperature(min(store.min_pressure, store.max_pressure))
        return salt.name if coolest >= _SALT_FROM and tes.cold_temperature is None else oil.name

    def check(self) -> None:
        super().check()
        self.tes.check_for(self.liquid)
        if (cold := self.tes.cold_temperature) is not None and cold < self.ambient.temperature:
            raise InputError(
                f"tes.cold_temperature ({cold:g} K) is below ambient.temperature "
                f"({self.ambient.temperature:g} K), which no cooler reaches. Raise it, or leave it out."
            )
        cold = cold or library_liquid(self.liquid).in_tanks[0]
        if (air := self._air_temperature(self.air_store.max_pressure)) <= cold:
            raise InputError(
                f"The compressors deliver air at about {air:.0f} K, which cannot heat {self.liquid} from a "
                f"cold tank at {cold:.0f} K. Use fewer compressor.stages than {self.compressor.stages}, a "
                "lower tes.cold_temperature or another tes.liquid."
            )
        if (exhaust := self._warmest_exhaust()) < _COLDEST_EXHAUST:
            raise InputError(
                f"With expander.stages = {self.expander.stages}, the stored heat would let the air expand to "
                f"about {exhaust:.0f} K or less, and its data end at 200 K. Use more expander.stages, fewer "
                "compressor.stages, or lower pressures in air_store."
            )

    def _warmest_exhaust(self) -> float:
        """Roughly, in K, after an expander stage whose air is as hot as the liquid ever gets."""
        store, machine = self.air_store, self.expander
        is_throttled = store.discharging == "throttled" and store.kind != COMPENSATED
        bar = store.min_pressure if is_throttled else store.max_pressure
        ratio = (bar / self.ambient.pressure) ** (1 / machine.stages)
        ratio *= 1 - self.exchangers.pressure_loss_fraction
        top = self.tes.max_temperature or library_liquid(self.liquid).in_tanks[1]
        entering = max(min(self._liquid_temperature(store.max_pressure), top), store.wall_temperature or 0)
        if machine.efficiency_basis == "polytropic":
            return float(entering * ratio ** (-_AIR_EXPONENT * machine.efficiency))
        return float(entering * (1 - machine.efficiency * (1 - ratio**-_AIR_EXPONENT)))


class AirBed(PressureBed):
    """A heat store as a packed bed in an upright pressure vessel."""

    medium: str = choice("rock", medium_names, "What the bed is packed with")
    volume: float | None = quantity(  # type: ignore[assignment]
        None,
        "m^3",
        "Volume of the bed, voids included; if not given, from tes.volume_per_air",
        ge=0.05,
        le=1e6,
    )


class AirBeds(Section):
    """Packed beds. Bed n follows compressor stage n, so only the first compressor.stages exist."""

    volume_per_air: float = number(
        1.5, "Volume of each bed, in m^3 for each tonne of air stored in a cycle (assumed)", ge=0.05, le=100
    )
    first: AirBed = Field(default=AirBed(), alias="1")
    second: AirBed = Field(default=AirBed(), alias="2")
    third: AirBed = Field(default=AirBed(), alias="3")
    fourth: AirBed = Field(default=AirBed(), alias="4")
    fifth: AirBed = Field(default=AirBed(), alias="5")
    sixth: AirBed = Field(default=AirBed(), alias="6")


class SteadyAirStore(AirStore):
    """Compressed-air store. Beds need one pressure in each phase, so a sliding one runs at its mean."""

    SHOWN = tuple(name for name in AirStore.model_fields if name not in ("sliding_model", "time_points"))


class Coolers(Exchangers):
    """The coolers that follow the beds. The defaults are assumed."""

    SHOWN = ("pressure_loss_fraction", "cooler_approach", "heat_transfer_coefficient")


class BedCosts(BenchmarkedCosts):
    SHOWN = (*AIR_PLANT_COSTS, "medium_price")


class AdiabaticBedInputs(AirPlantInputs):
    """Compressed-air storage that keeps the heat of compression in packed beds."""

    air_store: SteadyAirStore = SteadyAirStore(kind="salt-cavern", charging="sliding", discharging="sliding")
    exchangers: Coolers = Coolers()
    tes: AirBeds = AirBeds()
    grid: BedGrid = BedGrid()
    costs: Costs = BedCosts()

    def bed(self, n: int) -> AirBed:
        """The inputs of bed `n`, counted from 1."""
        return dict(self.tes.sections())[str(n)]  # type: ignore[return-value]

    def check(self) -> None:
        super().check()
        if (stages := self.compressor.stages) != self.expander.stages:
            raise InputError(
                f"compressor.stages is {stages} and expander.stages is {self.expander.stages}, but each bed "
                "serves one stage of each. Make them equal, or use the case a-caes, whose tanks serve any."
            )
        for n in range(1, stages + 1):
            bed = self.bed(n)
            self.grid.for_bed(1, bed.particles == "resolved")
            if bed.melting_temperature is not None and not library_medium(bed.medium).melts:
                raise InputError(
                    f"tes.{n}.melting_temperature is given, but {bed.medium} does not melt. "
                    f"Remove it, or make tes.{n}.medium a salt."
                )
