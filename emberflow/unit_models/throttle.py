"""Throttle: IDAES's PressureChanger at constant enthalpy."""

from idaes.core import declare_process_block_class
from idaes.models.unit_models.pressure_changer import PressureChangerData, ThermodynamicAssumption
from pyomo.common.config import In

from emberflow.unit_models.base import EmberflowUnit
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, settle_outlet


@declare_process_block_class("Throttle")
class ThrottleData(EmberflowUnit, PressureChangerData):
    """Fix one of `deltaP`, `ratioP` or the outlet pressure."""

    CONFIG = PressureChangerData.CONFIG()
    CONFIG.get("thermodynamic_assumption").set_default_value(ThermodynamicAssumption.adiabatic)
    CONFIG.get("thermodynamic_assumption").reset()
    CONFIG.get("thermodynamic_assumption").set_domain(In([ThermodynamicAssumption.adiabatic]))
    REPORTED = ("deltaP", "ratioP")

    def _estimate(self, t: float) -> None:
        volume = self.control_volume
        inlet, outlet = volume.properties_in[t].pressure, volume.properties_out[t].pressure
        assign(self.deltaP[t], outlet - inlet if outlet.fixed else inlet * (self.ratioP[t] - 1))
        assign(self.ratioP[t], 1 + self.deltaP[t] / inlet)
        assign(volume.work[t], 0)
        settle_outlet(volume, t)

    def limits(self, t: float = 0) -> list[Limit]:
        return [
            Limit("pressure_ratio", self.ratioP[t], "<=", 1, "", "a throttle cannot raise the pressure", True)
        ]
