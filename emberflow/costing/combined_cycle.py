"""Costing methods for a gasification combined cycle; see data/bigcc_costs.toml.

Each gives a total plant cost. `indirect` is the factor from installed to total cost, for the sources that
stop short of it. Each block lists in `checks` the sizes that `range_warnings` holds against their ranges.
"""

from math import log as ln
from typing import Any

from pyomo.environ import Expression, exp, log, units

from emberflow.costing.correlations import correlated_cost, correlations
from emberflow.costing.currency import exchange
from emberflow.costing.items import first, rate_of, set_capital_cost
from emberflow.costing.parameters import parameters_of
from emberflow.data import read_data
from emberflow.property_packages.base import KG_PER_S
from emberflow.property_packages.conversion import convert, number_in
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import parallel_units, positive, smooth_max, smooth_min

_DATA = read_data("bigcc_costs")
_CGAM, _RANGES = _DATA["cgam"], _DATA["ranges"]
_SMALL = 1e-4  # floor under a flow in kg/s or a conductance in kW/K
_FLOORED = ("condenser", "pump", "motor")
_UNFIRED = 1.0  # kW
_LEAST_DIFFERENCE = 0.5  # K; keeps the condenser's area finite


def cost_pressurised_gasifier(blk: Any, pressure: Any, exponent: Any, factor: Any) -> None:
    """A gasifier with its gas cleaning, as an atmospheric one times (`pressure` / 1 atm) ** `exponent`."""
    feed = number_in(first(blk.unit_model.dry_feed), KG_PER_S)
    trains = parallel_units(feed, _RANGES["gasifier"][-1])
    cost = correlated_cost(parameters_of(blk), "gasification_plant", feed, trains)
    cost = factor * cost * positive(number_in(pressure, units.atm), _SMALL) ** exponent
    basis = "that of an atmospheric plant (Brammer 2001, eq. 5.12), with a guess for the effect of pressure"
    _finish(blk, cost, basis, {"gasifier": feed}, installed=True)


def cost_by_correlations(blk: Any, sizes: dict[str, Any], indirect: Any = 1.0) -> None:
    """The sum of some correlations, each at its size. All are installed costs, or none is."""
    data = {name: correlations()[name] for name in sizes}
    numbers = {name: number_in(size, data[name].pyomo_unit) for name, size in sizes.items()}
    cost = sum(correlated_cost(parameters_of(blk), name, number) for name, number in numbers.items())
    (installed,) = {entry.installed for entry in data.values()}
    checks = {name: number for name, number in numbers.items() if name in _RANGES}
    _finish(blk, indirect * cost, "; ".join(entry.source for entry in data.values()), checks, installed)


def cost_turbine_compressor(blk: Any, indirect: Any) -> None:
    """The compressor of a gas turbine, on its flow and pressure ratio."""
    flow, ratio = _flow(_inlet(blk.unit_model)), positive(first(blk.unit_model.pressure_ratio), _SMALL)
    dollars = _CGAM["compressor"] * flow * ratio * positive(log(ratio), _SMALL)
    _finish_cgam(blk, indirect * dollars, {"air_flow": flow, "pressure_ratio": ratio})


def cost_combustor(blk: Any, indirect: Any) -> None:
    """The combustor of a gas turbine, on its air flow and outlet temperature."""
    unit = blk.unit_model
    heat = _heat_factor(first(unit.exhaust_outlet_state), *_CGAM["combustor_heat"])
    _finish_cgam(blk, indirect * _CGAM["combustor"] * _flow(first(unit.air_inlet_state)) * heat, {})


def cost_turbine_expander(blk: Any, indirect: Any) -> None:
    """The expander of a gas turbine, on its flow, pressure ratio and inlet temperature."""
    inlet, ratio = _inlet(blk.unit_model), positive(first(blk.unit_model.pressure_ratio), _SMALL)
    heat = _heat_factor(inlet, *_CGAM["turbine_heat"])
    dollars = _CGAM["turbine"] * _flow(inlet) * positive(log(ratio), _SMALL) * heat
    _finish_cgam(blk, indirect * dollars, {"firing_temperature": inlet.temperature / units.K})


def cost_boiler(blk: Any, indirect: Any, syngas: bool = False) -> None:
    """A heat-recovery boiler, on the conductance of each section and on its steam and gas flows."""
    unit, start = blk.unit_model, blk.unit_model.flowsheet().time.first()
    steam = _flow(first(unit.steam_outlet_state))
    terms = [("steam", steam), ("gas", _flow(first(unit.gas_inlet_state)))]
    for section in unit.sections:
        conductance = number_in(unit.conductance[start, section], units.kW / units.K)
        terms.append(("surface", positive(conductance, _SMALL)))
    dollars = sum(_CGAM[name][0] * size ** _CGAM[name][1] for name, size in terms)
    _finish_cgam(blk, indirect * dollars * (_CGAM["syngas_factor"] if syngas else 1), {"steam_flow": steam})
    if syngas:
        blk.basis = "that of a heat-recovery boiler, with a guess for alloy tubes and a pressure shell"


def cost_condenser(blk: Any, water_temperature: Any, coefficient: Any, indirect: Any) -> None:
    """A surface condenser. The block also holds its `area`, `inlet_difference` and cooling `water_flow`."""
    data, unit = _DATA["condenser"], blk.unit_model
    difference = first(unit.outlet_state).temperature - convert(water_temperature, units.K)
    blk.inlet_difference = Expression(expr=difference, doc="Steam less incoming cooling water")
    rise = data["effectiveness"] * smooth_max(difference / units.K, _LEAST_DIFFERENCE, _LEAST_DIFFERENCE)
    capacity = number_in(first(unit.heat_loss), units.W) / rise
    blk.water_flow = Expression(expr=capacity / data["water_heat_capacity"] * units.m**3 / units.s)
    area = -ln(1 - data["effectiveness"]) * capacity / number_in(coefficient, units.W / units.m**2 / units.K)
    blk.area = Expression(expr=area * units.m**2)

    smallest, largest = _RANGES["condenser"][2:]
    shells = parallel_units(area, largest)
    each = _at_least(area / shells, smallest) * units.convert_value(1.0, units.m**2, units.ft**2)
    material = data["material"][0] + (each / 100) ** data["material"][1]
    dollars = shells * exp(_in_logarithm(data["price"], data["oversize"] * each))
    cost = dollars * material * data["pressure_factor"] * _dollar(blk, "USD_CE500")
    _finish(blk, indirect * cost, "SSLW, fixed-head exchanger with brass tubes", {"condenser": area})


def cost_pump(blk: Any, indirect: Any, multistage: bool = False) -> None:
    """A centrifugal pump, on its flow and head, with its motor."""
    data, volume = _DATA["pump"], blk.unit_model.control_volume
    inlet, outlet = first(volume.properties_in), first(volume.properties_out)
    per_weight = units.ft * units.pound_force / units.pound
    head = number_in((outlet.pressure - inlet.pressure) / inlet.dens_mass, per_weight)
    size = number_in(inlet.flow_vol, units.gallon / units.minute) * positive(head, _SMALL) ** 0.5
    power = number_in(rate_of(blk.unit_model, "electric_power", "work_mechanical"), units.hp)

    (least_size, most_size), (least_power, most_power) = _RANGES["pump"][2:], _RANGES["motor"][2:]
    pumps, motors = parallel_units(size, most_size), parallel_units(power, most_power)
    body = exp(_in_logarithm(data["price"], _at_least(size / pumps, least_size)))
    body = body * data["material"] * data["multistage" if multistage else "single_stage"]
    shaft = _at_least(power / motors, least_power)
    motor = exp(_in_logarithm(data["motor_price"], shaft / _in_logarithm(data["motor_efficiency"], shaft)))
    cost = (pumps * body + motors * motor) * _dollar(blk, "USD_CE394")
    _finish(blk, indirect * cost, "SSLW, centrifugal pump and motor", {"pump": size, "motor": power})


def range_warnings(blk: Any, item: str) -> list[str]:
    """The sizes of this solved block, called `item`, that lie outside their correlations' ranges."""
    doubts = []
    for name, expression in getattr(blk, "checks", {}).items():
        size, (what, unit, low, high) = evaluate(expression), _RANGES[name]
        if low <= size <= high or (name == "fired_heater" and size < _UNFIRED):
            continue
        treatment = "its cost is extrapolated"
        if size > high and name == "firing_temperature":
            treatment = "its cost is extrapolated, and probably too high for a modern cooled turbine"
        elif size > high and name in (*_FLOORED, "gasifier", "blast_compressor", "fired_heater"):
            treatment = f"it is priced as {parallel_units(size, high):,.1f} parallel units"
        elif size < low and name in _FLOORED:
            treatment = "it is priced as the smallest unit"
        actual, limit = (f"{float(f'{number:.4g}'):,g} {unit}".strip() for number in (size, high))
        doubts.append(
            f"{item}: the {what} of {actual} is outside the range taken for its cost correlation "
            f"({low:,g} to {limit}), so {treatment}."
        )
    return doubts


def _heat_factor(state: Any, slope: float, offset: float) -> Any:
    """1 + exp(slope T - offset), continued along its tangent above the range, where it would explode."""
    temperature = state.temperature / units.K
    capped = smooth_min(temperature, _RANGES["firing_temperature"][-1], 10.0)
    return 1 + exp(slope * capped - offset) * (1 + slope * (temperature - capped))


def _finish_cgam(blk: Any, dollars: Any, checks: dict[str, Any]) -> None:
    dollar = _dollar(blk, f"USD_{_CGAM['year']}")
    _finish(blk, dollars * dollar, "CGAM equations, recalled", checks)


def _finish(blk: Any, cost: Any, basis: str, checks: dict[str, Any], installed: bool = False) -> None:
    blk.checks = checks
    set_capital_cost(blk, cost, "", basis, installed)


def _dollar(blk: Any, name: str) -> Any:
    """One of IDAES's dollars, in pounds at the package's own exchange rate."""
    parameters = parameters_of(blk)
    return exchange(getattr(units, name), parameters.base_currency, parameters.component)


def _at_least(size: Any, smallest: float) -> Any:
    # A polynomial in a logarithm turns upwards again below its range.
    return smallest * parallel_units(size, smallest)


def _in_logarithm(coefficients: list[float], size: Any) -> Any:
    return coefficients[0] + sum(c * log(size) ** n for n, c in enumerate(coefficients[1:], start=1))


def _inlet(train: Any) -> Any:
    return first(train.stage[1].control_volume.properties_in)


def _flow(state: Any) -> Any:
    return positive(number_in(state.flow_mass, KG_PER_S), _SMALL)
