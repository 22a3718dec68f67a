"""Inputs of the IT-ESS plant. Defaults are from Lecchi (2024) unless they say otherwise."""

from emberflow.flowsheets.inputs import gas_side
from emberflow.flowsheets.inputs.benchmarked_finance import BenchmarkedFinance
from emberflow.flowsheets.inputs.costs import ALL_EQUIPMENT, Costs
from emberflow.flowsheets.inputs.dispatch import ItEssDispatch, Series
from emberflow.flowsheets.inputs.emissions import Emissions
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.hot_bed import HotBedTables
from emberflow.flowsheets.inputs.machine_curve import EXPANDER_CHARACTERISTICS, MachineCurve
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.inputs import Section, choice, flag, fraction, number


class Machine(Section):
    """A turbomachine."""

    efficiency: float = fraction(0.85, "Efficiency", ge=0.5, le=0.99)
    efficiency_basis: str = choice(
        "polytropic", ("polytropic", "isentropic"), "Whether the efficiency is isentropic or polytropic"
    )
    mechanical_efficiency: float = fraction(
        0.95, "Efficiency of the bearings and drive, with the motor or generator", ge=0.5
    )


class Fan(Machine):
    """Charging fan. It makes up the pressure losses as they are at the end of the charge."""

    spare_pressure: float = fraction(
        0.0095,
        "Pressure left for filters and stack, as a share of ambient; the default gives 1.03 bar",
        ge=0.0005,
        le=0.2,
    )


class Compressor(Machine):
    """Compressor, on the turbine's shaft."""

    pressure_ratio: float = number(10, "Pressure ratio", ge=1.2, le=60)


class Turbine(MachineCurve, Machine):
    """Turbine, designed for the start of the discharge. Its flow and pressure ratio stay as they are."""

    characteristic: str = choice(
        "constant", EXPANDER_CHARACTERISTICS, "Law for the turbine's efficiency as the bed cools"
    )


class Heater(gas_side.Heater):
    SHOWN = ("efficiency", "pressure_loss_fraction")


class Recuperator(gas_side.Recuperator):
    fitted: bool = flag(False, "Whether the plant has this recuperator")


class ItEssPrices(Prices):
    SHOWN = ("electricity", "wind", "carbon")


class ItEssCosts(Costs):
    SHOWN = (
        *ALL_EQUIPMENT,
        "basis",
        "lining_price",
        "medium_price",
        "heater_price",
        "compressor_price",
        "turbine_price",
    )


class ItEssInputs(HotBedTables):
    """Electricity stored as heat in a packed bed, and returned by an air turbine."""

    fan: Fan = Fan()
    heater: Heater = Heater()
    compressor: Compressor = Compressor()
    turbine: Turbine = Turbine()
    charge_recuperator: Recuperator = Recuperator()
    discharge_recuperator: Recuperator = Recuperator()
    prices: Prices = ItEssPrices()
    finance: Finance = BenchmarkedFinance()
    emissions: Emissions = Emissions()
    costs: Costs = ItEssCosts()
    series: Series = Series()
    dispatch: ItEssDispatch = ItEssDispatch()
