"""The compressed air's way through the hybrid plant: compressors, stores and expanders."""

from typing import Any

from pyomo.environ import Constraint, RangeSet, units, value

from emberflow.flowsheets.common.gasification import specify_intake
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import GasProperties
from emberflow.property_packages.species import DRY_AIR
from emberflow.unit_models import (
    AirIntake,
    AirStore,
    CompressorTrain,
    ExpanderTrain,
    HeatExchanger,
    LumpedPCMStore,
    Throttle,
    TrimCooler,
)
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign

_TYPICAL_WORK = 15e3  # J/mol, for a first guess at the air flow
_WARM_THE_AIR = "Raise engine.power or the heat that the stores return, or lower air_store.min_pressure."


def enrol_exchanger(
    plant: Plant, unit: Any, label: str, duration: Any, effectiveness: str | None, remedy: str = ""
) -> None:
    """Enrol an exchanger whose effectiveness is the input of that key, or is set by the caller."""
    remedies = {"": remedy or f"Lower {effectiveness}.", "inlet_gap": "It is better left out of this design."}
    plant.enrol(unit, label, duration, remedies)
    plant.spec.set(unit.heat_transfer_coefficient, "exchangers.heat_transfer_coefficient")
    if effectiveness:
        plant.spec.set(unit.effectiveness, effectiveness)


def labelled_exchangers(fs: Any) -> dict[str, Any]:
    """The whole plant's exchangers, but for its trim coolers."""
    reheaters = {f"Reheater {n}": unit for n, unit in fs.reheater.items()}
    numbered = {"HX1": fs.hx1, "HX2": fs.hx2, "HX3": fs.hx3}
    return numbered | reheaters | {"District exchanger": fs.district_exchanger}


class AirPath:
    """Needs fs.gas and fs.humid_air. Leaves open the far sides of HX1, HX2 and the reheaters."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.fs, self.spec, self.inputs = plant, plant.fs, plant.spec, plant.inputs
        self.charging, self.discharging = (
            self.spec[f"operation.{mode}_time"] for mode in ("charge", "discharge")
        )
        plant.add_package("air", GasProperties(components=DRY_AIR))
        self.fs.stores = RangeSet(self.inputs.store_count)
        self._add_compression()
        self._add_heat_stores()
        self._add_air_store()
        self._add_expansion()
        self._connect_charge()
        self._connect_discharge()

    def _add_compression(self) -> None:
        plant, fs, spec, given = self.plant, self.fs, self.spec, self.inputs.compressor
        fs.intake = AirIntake(property_package=fs.air)
        specify_intake(plant, fs.intake)
        plant.sources.add(fs.intake)

        fs.compressor = CompressorTrain(
            property_package=fs.air, stages=given.stages, efficiency_basis=given.efficiency_basis
        )
        plant.enrol(fs.compressor, "Compressors", self.charging, "Use more compressor.stages.")
        spec.set(fs.compressor.efficiency, "compressor.efficiency")
        spec.set(fs.compressor.drive_efficiency, "compressor.motor_efficiency")
        spec.set(fs.compressor.electric_power, "wind.power")

        fs.hx1 = HeatExchanger(hot_property_package=fs.air, cold_property_package=fs.humid_air)
        enrol_exchanger(plant, fs.hx1, "HX1", self.charging, "exchangers.hx1_effectiveness")
        fs.hx2 = HeatExchanger(hot_property_package=fs.gas, cold_property_package=fs.air)
        enrol_exchanger(plant, fs.hx2, "HX2", self.charging, "exchangers.hx2_effectiveness")

        fs.cooler = TrimCooler(fs.compressor.stages, property_package=fs.air)
        for cooler in fs.cooler.values():
            plant.enrol(cooler, "Trim coolers", self.charging)
            spec.set(cooler.coolant_temperature, "ambient.temperature")
            spec.set(cooler.approach, "exchangers.cooler_approach")
            spec.set(cooler.heat_transfer_coefficient, "exchangers.heat_transfer_coefficient")

    def _add_heat_stores(self) -> None:
        fs, spec = self.fs, self.spec
        options = {}
        for n in fs.stores:
            published = "LiNO3-NaNO3" if n == fs.stores.last() else "KNO3-NaNO2"
            options[n] = {"property_package": fs.air, "medium": self.inputs.store(n).medium or published}
        fs.tes = LumpedPCMStore(fs.stores, initialize=options)
        for n, store in fs.tes.items():
            if self.inputs.store(n).cold_temperature is None:
                cold_end, variable = f"tes.{n}.effectiveness", store.effectiveness
            else:
                cold_end, variable = f"tes.{n}.cold_temperature", store.charge_outlet.temperature
            spec.set(variable, cold_end)
            spec.set(store.return_fraction, f"tes.{n}.return_fraction")
            remedy = f"Change {cold_end}, lower engine.power or use fewer compressor.stages."
            self.enrol_store(store, f"TES{n}", remedy)

    def store_costing(self) -> dict[str, Any]:
        """The arguments of the heat stores' costing method."""
        return {"basis": self.inputs.costs.tes}

    def enrol_store(self, store: Any, label: str, remedy: str = "") -> None:
        """Enrol a store that fills while the plant charges and empties while it discharges."""
        self.plant.enrol(store, label, self.charging, remedy)
        self.spec.set(store.charge_time, self.charging)
        self.spec.set(store.discharge_time, self.discharging)

    def _add_air_store(self) -> None:
        fs, spec = self.fs, self.spec
        label = "Air store and throttle"
        fs.air_store = AirStore(property_package=fs.air)
        self.enrol_store(fs.air_store, label, "Lower air_store.min_pressure or raise air_store.max_pressure.")
        spec.set(fs.air_store.temperature, "ambient.temperature")
        spec.set(fs.air_store.min_pressure, "air_store.min_pressure")
        fs.throttle = Throttle(property_package=fs.air)
        self.plant.enrol(fs.throttle, label, self.discharging)
        spec.set(fs.throttle.outlet.pressure, "air_store.min_pressure")
        # This sets the compressors' pressure ratio, whatever is lost on the way.
        fs.delivery_pressure = Constraint(
            expr=fs.air_store.max_pressure == units.convert(spec["air_store.max_pressure"], units.Pa)
        )

    def _add_expansion(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.expander = ExpanderTrain(
            property_package=fs.air,
            stages=self.inputs.expander_stages,
            efficiency_basis=self.inputs.expander.efficiency_basis,
        )
        plant.enrol(fs.expander, "Expanders", self.discharging, _WARM_THE_AIR)
        spec.set(fs.expander.efficiency, "expander.efficiency")
        spec.set(fs.expander.drive_efficiency, "expander.generator_efficiency")
        fs.exhaust_pressure = Constraint(
            expr=fs.expander.outlet.pressure[0] == units.convert(spec["ambient.pressure"], units.Pa)
        )
        fs.reheater = HeatExchanger(
            fs.expander.stages, hot_property_package=fs.gas, cold_property_package=fs.air
        )
        for n, reheater in fs.reheater.items():
            enrol_exchanger(
                plant, reheater, f"Reheater {n}", self.discharging, "exchangers.reheater_effectiveness"
            )

    def _connect_charge(self) -> None:
        fs, connect = self.fs, self.plant.connect
        connect("air_intake", fs.intake.outlet, fs.compressor.inlet)
        connect("compressor_1_out", fs.compressor.stage_outlet(1), fs.hx1.hot_side_inlet)
        connect("hx1_air_out", fs.hx1.hot_side_outlet, fs.cooler[1].inlet)
        for n, store in fs.tes.items():
            stage = n + 1
            connect(f"compressor_{stage}_in", fs.cooler[n].outlet, fs.compressor.stage_inlet(stage))
            if n == fs.stores.last():
                connect(f"compressor_{stage}_out", fs.compressor.outlet, fs.hx2.cold_side_inlet)
                connect("hx2_air_out", fs.hx2.cold_side_outlet, store.charge_inlet)
            else:
                connect(f"compressor_{stage}_out", fs.compressor.stage_outlet(stage), store.charge_inlet)
            connect(f"tes_{n}_charge_out", store.charge_outlet, fs.cooler[stage].inlet)
        connect("air_store_in", fs.cooler[fs.compressor.stages.last()].outlet, fs.air_store.inlet)

    def _store_before(self, stage: int) -> Any:
        """The heat store ahead of an expander stage, if any. The last one charged is the first emptied."""
        number = len(self.fs.stores) + 1 - stage
        return self.fs.tes[number] if number >= 1 else None

    def _connect_discharge(self) -> None:
        fs, connect = self.fs, self.plant.connect
        connect("air_store_out", fs.air_store.outlet, fs.throttle.inlet)
        name, port = "throttle_out", fs.throttle.outlet
        for stage, reheater in fs.reheater.items():
            if (store := self._store_before(stage)) is not None:
                connect(name, port, store.discharge_inlet)
                name, port = f"tes_{store.index()}_discharge_out", store.discharge_outlet
            connect(name, port, reheater.cold_side_inlet)
            connect(f"expander_{stage}_in", reheater.cold_side_outlet, fs.expander.stage_inlet(stage))
            name, port = f"expander_{stage}_out", fs.expander.stage_outlet(stage)
        self.plant.streams[name] = port

    def guess_flow(self) -> None:
        fs, spec = self.fs, self.spec
        assign(fs.intake.dry_flow[0], fs.compressor.electric_power[0] / _TYPICAL_WORK)
        assign(fs.compressor.pressure_ratio[0], spec["air_store.max_pressure"] / spec["ambient.pressure"])
        assign(fs.expander.pressure_ratio[0], spec["air_store.min_pressure"] / spec["ambient.pressure"])
        for store in fs.tes.values():
            assign(state_of(store.discharge_inlet).temperature, spec["ambient.temperature"])

    def correct_flow(self) -> None:
        """Scale the air flow so that the compressors take the wind power."""
        train = self.fs.compressor
        shortfall = value(train.electric_power[0] * train.drive_efficiency[0] / train.shaft_power[0])
        assign(self.fs.intake.dry_flow[0], self.fs.intake.dry_flow[0] * shortfall)

    def estimate_first_stage(self) -> None:
        self.fs.intake.estimate()
        self._estimate_stage(self.fs.compressor, 1)

    def estimate_charge(self) -> None:
        """From HX1, which must have been estimated, to the air store."""
        fs, advance = self.fs, self.plant.advance
        advance(fs.cooler[1])
        for n, store in fs.tes.items():
            self._estimate_stage(fs.compressor, n + 1)
            if n == fs.stores.last():
                advance(fs.hx2)
            self.plant.feed(store.charge_inlet)
            self._estimate_store_charge(store)
            advance(fs.cooler[n + 1])
        advance(fs.air_store)

    def _estimate_store_charge(self, store: Any) -> None:
        store.estimate()

    def estimate_discharge(self, final: bool) -> None:
        """`final` says whether the flows are those of the last pass."""
        fs, advance = self.fs, self.plant.advance
        advance(fs.throttle)
        for stage, reheater in fs.reheater.items():
            if (store := self._store_before(stage)) is not None:
                advance(store)
            advance(reheater)
            self._estimate_stage(fs.expander, stage)

    def _estimate_stage(self, train: Any, stage: int) -> None:
        self.plant.feed(train.stage_inlet(stage))
        train.estimate_stage(stage)
