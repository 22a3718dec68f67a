"""The prices, capital costs, finance and demand of any plant. Each shows the inputs that it uses."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import PrivateAttr

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.inputs import Section, choice, count, file_path, flag, fraction, number, quantity

if TYPE_CHECKING:
    from emberflow.inputs.user_tables.demand import DemandProfile

_FINANCE = read_data("costs")["finance"]
_EXCHANGE = read_data("costs")["exchange"]
_VESSEL = read_data("costs")["vessel"]
_LINING = read_data("costs")["equipment"]["lining"]["cost"]
_MODULES, _CYCLE = read_data("module_costs"), read_data("bigcc_costs")["defaults"]
_ANNUITY = _MODULES["finance"]
_DISCOUNTED = _FINANCE | {"overhead_fraction": 0.0, "plant_number": 1, "shifts": 0}
_BY_METHOD = {name: _ANNUITY[name] for name, x in _DISCOUNTED.items() if _ANNUITY.get(name, x) != x}
_DOUBTFUL_PRICE = 2.0  # GBP/kWh


def _price(name: str, unit: str, doc: str, default: float | None = None, **bounds: float) -> Any:
    """One that falls back to that of Brammer (2001)."""
    fallback = f"{_MODULES['prices'][name]:,g} {unit} of {_ANNUITY['cost_year']}"
    return quantity(default, unit, f"{doc}; if it is none, {fallback}", difference=False, **bounds)


def _own_price(unit: str, doc: str) -> Any:
    return quantity(None, unit, f"{doc}; if given, it replaces the correlation", gt=0, le=1e6)


class Prices(Section):
    """Prices in the money of the cost year, which then rise with inflation. Defaults: Diyoke (2018)."""

    electricity: float | None = _price(
        "electricity", "GBP/kWh", "Tariff for power sold", 0.14, ge=-10, le=100
    )
    export: float = quantity(0.042, "GBP/kWh", "Price of power exported to the grid", ge=-10, le=100)
    heat: float | None = quantity(
        0.10, "GBP/kWh", "Tariff for heat sold; if it is none, it falls with the heat output", ge=0, le=100
    )
    wind: float = quantity(0.042, "GBP/kWh", "Price of the power bought for charging", ge=-10, le=100)
    diesel: float = quantity(1.15, "GBP/L", "Price of diesel", ge=0, le=100)
    wood: float | None = quantity(
        None, "GBP/t", "Price of a wet tonne of solid fuel, negative for a gate fee", ge=-1000, le=10_000
    )
    dry_wood: float | None = quantity(
        None,
        "GBP/t",
        "The same for a dry tonne; with neither, a price of wood is assumed",
        ge=-1000,
        le=10_000,
    )
    water: float | None = _price("water", "GBP/m^3", "Price of mains water", ge=0, le=1000)
    salary: float | None = _price("salary", "GBP", "Cost of one employee for a year", ge=0, le=1e7)
    loader_fuel: float | None = _price("loader_fuel", "GBP", "A year's diesel for the loader", ge=0, le=1e8)

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        # A later price for the fuel replaces an earlier one, on whichever basis.
        if any(later.get(name) is not None for name in ("wood", "dry_wood")):
            earlier = earlier | {"wood": None, "dry_wood": None}
        return earlier | later

    def check(self) -> None:
        if self.wood is not None and self.dry_wood is not None:
            raise InputError(
                f"prices.wood ({self.wood:g} GBP for a wet tonne) and prices.dry_wood ({self.dry_wood:g} GBP "
                "for a dry tonne) are both given. Give one of them."
            )

    def warnings(self) -> list[str]:
        return [
            f"prices.{key} is {given.value:g} GBP/kWh, which is {1000 * given.value:,.0f} GBP/MWh. "
            "Check its unit."
            for key, given in self.flatten().items()
            if given.unit == "GBP/kWh" and abs(given.value or 0) > _DOUBTFUL_PRICE
        ]


class Costs(Section):
    """Capital costs. "published" selects the basis of Diyoke (2018)."""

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
        "index", ("index", "published"), "How older prices reach 2017: by plant cost index, or as published"
    )

    air_store: str = choice(
        "stress",
        ("stress", "published-shell", "cavern"),
        "Air store: steel sized for its pressure, a 38 mm shell whatever the pressure, or a price per m^3",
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
    heater_price: float | None = _own_price("GBP/kW", "Purchase price of the heater, on electric power")
    turbine_price: float | None = _own_price("GBP/kW", "Purchase price of the turbine, on its peak power")
    lining_price: float = quantity(_LINING, "GBP/m^2", "Refractory lining (a guess)", ge=0, le=1e6)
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
        _CYCLE["cooling_water_temperature"], "K", "Cooling water that sizes the condenser", ge=274, le=330
    )
    condenser_coefficient: float = quantity(
        _CYCLE["condenser_coefficient"], "W/m^2/K", "Overall heat transfer coefficient", ge=100, le=10_000
    )

    def check(self) -> None:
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


ALL_EQUIPMENT = (
    "installation_factor",
    "capital_multiplier",
    "steel_price",
    "allowable_stress",
    "minimum_wall",
)
"""The inputs of `Costs` that act on every item or vessel."""


class Finance(Section):
    """How the investment is judged. The defaults are those of Diyoke (2018)."""

    SHOWN: ClassVar[tuple[str, ...] | None] = (
        *(
            "discount_rate",
            "inflation",
            "tax_rate",
            "lifetime",
            "depreciation_period",
            "depreciation_deflator",
        ),
        *("maintenance_fraction", "grant", "capacity_factor", "gbp_per_eur", "gbp_per_usd"),
    )

    discount_rate: float = fraction(_FINANCE["discount_rate"], "Nominal discount rate, after tax")
    inflation: float = fraction(_FINANCE["inflation"], "Yearly rise of every price", ge=-0.1, le=0.5)
    tax_rate: float = fraction(_FINANCE["tax_rate"], "Tax on profit; a loss earns a credit", le=0.9)
    lifetime: int = count(_FINANCE["lifetime"], "Years of operation", ge=1, le=100)
    depreciation_period: int | None = count(
        None, "Years of straight-line depreciation; if not given, the lifetime", ge=1, le=100
    )
    depreciation_deflator: str = choice(
        "exact",
        ("exact", "published"),
        "Real value of depreciation: divided by (1 + inflation) a year, or times (1 - inflation)",
    )
    maintenance_fraction: float = fraction(
        _FINANCE["maintenance_fraction"], "Yearly operation and maintenance over capital before any grant"
    )
    grant: float = fraction(0.0, "Share of the capital that a grant pays")
    capacity_factor: float = fraction(
        _FINANCE["capacity_factor"], "Share of the year's days on which the plant runs", ge=0.01
    )
    gbp_per_eur: float = number(_EXCHANGE["gbp_per_eur"], "Pounds for one euro", ge=0.1, le=10)
    gbp_per_usd: float = number(_EXCHANGE["gbp_per_usd"], "Pounds for one US dollar", ge=0.1, le=10)
    method: str = choice(
        "discounted",
        ("annuity", "discounted"),
        "A mean year's cost less heat sales, with the defaults of Brammer (2001), or the cost after tax",
    )
    # The years of the plant cost index that IDAES holds.
    cost_year: int = count(2017, "Year of the money in prices and results", ge=1990, le=2023)
    overhead_fraction: float = fraction(0.0, "Yearly overheads over capital")
    shifts: int = count(0, "Crews on the payroll", ge=0, le=10)
    plant_number: int = count(1, "Which plant of its kind this is", ge=1, le=1000)
    learning_ratio: float = fraction(
        _ANNUITY["learning_ratio"], "Factor on capital for each doubling of the plant number", ge=0.5
    )

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these out would pin them when its method is changed.
        following = _BY_METHOD if "method" in (self.SHOWN or ("method",)) else {}
        return {name: x for name, x in self if name in self._stated or name not in following}

    def _derive(self) -> dict[str, Any]:
        defaults = _BY_METHOD if self.method == "annuity" else {}
        return {name: default for name, default in defaults.items() if name not in self._stated}

    def check(self) -> None:
        if self.method == "annuity":
            for name, unset in (("depreciation_period", None), ("depreciation_deflator", "exact")):
                if getattr(self, name) != unset:
                    raise InputError(
                        f"finance.{name} = {getattr(self, name)!r} has no effect while finance.method is "
                        '"annuity", which has no tax. Leave it out, or set finance.method = "discounted".'
                    )
        if self.depreciation_period is not None and self.depreciation_period > self.lifetime:
            raise InputError(
                f"finance.depreciation_period is {self.depreciation_period} years. "
                f"It must not exceed finance.lifetime, which is {self.lifetime}."
            )


class StaffedFinance(Finance):
    """How the investment is judged. The method sets the defaults; a value that is given holds under both."""

    SHOWN = None


class Demand(Section):
    """The customers' demand. For power and for heat: the file, else the flat value, else a synthetic year."""

    file: Path | None = file_path("Table of hourly power demand, heat demand or both")
    power: float | None = quantity(None, "kW", "Flat power demand", ge=0, le=1e8)
    heat: float | None = quantity(None, "kW", "Flat heat demand, over all 24 hours", ge=0, le=1e8)
    homes: float = number(1600, "Homes in the synthetic year", ge=0, le=1e8)
    electricity_per_home: float = quantity(
        4115, "kWh", "Electricity that one home uses in the synthetic year", gt=0, le=1e6
    )
    power_to_heat_ratio: float = number(0.28, "Electricity over heat in the synthetic year", ge=0.01, le=100)

    _profile: Any = PrivateAttr(default=None)

    @property
    def profile(self) -> "DemandProfile | None":
        """The contents of `file`."""
        return self._profile

    def check(self) -> None:
        if self.file is None:
            return
        # Imported here because reading a table needs numpy, which a case with no file can do without.
        from emberflow.inputs.user_tables.demand import read_demand

        try:
            self._profile = read_demand(self.file)
        except InputError as error:
            raise InputError(f"demand.file: {error}") from None

    def warnings(self) -> list[str]:
        if self.profile is None:
            return []
        return list(self.profile.warnings)
