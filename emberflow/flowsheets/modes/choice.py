"""The reduced model that suits a storage plant. Any that cannot be rated runs as its design day, scaled."""

from dataclasses import replace
from typing import Any

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.assembly.assembly import Assembly
from emberflow.flowsheets.modes import air_plant, hot_bed, hybrid
from emberflow.flowsheets.modes.hybrid_part_load import with_part_load
from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.flowsheets.reduced import CaseMarket, DesignDay, Machine, Mode, ReducedModel, Store
from emberflow.flowsheets.sections.electricity import Electricity
from emberflow.flowsheets.sections.hot_bed import HotBed
from emberflow.solver.evaluation import evaluate

_SCALED = (
    "The plant runs as in its design day, at any load and with no standing loss. Its stores fill and empty "
    "together, and are counted as the electricity that they would give."
)


def reduced_model(plant: Assembly, solver: str) -> ReducedModel:
    """A mode that draws power also pays for that power's CO2."""
    model = _as_built(_chosen(plant, solver), plant)
    carbon = plant.inputs.prices.carbon * plant.inputs.emissions.power / 1000  # for each kWh
    modes = [replace(x, fuel_cost=x.fuel_cost + carbon * max(-x.power, 0.0)) for x in model.modes]
    machines = [_with_starts(x, modes, plant.inputs.dispatch) for x in model.machines]
    return replace(model, machines=machines, modes=modes)


def _as_built(model: ReducedModel, plant: Assembly) -> ReducedModel:
    """With stores of `air_store.hours`. If they are too small for the design day, that is cut to fit."""
    units = [x.unit for x in plant.sections.values() if x.stated["kind"] == "air-store"]
    cycles = evaluate(units[0].cycles_held) if units else 1.0
    if cycles == 1:
        return model
    stores = [
        x if x.name == model.heat_store else x._replace(capacity=cycles * x.capacity) for x in model.stores
    ]
    day = model.day
    if cycles < 1:
        cut = ("charge_time", "discharge_time", "charged", "discharged")
        day = replace(day, cycle_time=day.period, **{name: cycles * getattr(day, name) for name in cut})
    return replace(model, stores=stores, day=day, one_cycle=model)


def _with_starts(machine: Machine, modes: list[Mode], rules: Any) -> Machine:
    megawatts = max(abs(x.power) for x in modes if x.machine == machine.name) / 1e3
    price = rules.start_cost if machine.start_price is None else machine.start_price
    hours = max(rules.min_run_time, machine.least_run)
    return machine._replace(start_cost=price * megawatts, least_run=hours)


def _chosen(plant: Assembly, solver: str) -> ReducedModel:
    trade = next((x for x in plant.sections.values() if isinstance(x, Electricity)), None)
    if trade is None or trade.buying is None or trade.selling is None:
        raise InputError(
            "This plant has nothing to dispatch: it must charge, and discharge through a generator."
        )
    economics, prices = plant.economics, plant.inputs.prices
    per_kwh = pyomo_unit("GBP/kWh", plant.spec.money)
    tariff = evaluate(economics.costing.convert(economics.price("electricity", "GBP/kWh"), per_kwh))
    export = prices.export if trade["sold_to"] == "homes" else tariff
    if plant.bill.heat and prices.heat is None:
        raise InputError("prices.heat is not set, but dispatch sells heat at one price. Give it.")
    market = CaseMarket(prices.wind, export, tariff, prices.heat or 0.0, economics.hourly_demands())
    for section in plant.sections.values():
        if isinstance(section, HotBed):
            return hot_bed.reduced_model(section, market, solver)
    if plant.is_daily and hybrid.fits(plant):
        model = hybrid.reduced_model(plant, market, solver)
        return with_part_load(model, plant) if plant.inputs.dispatch.part_load else model
    scaled = _scaled(plant, trade, market)
    if not plant.inputs.dispatch.part_load:
        return scaled
    try:
        return air_plant.reduced_model(plant, scaled, solver)
    except InfeasibleError as cause:
        return replace(scaled, notes=[*scaled.notes, f"It could not be rated off design, as {cause}."])


def _scaled(plant: Assembly, trade: Electricity, market: CaseMarket) -> ReducedModel:
    times, rules = plant.inputs.operation, plant.inputs.dispatch
    taken, given = evaluate(trade.taken) / 1e3, evaluate(trade.given) / 1e3
    charged, discharged = taken * times.charge_time, given * times.discharge_time
    cycle = getattr(times, "cycle_time", 24)
    hold = trade.share_rested_full() * max(cycle - times.charge_time - times.discharge_time, 0)
    day = DesignDay(
        times.charge_time, hold, times.discharge_time, times.discharge_start, charged, discharged, cycle
    )

    def fuel_cost(point: str, hours: float) -> float:
        bought = [name for name, at in plant.bill.paid_in.items() if at.name == point and name != "wind"]
        return float(sum(map(plant.economics.daily_cost, bought)) / hours)

    heat = sum(evaluate(duty) for duty, _ in plant.bill.heat) / 1e3
    tank = [Store("hot_water", "kWh", heat * day.discharge_time, spills=True)] if heat else []
    filling, emptying = (
        {"energy": discharged / day.charge_time},
        {"energy": -given} | {x.name: heat for x in tank},
    )
    return ReducedModel(
        machines=[
            Machine("charger", True, rules.min_compressor_load),
            Machine("generator", False, rules.min_expander_load),
        ],
        modes=[
            Mode("Charge", "charger", -taken, filling, fuel_cost("charge", day.charge_time)),
            Mode("Discharge", "generator", given, emptying, fuel_cost("discharge", day.discharge_time)),
        ],
        stores=[Store("energy", "kWh", discharged), *tank],
        day=day,
        market=market,
        heat_store="hot_water" if tank else "",
        notes=[_SCALED],
    )
