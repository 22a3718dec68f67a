"""A day of the hybrid plant's operation in IDAES's MultiPeriodModel, solved by HiGHS.

Each hour mixes operating points that were solved on the flowsheet, and IDAES links the stores from hour to
hour. Add your own markets, contracts or plants to `hour`.
"""

import logging
from math import exp, expm1

import pyomo.environ as pyo
from idaes.apps.grid_integration import MultiPeriodModel

import emberflow

# An invented day, in GBP/MWh, and a flat demand for heat, in kW.
MORNING = [30, 22, 15, 12, 14, 25, 60, 150, 190, 120, 70, 45]
PRICES = [*MORNING, 35, 30, 40, 80, 210, 320, 280, 170, 110, 70, 50, 40]
HEAT_DEMAND = 100


def hour(plant, price):
    """One hour of `plant`, a reduced model, at `price` GBP/kWh."""
    m = pyo.ConcreteModel()
    modes, stores = {mode.name: mode for mode in plant.modes}, [store.name for store in plant.stores]
    m.share = pyo.Var(list(modes), bounds=(0, 1), doc="Share of full load that runs in each mode")
    m.on = pyo.Var([machine.name for machine in plant.machines], domain=pyo.Binary)
    m.charging = pyo.Var(domain=pyo.Binary)
    m.start, m.end = pyo.Var(stores, bounds=(0, 1)), pyo.Var(stores, bounds=(0, 1))  # shares of capacity
    m.heat_sold = pyo.Var(bounds=(0, HEAT_DEMAND))
    m.rules = pyo.ConstraintList()

    def load(machine):
        return sum(m.share[name] for name, mode in modes.items() if mode.machine == machine)

    for machine in plant.machines:
        on = m.on[machine.name]
        m.rules.add(load(machine.name) <= on)
        m.rules.add(load(machine.name) >= machine.least_load * on)
        m.rules.add(on <= (m.charging if machine.charges else 1 - m.charging))
        if dependent := [m.share[name] for name, mode in modes.items() if mode.needs == machine.name]:
            m.rules.add(sum(dependent) <= load(machine.name))
    for store in plant.stores:
        inflow = sum(mode.flows.get(store.name, 0) * m.share[name] for name, mode in modes.items())
        if store.name == plant.heat_store:
            inflow -= m.heat_sold
        kept = -expm1(-store.decay) / store.decay if store.decay else 1  # of what enters during the hour
        level = exp(-store.decay) * m.start[store.name] + kept * inflow / store.capacity
        m.rules.add(m.end[store.name] <= level if store.spills else m.end[store.name] == level)

    m.power = pyo.Expression(expr=sum(mode.power * m.share[name] for name, mode in modes.items()))
    fuel = sum(mode.fuel_cost * m.share[name] for name, mode in modes.items())
    m.margin = pyo.Expression(expr=price * m.power + plant.market.heat_tariff * m.heat_sold - fuel)
    return m


def stores_carry_over(earlier, later):
    return [(earlier.end[store], later.start[store]) for store in earlier.end]


def best_day(plant, prices):
    """The solved model of a day that ends as it starts."""
    day = MultiPeriodModel(len(prices), hour, stores_carry_over, periodic_variable_func=stores_carry_over)
    day.build_multi_period_model(
        {t: {"plant": plant, "price": price / 1000} for t, price in enumerate(prices)}
    )
    day.margin = pyo.Objective(
        expr=sum(h.margin for h in day.get_active_process_blocks()), sense=pyo.maximize
    )
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(day, options={"mip_rel_gap": 1e-7}))
    return day


if __name__ == "__main__":
    logging.getLogger("idaes.apps.grid_integration").setLevel(logging.ERROR)  # it logs every period
    day = best_day(emberflow.reduced_model("hybrid-caes"), PRICES)
    print("hour  GBP/MWh      kW  air store")
    for t, period in enumerate(day.get_active_process_blocks()):
        print(f"{t:4} {PRICES[t]:8} {period.power():z7.0f} {period.end['air'].value:z10.0%}")
    print(f"Operating margin: {day.margin():,.2f} GBP")
