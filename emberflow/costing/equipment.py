"""Costing methods for `UnitModelCostingBlock`. Each gives its block an installed `capital_cost`.

A `price` argument (money per unit of size, with Pyomo units) replaces the item's correlation.
Rates are read at the first time point.
"""

from math import pi
from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Expression, units

from emberflow.costing.correlations import correlated_cost, correlations
from emberflow.costing.currency import exchange
from emberflow.costing.items import cost_by_size, first, rate_of, set_capital_cost
from emberflow.costing.parameters import parameters_of
from emberflow.data import read_data
from emberflow.property_packages.conversion import convert
from emberflow.solver.smooth import parallel_units, positive, smooth_max

SMALLEST_VOLUME = 1e-5  # m^3
WALL_WIDTH = 1e-4  # m


def cost_compressor(blk: Any, price: Any = None) -> None:
    """A compressor train or a stock Compressor, on its shaft power."""
    cost_by_size(blk, "compressor", rate_of(blk.unit_model, "shaft_power", "work_mechanical"), price)


def cost_expander(blk: Any, price: Any = None) -> None:
    """An expander train, on its electric power, or a stock Turbine, on its shaft power."""
    cost_by_size(blk, "expander", rate_of(blk.unit_model, "electric_power", "work_mechanical", -1), price)


def cost_exchanger(blk: Any, published: bool = False, price: Any = None) -> None:
    """An exchanger or cooler, on its area."""
    cost_by_size(blk, "published_exchanger" if published else "exchanger", blk.unit_model.area, price)


def cost_electric_heater(blk: Any, rating: Any = None, price: Any = None) -> None:
    """An electric heater or a stock Heater, on its power or on a `rating` in its place."""
    rating = rate_of(blk.unit_model, "electric_power", "heat_duty") if rating is None else rating
    cost_by_size(blk, "electric_heater", rating, price)


def cost_dryer(blk: Any, price: Any = None) -> None:
    """A dryer, on its wet feed."""
    cost_by_size(blk, "dryer", first(blk.unit_model.wet_feed), price)


def cost_cleaning(blk: Any, published: bool = False, price: Any = None) -> None:
    """A cyclone and scrubber, on the normal flow of wet gas."""
    name = "published_cleaning" if published else "cleaning"
    cost_by_size(blk, name, first(blk.unit_model.normal_volume_flow), price)


def cost_gasifier(blk: Any, price: Any = None) -> None:
    """A gasifier, on the lower heating value of its fuel."""
    cost_by_size(blk, "gasifier", first(blk.unit_model.fuel_power), price)


def cost_engine(blk: Any, with_gasifier: bool = False, price: Any = None) -> None:
    """An engine and generator, on its electric power. `with_gasifier` pays for the gasifier too."""
    name = "gasifier_and_engine" if with_gasifier else "engine"
    cost_by_size(blk, name, first(blk.unit_model.electric_power), price)


def cost_syngas_store(blk: Any, price: Any = None) -> None:
    """A low-pressure gas holder, on its volume."""
    cost_by_size(blk, "syngas_store", blk.unit_model.volume, price)


def cost_tank(blk: Any, price: Any = None) -> None:
    """A hot-water tank, on its volume. The price is an installed one."""
    cost_by_size(blk, "tank", blk.unit_model.volume, price)


def cost_air_store(blk: Any, basis: str = "stress", price: Any = None) -> None:
    """An air store: "stress", "published-shell" or "cavern". A `price` is an installed one, per volume."""
    store = blk.unit_model
    if basis == "cavern" or price is not None:
        cost_by_size(blk, "cavern", store.volume, price)
        return
    description = _build_vessel(blk, store.volume, store.max_pressure, basis)
    set_capital_cost(blk, blk.steel_mass * parameters_of(blk).steel_price, "m^3", description)


def cost_pcm_store(blk: Any, basis: str = "stress") -> None:
    """Salt, insulation and a tank that is sized by "stress" or is the "published-shell"."""
    package, store = parameters_of(blk), blk.unit_model
    description = _build_vessel(blk, store.volume, store.design_pressure, basis)
    salt_volume = convert(store.medium_mass, units.kg) / units.kg / store.medium.density
    cost = (
        blk.steel_mass * package.steel_price
        + correlated_cost(package, "insulation", blk.wall_area / units.m**2)
        + store.medium.price * positive(salt_volume, SMALLEST_VOLUME) * package.base_currency
    )
    set_capital_cost(blk, cost, "m^3", f"salt, insulation and {description}")


def cost_packed_bed(blk: Any, pressure: Any = None, price: Any = None, lined: bool = False) -> None:
    """Media, capsules, insulation and a vessel sized for `pressure`, by default the highest at an inlet.

    A `price` for each volume of medium replaces those of the library. A `lined` vessel has refractory
    inside, which keeps the steel cool enough for its allowable stress.
    """
    package, bed = parameters_of(blk), blk.unit_model
    if pressure is None:
        pressure = bed.design_pressure if hasattr(bed, "design_pressure") else first(bed.inlet.pressure)
    description = _build_vessel(blk, bed.volume, pressure, "stress", bed.height / bed.diameter)
    per_volume = package.base_currency / units.m**3
    media = sum(
        layer.mass
        / layer.density
        * (
            layer.medium.price * per_volume
            if price is None
            else exchange(price, per_volume, package.component)
        )
        for layer in bed.layer.values()
    )
    shells = bed.volume * (1 - bed.void_fraction) * (1 - bed.packing().fill)
    shell_mass = shells * read_data("costs")["vessel"]["steel_density"] * units.kg / units.m**3
    insulation = correlated_cost(package, "insulation", blk.wall_area / units.m**2)
    cost = (blk.steel_mass + shell_mass) * package.steel_price + insulation + media
    guessed = sorted(
        {x.medium.name for x in bed.layer.values() if "guess" in x.medium.source and price is None}
    )
    filling = f"a guess for {' and '.join(guessed)}" if guessed else "media"
    if lined:
        cost += correlated_cost(package, "lining", blk.wall_area / units.m**2)
        filling += f" and {correlations()['lining'].source}"
    set_capital_cost(blk, cost, "m^3", f"{filling}, with insulation and {description}")


def _build_vessel(blk: Any, volume: Any, pressure: Any, basis: str, aspect: Any = None) -> str:
    """Add `size`, `wall_area` and `steel_mass` for upright cylinders, and describe the basis."""
    package, data = parameters_of(blk), read_data("costs")["vessel"]
    blk.size = Expression(expr=convert(volume, units.m**3), doc="Volume")
    total = positive(blk.size / units.m**3, SMALLEST_VOLUME)
    count = parallel_units(total, data["largest"])
    aspect = data["height_to_diameter"] if aspect is None else aspect
    radius = (total / (2 * pi * aspect)) ** (1 / 3) * count ** (-1 / 3) * units.m
    blk.vessel_count = Expression(expr=count, doc="Parallel vessels")
    blk.radius = Expression(expr=radius, doc="Radius of each vessel")
    side, ends = count * 4 * pi * aspect * blk.radius**2, count * 2 * pi * blk.radius**2
    gauge = convert(pressure, units.Pa) - package.ambient_pressure
    if basis == "stress":
        blk.wall_area = Expression(expr=side + ends)
        # A cylinder's steel is 2 p V / stress whatever its shape; domed ends need less for what they hold.
        needed = gauge / package.allowable_stress * blk.radius / units.m * 2 * aspect / (2 * aspect + 1)
        steel = blk.wall_area * smooth_max(needed, package.minimum_wall / units.m, WALL_WIDTH) * units.m
        description = "steel sized by stress"
    elif basis == "published-shell":
        wall = data["published_wall"] * units.m
        blk.wall_area = Expression(expr=side)
        blk.hoop_stress = Expression(expr=gauge * blk.radius / wall)
        steel = side * wall + count * 2 * pi * aspect * blk.radius * wall**2
        description = f"a {1000 * data['published_wall']:g} mm shell, as Diyoke 2018"
    else:
        raise ConfigurationError(f'{blk.name}: a vessel is "stress" or "published-shell", not {basis!r}.')
    blk.steel_mass = Expression(expr=steel * data["steel_density"] * units.kg / units.m**3)
    return description
