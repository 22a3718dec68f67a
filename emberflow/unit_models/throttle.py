"""Throttle: IDAES's PressureChanger at constant enthalpy."""

from idaes.models.unit_models.pressure_changer import PressureChangerData, ThermodynamicAssumption
from pyomo.common.config import In

from emberflow.unit_models.base import EmberflowUnit, declare_unit
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, settle_outlet


@declare_unit("Throttle")
class ThrottleData(EmberflowUnit, PressureChangerData):
    """A valve, at constant enthalpy.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then one of `deltaP`, `ratioP` and the outlet pressure.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import Throttle, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = Throttle(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=70e5)
    >>> unit.ratioP.fix(0.6)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.pressure[0]() / 1e5:.0f} bar")
    42 bar
    """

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
