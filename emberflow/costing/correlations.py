"""Cost correlations as data, and their parameters as Pyomo variables."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pyomo.environ import Expression, Var, units

from emberflow.costing.currency import index_ratio, money_unit
from emberflow.data import read_data
from emberflow.solver.smooth import parallel_units, positive

SMALLEST_SIZE = 1e-5  # of the reference size


@dataclass(frozen=True)
class Correlation:
    """One unit costs `fixed + cost * (size / reference_size) ** exponent`; see data/costs.toml."""

    source: str
    currency: str
    year: int
    size: str
    size_unit: str
    cost: float
    fixed: float = 0.0
    reference_size: float = 1.0
    exponent: float = 1.0
    largest: float | None = None
    range: tuple[float, float] | None = None
    published_years: int = 0
    installed: bool = False
    plant_cost: tuple[float, float] | None = None

    @property
    def pyomo_unit(self) -> Any:
        """The unit of size."""
        return {
            "": units.dimensionless,
            "kW": units.kW,
            "kg/s": units.kg / units.s,
            "m^2": units.m**2,
            "m^3": units.m**3,
            "kg/h": units.kg / units.h,
            "m^3/s": units.m**3 / units.s,
        }[self.size_unit]

    def escalation(self, method: str) -> float:
        """The factor that brings the price to 2017."""
        if method == "published":
            return (1 + read_data("costs")["escalation"]["published_rate"]) ** self.published_years
        return index_ratio(self.year)

    def range_warning(self, item: str, size: float) -> str | None:
        """What to tell the user if `size`, in `size_unit`, is outside the range."""
        if self.range is None or self.range[0] <= size <= self.range[1]:
            return None
        treatment = "its cost is extrapolated"
        if self.largest is not None and size > self.largest:
            treatment = f"it is priced as {parallel_units(size, self.largest):,.1f} parallel units"
        high, actual = (f"{_rounded(number)} {self.size_unit}".strip() for number in (self.range[1], size))
        return (
            f"{item}: the {self.size} of {actual} is outside the assumed range of its "
            f"cost correlation ({_rounded(self.range[0])} to {high}), so {treatment}."
        )


@cache
def correlations() -> dict[str, Correlation]:
    """Every correlation, by name."""
    tables = (read_data(file)["equipment"] for file in ("costs", "module_costs", "bigcc_costs"))
    return {name: Correlation(**entry) for table in tables for name, entry in table.items()}


def build_parameters(block: Any, name: str, escalation: str) -> None:
    """Put the parameters of one correlation on `block`, a child of the price parameters, as fixed Vars."""
    package, data = block.parent_block(), correlations()[name]
    money = money_unit(data.currency, data.year)
    block.cost = Var(
        initialize=data.cost, units=money, doc=f"Cost at {data.reference_size:g} {data.size_unit}"
    )
    block.fixed_cost = Var(initialize=data.fixed, units=money, doc="Fixed cost of each unit")
    block.exponent = Var(initialize=data.exponent, doc="Scale exponent")
    block.fix_all_vars()
    rate = {"GBP": 1.0, "USD": package.gbp_per_usd, "EUR": package.gbp_per_eur}[data.currency]
    block.to_base_currency = Expression(
        expr=rate * data.escalation(escalation) * package.base_currency,
        doc=f"Value of one {data.currency} of {data.year}",
    )


def correlated_cost(package: Any, name: str, size: Any, count: Any = None) -> Any:
    """Cost by the correlation `name`, for a dimensionless `size` in that correlation's unit.

    `count` equal units share the size; by default as few as the correlation allows.
    """
    cost = _source_cost(package, name, size, count)
    if (plant_cost := correlations()[name].plant_cost) is not None:
        factor, exponent = plant_cost
        cost = 1000 * factor * (cost / 1000) ** exponent
    return cost * package.equipment[name].to_base_currency


def equipment_cost(package: Any, name: str, size: Any) -> Any:
    """As `correlated_cost`, but without the step from equipment to total plant cost."""
    return _source_cost(package, name, size, None) * package.equipment[name].to_base_currency


def _source_cost(package: Any, name: str, size: Any, count: Any) -> Any:
    """As a plain number of the source's money."""
    data, parameters = correlations()[name], package.equipment[name]
    if count is None:
        count = 1.0 if data.largest is None else parallel_units(size, data.largest)
    relative_size = positive(size / data.reference_size, SMALLEST_SIZE)
    scaled = relative_size**parameters.exponent * count ** (1 - parameters.exponent)
    return (count * parameters.fixed_cost + parameters.cost * scaled) / parameters.cost.get_units()


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
