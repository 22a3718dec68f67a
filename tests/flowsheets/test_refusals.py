"""What may be called impossible, and what may never be called a result."""

import pytest
from idaes.models.unit_models import Heater, PressureChanger
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from own_plant_cases import registry  # noqa: F401
from pyomo.environ import Constraint, Var
from pytest import approx

import emberflow
from emberflow.flowsheets import Limit, Output, Plant
from emberflow.inputs import Ambient, Section, number, quantity
from emberflow.property_packages import GasProperties


class Size(Section):
    size: float = number(1.0, "Size", ge=-1e6, le=1e6)


class BadlyStarted(Plant):
    """x = size^2, started at a point that breaks its limit and cannot be evaluated unless size is 1."""

    def build(self):
        self.fs.x = Var(initialize=1)
        self.fs.law = Constraint(expr=self.fs.x**0.5 == self.spec["size"])

    def estimate_process(self):
        self.fs.x.set_value(1 if self.spec["size"].value == 1 else -1)

    def outputs(self):
        return {"x": Output(self.fs.x, "")}

    def limits(self):
        return [
            Limit("least", self.fs.x, ">=", 0, "", "It is negative", True),
            Limit("most", self.fs.x, "<=", 10, "", "It is too large", True),
        ]


def test_only_a_converged_state_proves_a_limit_broken():
    emberflow.register_plant("started", Size, BadlyStarted)
    assert emberflow.run("started", {"size": 2}).results["x"].value == approx(4)
    with pytest.raises(emberflow.InfeasibleError, match=r"cannot work\.\nIt is too large"):
        emberflow.run("started", {"size": 20})
    with pytest.raises(emberflow.InfeasibleError, match=r"^No solution.*likely cause\.\nIt is negative"):
        emberflow.run("started", {"size": -3})


class Duct(Section):
    ambient: Ambient = Ambient()
    ratio: float = number(0.5, "Pressure ratio of the valve", gt=0)
    temperature: float = quantity(400, "K", "Out of the heater", gt=0)


class ValveAndHeater(Plant):
    def build(self):
        fs, gas = self.fs, self.add_package("gas", GasProperties(components=["N2"]))
        adiabatic = ThermodynamicAssumption.adiabatic
        fs.valve = PressureChanger(property_package=gas, thermodynamic_assumption=adiabatic)
        fs.heater = Heater(property_package=gas)
        self.enrol(fs.valve, "Valve")
        self.enrol(fs.heater, "Heater")
        self.connect("throttled", fs.valve.outlet, fs.heater.inlet)
        fs.valve.inlet.flow_mol_comp.fix(10)
        fs.valve.inlet.pressure.fix(5e5)
        self.spec.set(fs.valve.inlet.temperature, "ambient.temperature")
        self.spec.set(fs.valve.ratioP, "ratio")
        self.spec.set(fs.heater.outlet.temperature, "temperature")

    def outputs(self):
        return {"duty": Output(self.fs.heater.heat_duty[0], "kW")}


def test_a_unit_that_creates_exergy_gives_no_result():
    emberflow.register_plant("duct", Duct, ValveAndHeater)
    with pytest.raises(emberflow.InfeasibleError, match="Valve: more exergy leaves than enters"):
        emberflow.run("duct", {"ratio": 1.01})
    # A heater that chills is supplied with cold, which is no breach.
    table = emberflow.sweep("duct", vary={"ratio": [0.9, 1.0, 1.01], "temperature": ["250 K", "400 K"]})
    assert list(table["status"] == "ok") == [True] * 4 + [False] * 2
    assert "second law" in table["message"].iloc[-1]
