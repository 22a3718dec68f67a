"""The hybrid plant with packed beds, at their cyclic steady state, as its heat stores."""

from math import pi
from typing import Any

from pyomo.environ import units, value

from emberflow.flowsheets.common.beds import (
    bed_charts,
    bed_options,
    bed_tables,
    idle_bed_inputs,
    sketch_bed,
    specify_packing,
)
from emberflow.flowsheets.hybrid_caes.air_path import AirPath
from emberflow.flowsheets.hybrid_caes.bed_inputs import HybridBedInputs
from emberflow.flowsheets.hybrid_caes.plant import HybridPlant
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.tables import Chart, Table
from emberflow.inputs.bed_grid import BedGrid
from emberflow.unit_models import PackedBedStore
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.sizing import Duty
from emberflow.unit_models.starting_values import assign, copy_state

# Rough figures, which size the grid only.
_WORK = 500.0  # kJ for each kg of air
_WARMING = 70.0  # K, from ambient to the mean of a bed
_LEAST_MELT = 0.01
_REMEDY = "Change tes.{n}.volume, tes.{n}.aspect_ratio or tes.{n}.particle_diameter."


def _diameter(volume: Any, aspect_ratio: Any) -> Any:
    return (4 / pi * volume / aspect_ratio) ** (1 / 3)


def _grid(inputs: HybridBedInputs) -> BedGrid:
    """One grid for all the beds."""
    times = (inputs.operation.charge_time, inputs.operation.discharge_time)
    flow, temperature = inputs.wind.power / _WORK, inputs.ambient.temperature + _WARMING
    duties = [Duty(flow * times[0] / hours, temperature, 3600 * hours) for hours in times]
    needs = []
    for n in range(1, inputs.store_count + 1):
        store = inputs.store(n)
        diameter = _diameter(store.volume, store.aspect_ratio)
        needs.append(
            sketch_bed(store, [inputs.medium(n)], [store.aspect_ratio * diameter], diameter).needed(duties)
        )
    return inputs.grid.settled((max(need[0] for need in needs), max(need[1] for need in needs)))


class BedAirPath(AirPath):
    def _add_heat_stores(self) -> None:
        fs, spec, inputs, grid = self.fs, self.spec, self.inputs, _grid(self.inputs)
        shared = {"property_package": fs.air, "has_idle": True}
        options = {n: shared | bed_options(inputs.store(n), [inputs.medium(n)], grid) for n in fs.stores}
        fs.tes = PackedBedStore(fs.stores, initialize=options)
        idle, share = 24 * units.h - self.charging - self.discharging, spec["tes.idle_share_full"]
        for n, store in fs.tes.items():
            specify_packing(self.plant, store, f"tes.{n}", has_capsules=inputs.medium(n).melts)
            aspect_ratio = spec[f"tes.{n}.aspect_ratio"]
            diameter = _diameter(spec[f"tes.{n}.volume"] / units.m**3, aspect_ratio) * units.m
            spec.set(store.diameter, diameter)
            spec.set(store.layer[1].height, aspect_ratio * diameter)
            if inputs.store(n).melting_temperature is not None:
                spec.set(store.layer[1].melting_temperature, f"tes.{n}.melting_temperature")
            spec.set(store.full_time, share * idle)
            spec.set(store.empty_time, (1 - share) * idle)
            self.enrol_store(store, f"TES{n}", _REMEDY.format(n=n))

    def store_costing(self) -> dict[str, Any]:
        return {}

    def _estimate_store_charge(self, store: Any) -> None:
        # A bed needs both its inlets. Meanwhile any cool outlet serves, because a trim cooler follows.
        copy_state(state_of(store.charge_inlet), state_of(store.charge_outlet))
        assign(state_of(store.charge_outlet).temperature, self.spec["ambient.temperature"].value + _WARMING)

    def estimate_discharge(self, final: bool) -> None:
        if final:
            super().estimate_discharge(final)
            self.plant.advance(*(self.fs.cooler[n + 1] for n in self.fs.stores))


class HybridBedPlant(HybridPlant):
    AIR_PATH = BedAirPath

    @classmethod
    def settled_inputs(cls, inputs: Any) -> dict[str, Any]:
        return dict(_grid(inputs).stated())

    def heat_store_outputs(self) -> dict[str, Output]:
        outputs = {}
        for n, store in self.fs.tes.items():
            lost = store.charge_inlet.pressure[0] - store.charge_outlet.pressure[0]
            for name, output in {
                "stored_heat": Output(store.heat_in, "kWh"),
                "returned_heat": Output(store.heat_out, "kWh"),
                "return_fraction": Output(store.efficiency, ""),
                "exergy_efficiency": Output(store.exergy_efficiency(), ""),
                "mass": Output(store.medium_mass, "kg"),
                "melt_fraction": Output(store.melt_fraction, ""),
                "melt_fraction_empty": Output(store.discharge.melt_fraction(), ""),
                "charge_end_temperature": Output(store.charge.outlet_temperature[1], "K"),
                "discharge_end_temperature": Output(store.discharge.outlet_temperature[1], "K"),
                "pressure_drop": Output(lost, "bar"),
            }.items():
                outputs[f"tes_{n}_{name}"] = output
        return outputs

    def idle_share_full(self, longest: bool = False) -> float:
        return float(self.inputs.tes.idle_share_full)

    def tables(self) -> dict[str, Table]:
        tables = super().tables()
        for n, store in self.fs.tes.items():
            tables |= bed_tables(f"tes_{n}", {phase.local_name: phase for phase in store.phases})
        return tables

    def charts(self) -> dict[str, Chart]:
        return {
            name: c for n, store in self.fs.tes.items() for name, c in bed_charts(f"tes_{n}", store).items()
        }

    def idle_inputs(self) -> list[str]:
        stores = {f"tes.{n}": self.inputs.store(n) for n in self.fs.stores}
        return [*super().idle_inputs(), *idle_bed_inputs(stores)]

    def doubts(self) -> list[str]:
        frozen = [
            f"TES{n}: almost none of its {store.layer[1].medium.name} melts and freezes in a cycle, so it "
            f"acts as a sensible store. Choose another tes.{n}.medium."
            for n, store in self.fs.tes.items()
            if store.layer[1].medium.melts
            and value(store.melt_fraction - store.discharge.melt_fraction()) < _LEAST_MELT
        ]
        return [*super().doubts(), *frozen]

    def notes(self) -> list[str]:
        grid = self.fs.tes[1].config
        return [
            f"Each bed has {sum(grid.cells)} cells and {grid.time_elements} time elements. The machines and "
            "exchangers see its outlet's mean over a phase, not its drift. Capsules cost their steel alone.",
            *super().notes(),
        ]
