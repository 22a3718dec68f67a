"""Where a plant's power meets the grid."""

from collections.abc import Iterator
from typing import Any

from idaes.core.util.units_of_measurement import report_quantity
from pandas import DataFrame
from pyomo.environ import Expression, units
from pyomo.network import Port

from emberflow.property_packages.base import fixed_var
from emberflow.unit_models.base import SteadyUnitData, declare_unit, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import solve_for


@declare_unit("GridConnection")
class GridConnectionData(SteadyUnitData):
    """Where the power leaves. A share of it runs the pumps, conveyors and controls.

    Ports: `power_inlet`, which carries `electricity`.
    Fix the inlet, and nothing more; `parasitic_fraction` has a default.

    >>> from emberflow.unit_models import GridConnection, feed, new_model
    >>> m = new_model()
    >>> m.fs.unit = unit = GridConnection()
    >>> feed(unit.power_inlet, electricity=1e6)
    >>> unit.initialize()
    >>> print(f"{unit.net_power[0]() / 1e3:.0f} kW")
    950 kW
    """

    CONFIG = steady_config()
    REPORTED = ("electricity", "parasitic_fraction", "net_power")
    SHARES = ("parasitic_fraction",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        self.electricity = self._time_var(1e6, "Generation less the loads that are modelled", units.W)
        self.parasitic_fraction = fixed_var(0.05, None, "Share taken by other loads; Brammer (2001)", time)
        self.net_power = self._time_var(1e6, "Power exported", units.W)
        self.power_inlet = Port(initialize={"electricity": self.electricity})
        self.heat_loss = Expression(time, rule=lambda b, t: b.electricity[t] - b.net_power[t])

        @self.Constraint(time)
        def export(b: Any, t: float) -> Any:
            return b.net_power[t] == (1 - b.parasitic_fraction[t]) * b.electricity[t]

    def ports(self) -> Iterator[Any]:
        """No material passes."""
        return iter(())

    def electricity_in(self, t: float = 0) -> Any:
        return self.heat_loss[t]

    def fix_initialization_states(self) -> None:
        self.power_inlet.fix()

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        power = report_quantity(self.electricity[time_point])
        return DataFrame({"Units": {"electricity": power.u}, "power_inlet": {"electricity": power.m}})

    def _estimate(self, t: float) -> None:
        solve_for(self.net_power[t], self.export[t])

    def limits(self, t: float = 0) -> list[Limit]:
        kilowatts = self.net_power[t] / units.W / 1e3
        return [
            Limit("net_power", kilowatts, ">=", 0, "kW", "the plant takes more power than it makes", True)
        ]
