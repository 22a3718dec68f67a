"""Inputs of a two-tank heat store and its exchangers."""

from emberflow.data.liquids import library_liquid, liquid_names
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.gas_side import coefficient, effectiveness, pressure_loss
from emberflow.inputs import Section, choice, flag, fraction, number, quantity

COLD_APPROACH = 10.0  # K; cold tank above ambient; assumed
_LEAST_SPAN = 10.0  # K


class TwoTanks(Section):
    """A hot and a cold tank of liquid."""

    liquid: str | None = choice(
        None,
        liquid_names,
        "Liquid in the tanks; if not given, water, or in a-caes one that suits the temperature",
    )
    cold_temperature: float | None = quantity(
        None,
        "K",
        "Temperature of the cold tank; if not given, 10 K above ambient, or 290 degC for salt",
        ge=250,
        le=800,
    )
    max_temperature: float | None = quantity(
        None,
        "K",
        "Hottest liquid allowed, held by raising its flow; if not given, the liquid's own limit",
        ge=300,
        le=900,
    )
    pressure: float | None = quantity(
        None,
        "bar",
        "Pressure of both tanks; if not given, ambient, or enough that water cannot boil",
        ge=0.5,
        le=100,
    )
    capacity_ratio: float = number(
        1.0, "Capacity rate of the liquid over that of the gas, while it charges", ge=1, le=10
    )
    loss_fraction: float = fraction(0.01, "Heat lost in a cycle, over the heat stored (assumed)", le=0.9)

    def check(self) -> None:
        self.check_for(self.liquid)

    def check_for(self, liquid: str | None) -> None:
        """Refuse temperatures that do not suit each other, or this liquid."""
        cold, top = self.cold_temperature, self.max_temperature
        if liquid is not None:
            cold = cold or library_liquid(liquid).in_tanks[0]
            top = top or library_liquid(liquid).in_tanks[1]
            self._check_range(liquid, cold, top)
        if cold is not None and top is not None and top < cold + _LEAST_SPAN:
            raise InputError(
                f"The heat store's max_temperature ({top:g} K) must be at least {_LEAST_SPAN:g} K above its "
                f"cold_temperature ({cold:g} K). Change one of them, or its liquid."
            )

    @staticmethod
    def _check_range(name: str, cold: float, top: float) -> None:
        liquid = library_liquid(name)
        if cold < (low := liquid.range[0]):
            raise InputError(
                f"The heat store's cold_temperature is {cold:g} K, at which {name} may freeze or be too "
                f"thick to pump. Allowed: at least {low:g} K, or another liquid."
            )
        if top > (high := liquid.in_tanks[1]):
            raise InputError(
                f"The heat store's max_temperature is {top:g} K, which is too hot for {name}. "
                f"Allowed: at most {high:g} K, or another liquid."
            )


class TankExchanger(Section):
    """A counter-current exchanger between a gas and the liquid of a two-tank store."""

    effectiveness: float = effectiveness(0.9, "Effectiveness: the duty over the largest possible")
    pressure_loss_fraction: float = pressure_loss(0.02, "Share of the gas's pressure that is lost (assumed)")
    heat_transfer_coefficient: float = coefficient()
    off_design: bool = flag(
        False, "Whether effectiveness and pressure loss follow the flow while the pressure slides"
    )
