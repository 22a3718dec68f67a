"""The engine of the hybrid plant, with its exhaust and the heat that it sells."""

from typing import Any

from pyomo.environ import Constraint, value

from emberflow.flowsheets.common.gasification import draw_oxygen, specify_intake
from emberflow.flowsheets.hybrid_caes.air_path import enrol_exchanger
from emberflow.flowsheets.hybrid_caes.engine_curve import LEAST_EFFICIENCY, MOST_EFFICIENCY
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import DieselProperties
from emberflow.unit_models import (
    AirIntake,
    DualFuelEngine,
    GasMixer,
    GasSplitter,
    HeatExchanger,
    HotWaterTank,
    Limit,
    TrimCooler,
)
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

_WATER_PRESSURE = 3e5  # Pa; assumed, and keeps the hottest jacket water liquid
_DAY = 24 * 3600  # s


class EnginePath:
    """Burns the stored syngas and heats the reheaters."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.fs, self.spec = plant, plant.fs, plant.spec
        self.discharging = self.spec["operation.discharge_time"]
        self.curve = plant.inputs.engine.curve
        self._add_engine()
        self._add_exhaust()
        self._add_heat_supply()

    def _add_engine(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.engine = engine = DualFuelEngine(
            property_package=fs.gas,
            diesel_property_package=plant.add_package("diesel", DieselProperties()),
            air_property_package=fs.humid_air,
            coolant_property_package=fs.water,
        )
        remedy = {
            "": "Raise engine.excess_air_ratio.",
            "syngas_fraction": "Lower engine.syngas_fraction.",
            "surface_loss_fraction": "Lower engine.exhaust_temperature, engine.jacket_fraction, "
            f"{plant.inputs.engine.efficiency_key} or engine.excess_air_ratio.",
        }
        plant.enrol(engine, "Engine", self.discharging, remedy)
        spec.set(engine.electric_power, "engine.power")
        if self.curve is None:
            spec.set(engine.efficiency, "engine.efficiency")
        else:
            spec.set(engine.efficiency, self.curve(spec["engine.syngas_fraction"]))
        for name in ("syngas_fraction", "excess_air_ratio", "jacket_fraction", "exhaust_temperature"):
            spec.set(getattr(engine, name), f"engine.{name}")
        engine.diesel_inlet.flow_mass_comp[0, "moisture"].fix(0)
        spec.set(engine.diesel_inlet.temperature, "ambient.temperature")
        fs.engine_intake = AirIntake(property_package=fs.humid_air)
        specify_intake(plant, fs.engine_intake)
        plant.sources.add(fs.engine_intake)
        plant.connect("engine_syngas", fs.syngas_store.outlet, engine.syngas_inlet)
        plant.streams["diesel"] = engine.diesel_inlet
        plant.connect("engine_air", fs.engine_intake.outlet, engine.air_inlet)

    def _add_exhaust(self) -> None:
        plant, fs = self.plant, self.fs
        branches = len(fs.reheater)
        fs.manifold = GasSplitter(property_package=fs.gas, num_outlets=branches)
        fs.stack = GasMixer(property_package=fs.gas, num_inlets=branches)
        plant.connect("exhaust", fs.engine.exhaust_outlet, fs.manifold.inlet)
        for n, reheater in fs.reheater.items():
            if n < branches:
                fs.manifold.split_fraction[0, f"outlet_{n}"].fix(1 / branches)
            plant.connect(
                f"reheater_{n}_exhaust_in", fs.manifold.component(f"outlet_{n}"), reheater.hot_side_inlet
            )
            plant.connect(
                f"reheater_{n}_exhaust_out", reheater.hot_side_outlet, fs.stack.component(f"inlet_{n}")
            )
        plant.streams["stack"] = fs.stack.outlet
        for junction in (fs.manifold, fs.stack):
            plant.enrol(junction, "Exhaust mixing", self.discharging)

    def _add_heat_supply(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        engine = fs.engine
        engine.coolant_inlet.pressure.fix(_WATER_PRESSURE)
        spec.set(engine.coolant_inlet.temperature, "heat.jacket_inlet_temperature")
        spec.set(engine.coolant_outlet.temperature, "heat.jacket_outlet_temperature")

        fs.district_exchanger = exchanger = HeatExchanger(
            hot_property_package=fs.water, cold_property_package=fs.water
        )
        remedy = "Lower heat.supply_temperature or heat.return_temperature."
        enrol_exchanger(plant, exchanger, "District exchanger and tank", self.discharging, None, remedy)
        fs.heat_recovery = Constraint(
            expr=exchanger.heat_duty[0] == spec["heat.recovery"] * engine.jacket_heat[0]
        )
        exchanger.cold_side_inlet.pressure.fix(_WATER_PRESSURE)
        spec.set(exchanger.cold_side_inlet.temperature, "heat.return_temperature")
        spec.set(exchanger.cold_side_outlet.temperature, "heat.supply_temperature")

        # The jacket loop is cut between radiator and engine: closed, its mass balances would be redundant.
        fs.radiator = plant.enrol(TrimCooler(property_package=fs.water), "Radiator", self.discharging)
        spec.set(fs.radiator.coolant_temperature, "ambient.temperature")
        spec.set(fs.radiator.approach, spec["heat.jacket_inlet_temperature"] - spec["ambient.temperature"])

        fs.tank = plant.enrol(
            HotWaterTank(property_package=fs.water), "District exchanger and tank", self.discharging
        )
        spec.set(fs.tank.charge_time, self.discharging)
        fs.tank.discharge_time.fix(_DAY)

        plant.streams["jacket_water_in"] = engine.coolant_inlet
        plant.connect("jacket_water_out", engine.coolant_outlet, exchanger.hot_side_inlet)
        plant.connect("radiator_in", exchanger.hot_side_outlet, fs.radiator.inlet)
        plant.streams["district_return"] = exchanger.cold_side_inlet
        plant.connect("tank_in", exchanger.cold_side_outlet, fs.tank.inlet)
        plant.streams["district_supply"] = fs.tank.outlet

    def limits(self) -> list[Limit]:
        """Where a measured efficiency curve can be trusted."""
        if self.curve is None:
            return []
        share, efficiency = self.fs.engine.syngas_fraction[0], self.fs.engine.efficiency[0]
        lowest, highest = self.curve.knots[0], self.curve.knots[-1]
        outside = "Engine: the efficiency is extrapolated beyond the measured points"
        absurd = "Engine: the extrapolated efficiency is out of range"
        remedy = f"Change engine.syngas_fraction, or add points to {self.plant.inputs.engine.efficiency_key}."
        return [
            Limit("engine.lowest_measured.syngas_fraction", share, ">=", lowest, "", outside, False, remedy),
            Limit(
                "engine.highest_measured.syngas_fraction", share, "<=", highest, "", outside, False, remedy
            ),
            # These hold an optimiser that has been freed of the two above.
            Limit("engine.lowest.efficiency", efficiency, ">=", LEAST_EFFICIENCY, "", absurd, True, remedy),
            Limit("engine.highest.efficiency", efficiency, "<=", MOST_EFFICIENCY, "", absurd, True, remedy),
        ]

    def notes(self) -> list[str]:
        if (curve := self.curve) is None:
            return []
        share, error = curve.largest_error()
        where = f", at a syngas fraction of {share:g}" if round(100 * error, 3) else ""
        return [
            f"The engine's efficiency is a {'smoothing' if curve.is_smoothed else 'natural cubic'} spline "
            f"fitted to {len(curve.points)} points at syngas fractions from {curve.knots[0]:g} to "
            f"{curve.knots[-1]:g}. Its largest error is {100 * error:.3f} percentage points{where}."
        ]

    def syngas_demand(self) -> float:
        """W of syngas to be made while charging."""
        engine = self.fs.engine
        burnt = engine.electric_power[0] / engine.efficiency[0] * engine.syngas_fraction[0]
        return float(value(burnt * self.discharging / self.spec["operation.charge_time"]))

    def estimate_engine(self) -> None:
        fs, engine = self.fs, self.fs.engine
        self.plant.feed(engine.syngas_inlet)
        diesel = engine.electric_power[0] / engine.efficiency[0] * (1 - engine.syngas_fraction[0])
        assign(engine.diesel_inlet.flow_mass_comp[0, "dry"], diesel / fs.diesel.lhv)
        draw_oxygen(fs.engine_intake, engine.excess_air_ratio[0] * engine.stoichiometric_oxygen[0])
        self._size_water(engine.coolant, engine.jacket_heat[0])
        self.plant.advance(engine, fs.manifold)

    def estimate_heat_supply(self) -> None:
        fs, exchanger = self.fs, self.fs.district_exchanger
        solve_for(exchanger.heat_duty[0], fs.heat_recovery)
        duty = exchanger.heat_duty[0].value
        self._size_water(exchanger.cold_side, duty)
        self.plant.advance(exchanger)
        assign(exchanger.effectiveness[0], duty / exchanger.largest_duty[0])
        self.plant.advance(exchanger, fs.radiator, fs.tank, fs.stack)

    @staticmethod
    def _size_water(side: Any, duty: Any) -> None:
        """Start a water flow at what carries `duty` between its two set temperatures."""
        inlet, outlet = side.properties_in[0], side.properties_out[0]
        copy_state(inlet, outlet)
        assign(inlet.flow_mass, duty / (outlet.enth_mass - inlet.enth_mass))
