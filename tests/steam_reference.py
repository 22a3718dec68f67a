"""A steam generator's profile by iapws and Cantera, and the combined cycle's steam side by TESPy."""

from functools import cache

import cantera as ct
import numpy as np
from iapws import IAPWS97
from pyomo.environ import value
from tespy.components import CycleCloser, Merge, Pump, SimpleHeatExchanger, Splitter, Turbine
from tespy.connections import Connection
from tespy.networks import Network

from emberflow.property_packages.species import GASES


@cache
def _gas():
    species = {s.name: s for s in ct.Species.list_from_file("nasa_gas.yaml")}
    return ct.Solution(thermo="ideal-gas", species=[species[name] for name in GASES])


def _heating(inlet, outlet, points):
    """The share of its heat that a stream has taken up at each temperature, and all that heat in W."""
    mpa, cold, hot = value(inlet.pressure) / 1e6, value(inlet.temperature), value(outlet.temperature)
    liquid, vapour = IAPWS97(P=mpa, x=0), IAPWS97(P=mpa, x=1)
    states = [IAPWS97(P=mpa, T=t) for t in np.linspace(max(cold, liquid.T + 1e-6), hot, points // 3)]
    if cold < liquid.T:
        warming = [IAPWS97(P=mpa, T=t) for t in np.linspace(cold, liquid.T, points, endpoint=False)]
        states = [*warming, liquid, vapour, *states]
    heat = np.array([(state.h - states[0].h) * 1e3 * value(inlet.flow_mass) for state in states])
    return heat, np.array([state.T for state in states])


def dense_profile(unit, points=45):
    """Water and gas temperatures, marched from the gas's inlet. Only the ports' states are ours."""
    heat, water = _heating(unit.water_inlet_state[0], unit.steam_outlet_state[0], points)
    above = heat[-1] - heat
    if unit.config.has_reheat:
        reheat, steam = _heating(unit.reheat_inlet_state[0], unit.reheat_outlet_state[0], points)
        superheat = above[points + 1]
        # The two banks lie side by side, and each takes its own share of the gas.
        above += reheat[-1] * np.minimum(above / superheat, 1)
        above = np.append(above, (reheat[-1] - reheat) * (1 + superheat / reheat[-1]))
        water = np.append(water, steam)
    gas, hot = _gas(), unit.gas_inlet_state[0]
    gas.TPX = value(hot.temperature), 1e5, {name: max(n.value, 0) for name, n in hot.flow_mol_comp.items()}
    entering, temperatures = gas.h, []
    for taken in above:
        gas.HP = entering - taken / value(unit.efficiency[0] * hot.flow_mass), 1e5
        temperatures.append(gas.T)
    return water, np.array(temperatures)


def assert_approach(unit, approach):
    """The narrowest place is as wide as the approach, to within the difference in gas data."""
    water, gas = dense_profile(unit)
    offset = gas[0] - value(unit.gas_outlet_state[0].temperature)
    assert abs(offset) < 0.3, offset
    assert abs(min(gas - water) - approach) < abs(offset) + 0.05, (min(gas - water), offset)


def tespy_cycle(inputs, main_flow, cooler_flow):
    """Powers and duties in kW, the bleed and the exhaust's dryness, from the inputs and the steam raised."""
    hp, ip, lp = (Turbine(name, eta_s=inputs["steam.turbine_efficiency"]) for name in ("hp", "ip", "lp"))
    low, high = (Pump(name, eta_s=inputs["steam.pump_efficiency"]) for name in ("low", "high"))
    boiler, reheater, condenser = (SimpleHeatExchanger(n, pr=1) for n in ("boiler", "reheater", "condenser"))
    cooler, closer = SimpleHeatExchanger("cooler"), CycleCloser("closer")
    tap, tee, admission, deaerator = Splitter("tap"), Splitter("tee"), Merge("admission"), Merge("deaerator")
    network = Network(iterinfo=False)

    def join(source, target, out=1, into=1, **state):
        connection = Connection(source, f"out{out}", target, f"in{into}")
        connection.set_attr(**state)
        network.add_conns(connection)
        return connection

    def pascal(name):
        return inputs[f"steam.{name}"] * 1e5

    join(closer, hp, fluid={"water": 1}, m=main_flow, p=pascal("pressure"), T=inputs["steam.temperature"])
    join(hp, reheater, p=pascal("reheat_pressure"))
    join(reheater, ip, T=inputs["steam.reheat_temperature"])
    join(ip, tap, p=pascal("deaerator_pressure"))
    bleed = join(tap, deaerator)
    join(tap, admission, out=2)
    join(cooler, admission, into=2, m=cooler_flow, T=inputs["cooler.steam_temperature"])
    join(admission, lp)
    exhaust = join(lp, condenser, p=pascal("condenser_pressure"))
    join(condenser, low, x=0)
    join(low, tee)
    join(tee, cooler)
    join(tee, deaerator, out=2, into=2)
    join(deaerator, high, x=0)
    join(high, boiler)
    join(boiler, closer)
    network.solve("design")
    assert network.converged
    return {
        **{f"{turbine.label}_turbine": -turbine.P.val_SI / 1e3 for turbine in (hp, ip, lp)},
        "pump_power": (low.P.val_SI + high.P.val_SI) / 1e3,
        "hrsg": (boiler.Q.val_SI + reheater.Q.val_SI) / 1e3,
        "syngas_cooler": cooler.Q.val_SI / 1e3,
        "condenser_duty": -condenser.Q.val_SI / 1e3,
        "bleed_fraction": bleed.m.val_SI / main_flow,
        "exhaust_dryness": exhaust.x.val_SI,
    }
