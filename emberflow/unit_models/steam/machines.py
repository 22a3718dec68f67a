"""Steam turbines and pumps: IDAES's isentropic PressureChanger on our steam."""

from typing import Any, ClassVar

from idaes.models.unit_models.pressure_changer import CompressorData, TurbineData
from pyomo.environ import Expression, units

from emberflow.property_packages import if97
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import EmberflowUnit, declare_unit
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, solve_for
from emberflow.unit_models.steam.base import pascal, range_limits, require_steam, start_state

_DRIEST_NEEDED = 0.88  # least dryness of a turbine's exhaust, against erosion; not checked against the source
_ROUNDING = 1e-4  # vapour fraction that still counts as liquid


class WaterMachine(EmberflowUnit):
    """Fix `efficiency_isentropic`, and the outlet pressure, `ratioP` or `deltaP`."""

    REPORTED = ("ratioP", "efficiency_isentropic", "electric_power")
    SIGN: ClassVar[int]
    SHARES = ("efficiency_isentropic",)

    def _add_drive(self: Any) -> None:
        require_steam(self, "property_package")
        self.electric_power = Expression(
            self.flowsheet().time, rule=lambda b, t: b.SIGN * b.work_mechanical[t], doc="With no drive loss"
        )

    def electricity_in(self: Any, t: float = 0) -> Any:
        return self.work_mechanical[t]

    def _estimate(self: Any, t: float) -> None:
        volume, ideal = self.control_volume, self.properties_isentropic[t]
        inlet, outlet = volume.properties_in[t], volume.properties_out[t]
        inlet.settle()
        by_rise = self.deltaP[t].fixed
        assign(
            outlet.pressure, inlet.pressure + self.deltaP[t] if by_rise else inlet.pressure * self.ratioP[t]
        )
        assign(self.deltaP[t], outlet.pressure - inlet.pressure)
        assign(self.ratioP[t], outlet.pressure / inlet.pressure)
        reversible = if97.state_from_entropy(evaluate(inlet.entr_mass), pascal(outlet)).enthalpy
        start_state(ideal, inlet.flow_mass, outlet.pressure, reversible)
        change = (reversible - evaluate(inlet.enth_mass)) * evaluate(
            self.efficiency_isentropic[t]
        ) ** -self.SIGN
        start_state(outlet, inlet.flow_mass, outlet.pressure, evaluate(inlet.enth_mass) + change)
        solve_for(self.work_isentropic[t], self.isentropic_energy_balance[t])
        solve_for(self.work_mechanical[t], volume.enthalpy_balances[t])


@declare_unit("SteamTurbine")
class SteamTurbineData(WaterMachine, TurbineData):
    """One section of a turbine. Its exhaust may be wet or dry.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `efficiency_isentropic`; one of the outlet pressure, `ratioP` and `deltaP`.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import SteamTurbine, feed, new_model
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = SteamTurbine(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(40e5, temperature=720)
    >>> feed(unit.inlet, flow_mass=1, pressure=40e5, enth_mass=enthalpy)
    >>> unit.efficiency_isentropic.fix(0.8)
    >>> unit.outlet.pressure.fix(1e5)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    647 kW
    """

    SIGN = -1

    def build(self) -> None:
        super().build()
        self._add_drive()

    def limits(self, t: float = 0) -> list[Limit]:
        volume = self.control_volume
        dryness = volume.properties_out[t].vapor_frac
        return [
            Limit("pressure_ratio", self.ratioP[t], "<=", 1, "", "a turbine cannot raise the pressure", True),
            Limit("exhaust_dryness", dryness, ">=", _DRIEST_NEEDED, "", "droplets would erode the blades"),
            *range_limits("inlet", volume.properties_in[t]),
        ]


@declare_unit("WaterPump")
class WaterPumpData(WaterMachine, CompressorData):
    """A pump with an isentropic efficiency.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `efficiency_isentropic`; one of the outlet pressure, `ratioP` and `deltaP`.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import WaterPump, feed, new_model
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = WaterPump(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(1e5, temperature=320)
    >>> feed(unit.inlet, flow_mass=10, pressure=1e5, enth_mass=enthalpy)
    >>> unit.efficiency_isentropic.fix(0.8)
    >>> unit.outlet.pressure.fix(40e5)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    49 kW
    """

    SIGN = 1

    def build(self) -> None:
        super().build()
        self._add_drive()

    def limits(self, t: float = 0) -> list[Limit]:
        volume = self.control_volume
        inlet = volume.properties_in[t]
        boiling = if97.liquid_enthalpy(inlet.temperature_sat / units.K, inlet.pressure / units.Pa)
        # Against a typical latent heat, so that it also holds where the state is declared liquid.
        vapour = (inlet.enth_mass / (units.J / units.kg) - boiling) / 2e6
        return [
            Limit("pressure_ratio", self.ratioP[t], ">=", 1, "", "a pump cannot lower the pressure", True),
            Limit("inlet_vapour_share", vapour, "<=", _ROUNDING, "", "a pump cannot take steam", True),
            *range_limits("outlet", volume.properties_out[t]),
        ]
