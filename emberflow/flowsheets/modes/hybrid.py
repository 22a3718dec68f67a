"""The reduced model of a solved hybrid plant."""

from contextlib import closing

import numpy as np

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.assembly.assembly import Assembly
from emberflow.flowsheets.core.types import Block, Port, Term, Unit
from emberflow.flowsheets.modes.discharge_train import DischargeTrain, TrainPoint, air_supply, bypass
from emberflow.flowsheets.reduced import (
    CaseMarket,
    Check,
    DesignDay,
    Machine,
    Mode,
    ReducedModel,
    Store,
    leaking_store,
)
from emberflow.flowsheets.solving import is_large, solves_again
from emberflow.solver.checkpoint import restored
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import state_of

_HALF = 0.5
_SECTIONS = {
    "compressor": "compression",
    "air_store": "air-store",
    "expander": "expansion",
    "dryer": "hot-air-drying",
    "syngas_store": "gas-store",
    "engine": "dual-fuel-engine",
    "heat": "heat-supply",
}
_NEEDS_ENGINE = (
    "Without the engine's exhaust the expanders would run colder than dispatch.min_expander_temperature, "
    "so they run only with the engine."
)


def fits(plant: Assembly) -> bool:
    """Whether it has the hybrid plant's machines and stores, and one reheater just before each expander."""
    kinds = {name: section.stated["kind"] for name, section in plant.sections.items()}
    if not _SECTIONS.items() <= kinds.items() or "tes.1" not in kinds:
        return False
    if any(point.drifts for point in plant.points.values()):
        return False
    fs, powered = plant.fs, ("compressor", "dryer", "expander", "engine")
    if any(evaluate(x.unit.electricity_in()) and x.name not in powered for x in plant.members):
        return False
    stores, before = [store.discharge_outlet for store in fs.tes.values()], air_supply(fs).outlet
    for stage in fs.expander.stages:
        reheater = getattr(fs, "reheater", {}).get(stage)
        if (
            reheater is None
            or plant.feeders.get(fs.expander.stage_inlet(stage)) is not reheater.cold_side_outlet
        ):
            return False
        source = plant.feeders.get(reheater.cold_side_inlet)
        if any(source is outlet for outlet in stores):
            source = plant.feeders.get(source.parent_block().discharge_inlet)
        if source is not before or fs.component(f"stream_expander_{stage}_in") is None:
            return False
        before = fs.expander.stage_outlet(stage)
    return len(fs.reheater) == len(fs.expander.stages) and len(plant.bill.fuels) == 2


def reduced_model(plant: Assembly, market: CaseMarket, solver: str) -> ReducedModel:
    fs, inputs, rules = plant.fs, plant.inputs, plant.inputs.dispatch
    times = inputs.operation
    idle = 24 - times.charge_time - times.discharge_time
    # A lumped store returns its share of the heat however the day is laid out.
    first = plant.sections["tes.1"]
    hold = idle * (1.0 if first["idle_share_full"] is None else evaluate(first.term("idle_share_full")))
    day = DesignDay(
        times.charge_time,
        _HALF * idle if first["idle_share_full"] is None else hold,
        times.discharge_time,
        times.discharge_start,
        charged=_kilo(fs.charge_power) * times.charge_time,
        discharged=_kilo(fs.net_power) * times.discharge_time,
    )
    stored = -sum(_duty(store.charge_inlet, store.charge_outlet) for store in fs.tes.values())
    returned = sum(_duty(store.discharge_inlet, store.discharge_outlet) for store in fs.tes.values())
    air = 3600 * evaluate(state_of(fs.air_store.outlet).flow_mass)
    syngas, heat = _kilo(fs.engine.syngas_inlet_state[0].lhv_flow), _kilo(fs.district_exchanger.heat_duty[0])
    slower = day.discharge_time / day.charge_time
    from_syngas = _syngas_heat(fs)
    daily_cost = plant.economics.daily_cost
    modes = [
        Mode(
            "Compress",
            "compressors",
            -_kilo(fs.compressor.electric_power[0]),
            {"air": air * slower, "heat": stored - from_syngas},
        ),
        # The dryer runs on the first compressor stage's heat.
        Mode(
            "Dry and gasify",
            "gasifier",
            -_kilo(fs.dryer.electric_power[0]),
            {"syngas": syngas * slower, "heat": from_syngas},
            daily_cost("wood") / day.charge_time,
            needs="compressors",
        ),
        Mode(
            "Run the engine",
            "engine",
            _kilo(fs.engine.electric_power[0]),
            {"syngas": -syngas, "hot_water": heat},
            daily_cost("diesel") / day.discharge_time,
        ),
    ]
    survey = _Survey(plant, solver, 1 - from_syngas / stored)
    for word, needs, points in (("with", "engine", survey.reheated), ("without", "", survey.plain)):
        for share, point in points.items():
            name = f"Expand {word} exhaust, on {share:.0%} of the stored heat"
            flows = {"air": -air, "heat": -share * returned}
            modes.append(Mode(name, "expanders", point.power, flows, 0.0, needs, point.doubt))
    heat_store = leaking_store("heat", stored * day.charge_time, returned * day.discharge_time, day, hold)
    return ReducedModel(
        machines=[
            Machine("compressors", True, rules.min_compressor_load),
            Machine("gasifier", True, rules.min_gasifier_load, least_run=rules.min_gasifier_run_time),
            Machine("expanders", False, rules.min_expander_load),
            Machine("engine", False, rules.min_engine_load, start_price=rules.engine_start_cost),
        ],
        modes=modes,
        stores=[
            Store("air", "kg", air * day.discharge_time),
            heat_store._replace(spills=True),
            Store("syngas", "kWh", syngas * day.discharge_time),
            Store("hot_water", "kWh", heat * day.discharge_time, spills=True),
        ],
        day=day,
        market=market,
        heat_store="hot_water",
        checks=survey.checks,
        notes=[
            f"All that the heat stores lose in the design cycle is taken as a standing loss, with {hold:g} h "
            "between charge and discharge. The flowsheet loses no air, syngas or hot water.",
            *([] if survey.plain else [_NEEDS_ENGINE]),
        ],
    )


def _kilo(expression: Term) -> float:
    return float(evaluate(expression)) / 1e3


def _duty(inlet: Port, outlet: Port) -> float:
    return _kilo(state_of(outlet).enthalpy_flow - state_of(inlet).enthalpy_flow)


def _syngas_heat(fs: Block) -> float:
    """kW of HX2's duty that the last store takes: it takes one share of all the heat that it is offered."""
    if fs.component("hx2") is None:
        return 0.0
    store = fs.tes[max(fs.tes)]
    hot = state_of(store.charge_inlet)
    offered = _kilo(hot.enthalpy_flow - hot.enthalpy_flow_at(state_of(store.discharge_inlet).temperature))
    return -_duty(store.charge_inlet, store.charge_outlet) / offered * _kilo(fs.hx2.heat_duty[0])


class _Survey:
    """The expanders by share of the stored heat, `reheated` by exhaust and `plain`, and checks in between."""

    def __init__(self, plant: Assembly, solver: str, share_without_syngas: float) -> None:
        fs, self._coldest = plant.fs, plant.inputs.dispatch.min_expander_temperature
        self.checks: list[Check] = []
        with closing(DischargeTrain(fs, solver)) as train:
            self.reheated = self._ends(train, train.point(1, 1), 1)
            share = (1 + min(self.reheated)) / 2
            name = f"Expanders on {share:.0%} of the stored heat"
            self._check(name, train.point(share, 1).power, _between(self.reheated, share))
            half_engine = train.point(1, _HALF).power
        # The whole cycle is solved again if that is cheap, because colder air empties the stores further.
        with restored(fs):
            whole = not is_large(plant) and _solves_without(plant, solver, *fs.reheater.values())
            if whole:
                self.plain = self._without_exhaust(fs, solver)
                can_run = self.plain and share_without_syngas >= min(self.plain)
                if can_run and fs.component("hx2") is not None and _solves_without(plant, solver, fs.hx2):
                    reduced = _between(self.plain, share_without_syngas)
                    name = "Expanders with no gasifier and no engine"
                    self._check(name, _kilo(fs.expander.electric_power[0]), reduced)
        if not whole:
            self.plain = self._without_exhaust(fs, solver)
        if self.plain:
            between = (self.reheated[1].power + self.plain[1].power) / 2
            self._check("Expanders with the engine at half load", half_engine, between)

    def _without_exhaust(self, fs: Block, solver: str) -> dict[float, TrainPoint]:
        with closing(DischargeTrain(fs, solver)) as train:
            try:
                full = train.point(1, 0)
            except InfeasibleError:  # the air has left the range of its data
                return {}
            return self._ends(train, full, 0) if min(full.outlets) >= self._coldest else {}

    def _ends(self, train: DischargeTrain, full: TrainPoint, exhaust_share: float) -> dict[float, TrainPoint]:
        least = train.least_heat(full, exhaust_share, self._coldest)
        return {1.0: full} | ({least: train.point(least, exhaust_share)} if least < 1 else {})

    def _check(self, name: str, flowsheet: float, reduced: float) -> None:
        self.checks.append(Check(name, "kW", flowsheet, reduced))


def _solves_without(plant: Assembly, solver: str, *exchangers: Unit) -> bool:
    for exchanger in exchangers:
        bypass(exchanger)
    return solves_again(plant, solver)


def _between(points: dict[float, TrainPoint], share: float) -> float:
    return float(np.interp(share, sorted(points), [points[x].power for x in sorted(points)]))
