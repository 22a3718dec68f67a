"""How capital is priced. Each plant shows the inputs that it uses."""

from typing import Any, ClassVar

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.inputs import Section, choice, flag, number, quantity

_VESSEL = read_data("costs")["vessel"]
_LINING = read_data("costs")["equipment"]["lining"]["cost"]
_CYCLE = read_data("bigcc_costs")["defaults"]
# The defaults that differ on the benchmarked basis.
_BENCHMARKED = {
    "escalation": "dollar-index",
    "air_store": "pipe",
    "include_fuel_handling": True,
    "include_grid_connection": True,
}


def _own_price(unit: str, doc: str) -> Any:
    return quantity(None, unit, f"{doc}; if given, it replaces the correlation", gt=0, le=1e6)


class Costs(Section):
    """Capital costs. "published" selects the basis of Diyoke (2018)."""

    USUAL_BASIS: ClassVar[str] = "thesis"

    basis: str = choice(
        "thesis",
        ("benchmarked", "thesis"),
        "Prices set on public benchmarks, or those that Diyoke (2018) cites. If it is not given, a "
        'costs.escalation of "index" or "published" selects "thesis"',
    )
    installation_factor: float = number(
        read_data("costs")["installation"]["factor"], "Installed over purchased cost", ge=1, le=10
    )
    capital_multiplier: float = number(1.0, "Factor on every item of capital", ge=0.01, le=100)
    steel_price: float = quantity(_VESSEL["steel_price"], "GBP/kg", "Price of vessel steel", gt=0, le=100)
    allowable_stress: float = quantity(
        10 * _VESSEL["allowable_stress"], "bar", "Allowable stress of vessel steel", ge=300, le=20_000
    )
    minimum_wall: float = quantity(_VESSEL["minimum_wall"], "m", "Thinnest vessel wall", ge=0.001, le=0.1)
    escalation: str = choice(
        "index",
        ("dollar-index", "index", "published"),
        "How older prices reach 2017: by plant cost index in dollars or in their own money, or as published",
    )

    air_store: str = choice(
        "stress",
        ("pipe", "salt-cavern", "lined-rock", "stress", "published-shell", "cavern"),
        "Air store: buried pipe, a cavern in salt or lined rock, steel sized for its pressure, a 38 mm shell "
        "whatever the pressure, or a cavern with no fixed cost",
    )
    syngas_store: str = choice(
        "holder", ("holder", "pipe"), "Gas store: a low-pressure holder, or pipe with a compressor"
    )
    tes: str = choice(
        "stress", ("stress", "published-shell"), "PCM tanks: sized for their pressure, or a 38 mm shell"
    )
    gasifier_and_engine: str = choice(
        "separate", ("separate", "published"), "Each on its own rating, or both on the engine's power"
    )
    cleaning: str = choice(
        "correlation", ("correlation", "published"), "Gas cleaning: its correlation, or the published sum"
    )
    exchangers: str = choice(
        "correlation", ("correlation", "published"), "Fixed cost of each exchanger: 28,000 USD, or 2,800"
    )
    include_syngas_store: bool = flag(True, "Pay for the syngas store")
    include_trim_coolers: bool = flag(True, "Pay for the trim coolers")
    include_fuel_handling: bool = flag(False, "Pay for the reception and storage of solid fuel")
    include_grid_connection: bool = flag(False, "Pay for the grid connection")

    compressor_price: float | None = _own_price(
        "GBP/kW", "Purchase price of compressors and fans, on shaft power"
    )
    expander_price: float | None = _own_price("GBP/kW", "Purchase price of expanders, on electric power")
    gasifier_price: float | None = _own_price("GBP/kW", "Purchase price of the gasifier, on fuel LHV input")
    engine_price: float | None = _own_price("GBP/kW", "Purchase price of the engine, on electric power")
    syngas_store_price: float | None = _own_price("GBP/m^3", "Purchase price of the syngas store")
    air_store_price: float | None = _own_price(
        "GBP/m^3", "Installed price of the air store, such as a cavern"
    )
    tank_price: float | None = _own_price("GBP/m^3", "Installed price of the hot-water tank")
    medium_price: float | None = _own_price("GBP/m^3", "Purchase price of a bed's medium, voids excluded")
    liquid_price: float | None = _own_price("GBP/kg", "Purchase price of the liquid in a two-tank store")
    heater_price: float | None = _own_price("GBP/kW", "Purchase price of the heater, on electric power")
    turbine_price: float | None = _own_price("GBP/kW", "Purchase price of the turbine, on its peak power")
    lining_price: float = quantity(
        _LINING, "GBP/m^2", "Purchase price of the refractory lining (a guess)", ge=0, le=1e6
    )
    reverse_flow_factor: float = number(
        1.0, "Cost of a reverse-flow reactor over that of a conventional one", ge=0.5, le=5
    )
    indirect_factor: float = number(
        _CYCLE["indirect_factor"],
        "Total over installed cost: engineering, fees, contingency and interest during construction",
        ge=1,
        le=5,
    )
    gasifier_factor: float = number(
        1.0, "Factor on the gasifier and gas cleaning: 1 for a first plant, 0.476 for a tenth", ge=0.01, le=10
    )
    gasifier_pressure_exponent: float = number(
        _CYCLE["gasifier_pressure_exponent"],
        "The gasifier's cost rises as its pressure in atmospheres to this power; the default is a guess",
        ge=0,
        le=1,
    )
    cooling_water_temperature: float = quantity(
        _CYCLE["cooling_water_temperature"],
        "K",
        "Temperature of the cooling water, which sizes the condenser",
        ge=274,
        le=330,
    )
    condenser_coefficient: float = quantity(
        _CYCLE["condenser_coefficient"], "W/m^2/K", "Overall heat transfer coefficient", ge=100, le=10_000
    )

    def _derive(self) -> dict[str, Any]:
        # A case that states one of these two was made with the thesis's prices, and keeps them.
        usual = "thesis" if self._stated.get("escalation") in ("index", "published") else self.USUAL_BASIS
        basis = self._stated.get("basis", usual)
        following = _BENCHMARKED if basis == "benchmarked" else {}
        return {"basis": basis} | {name: x for name, x in following.items() if name not in self._stated}

    def check(self) -> None:
        if self.syngas_store == "pipe" and (self.syngas_store_price or not self.include_syngas_store):
            raise InputError(
                'costs.syngas_store = "pipe" has no effect while costs.syngas_store_price is given or '
                'costs.include_syngas_store is false. Set it to "holder".'
            )
        for name in ("gasifier_price", "engine_price"):
            if getattr(self, name) is not None and self.gasifier_and_engine == "published":
                raise InputError(
                    f'costs.{name} has no effect while costs.gasifier_and_engine is "published", which '
                    'prices the two together. Set costs.gasifier_and_engine = "separate".'
                )
        if self.syngas_store_price is not None and not self.include_syngas_store:
            raise InputError(
                "costs.syngas_store_price has no effect while costs.include_syngas_store is false. "
                "Set it to true."
            )


class BenchmarkedCosts(Costs):
    """Capital costs. The basis sets the defaults; a value that is given holds under both."""

    USUAL_BASIS = "benchmarked"


ALL_EQUIPMENT = (
    "installation_factor",
    "capital_multiplier",
    "steel_price",
    "allowable_stress",
    "minimum_wall",
)
"""The inputs of `Costs` that act on every item or vessel."""
