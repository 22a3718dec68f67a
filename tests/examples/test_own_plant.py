"""Users' plants in every study: the example, plain Pyomo, and stock units on stock packages."""

import runpy
from pathlib import Path

import pytest
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.unit_models import Feed, Heater, Product
from own_plant_cases import PIPE, notebook, registry  # noqa: F401
from pyomo.environ import SolverFactory, units
from scipy.optimize import brentq

import emberflow
from emberflow import InfeasibleError, InputError
from emberflow.flowsheets import Output, Plant
from emberflow.inputs import Ambient, Section, quantity
from emberflow.property_packages import GasProperties

pytestmark = [pytest.mark.integration, pytest.mark.solver]

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_plant.py"


def methane_station(inlet_bar, preheat):
    """kW of power and the outlet's K for the example's station, from Cantera's ideal methane."""
    import cantera

    gas = cantera.ThermoPhase(
        thermo="ideal-gas",
        species=[x for x in cantera.Species.list_from_file("gri30.yaml") if x.name == "CH4"],
    )
    gas.TP = preheat, inlet_bar * 1e5
    hot = gas.h
    gas.SP = gas.s, 12e5
    work = 0.8 * (hot - gas.h)
    gas.HP = hot - work, 12e5
    return 0.3 * gas.mean_molecular_weight * work / 1e3, gas.T


def test_the_example_as_a_script_with_its_plant_sent_to_two_workers():
    example = runpy.run_path(str(EXAMPLE), run_name="__main__")
    table, best = example["table"], example["best"]
    expected = [methane_station(bar, 368.15)[0] for bar in table["gas.inlet_pressure [bar]"]]
    assert list(table["net_power [kW]"]) == pytest.approx(expected, rel=2e-3)  # two fits of the heat capacity
    # Heat costs more than the power that it adds, so the best preheat is the least that the limit allows.
    least = brentq(lambda preheat: methane_station(40, preheat)[1] - 278.15, 330, 400)
    assert best.inputs["gas.preheat"].value == pytest.approx(least, abs=0.3)

    assert best.balances.keys() == {"mass", "elements", "energy"} and max(best.balances.values()) < 1e-9
    flows = {name: amount for _, name, amount in best.energy["flows"]}
    assert flows["Electricity"] == pytest.approx(best.results["net_power"].value)
    assert flows["Heat into Preheater"] == pytest.approx(best.results["heat_input"].value)
    assert all(destroyed > 0 for _, destroyed, _ in best.tables["exergy"].rows)


def test_plain_pyomo_in_every_study():
    notebook()
    result = emberflow.run("pipe", {"thickness": "5 cm"})
    assert result.results["loss"].value == pytest.approx(800)
    assert not result.balances and "No balances were checked" in result.notes[0]
    best = emberflow.optimize("pipe", {"weight": 16}, minimize="cost", vary={"thickness": ("1 cm", "1 m")})
    assert best.inputs["thickness"].value == pytest.approx(0.05, rel=1e-5)
    table = emberflow.sweep("pipe", vary={"thickness": ["1 cm", "4 cm"]})
    assert list(table["loss [W]"]) == pytest.approx([4000, 1000])
    assert not emberflow.sensitivity("pipe").empty
    Path("doubt.toml").write_text('extends = "pipe"\n[uncertainty.inputs]\nweight = "uniform 2:4"')
    samples = emberflow.uncertainty("doubt.toml", samples=8)
    assert list(samples["cost"]) == pytest.approx(list(0.4 + 0.1 * samples["weight"]))


def test_a_sweep_resumes_only_on_the_same_code():
    def sweep(source):
        notebook(source)
        return emberflow.sweep("pipe", vary={"thickness": ["1 cm", "4 cm"]}, out="rows.csv")

    assert sweep(PIPE).equals(sweep(PIPE + "unrelated = 1"))
    for old, new in (("= 0.04", "= 0.05"), ("units.kW + self", "units.kW - self")):
        with pytest.raises(InputError, match="the plant's code was"):
            sweep(PIPE.replace(old, new))


@pytest.mark.parametrize(
    "study",
    [
        lambda: emberflow.sweep("pipe", vary={"thickness": ["1 cm", "4 cm"], "weight": [1, 2]}),
        lambda: emberflow.optimize("pipe", minimize="cost", vary={"thickness": ("1 cm", "1 m")}),
        lambda: emberflow.sensitivity("pipe"),
    ],
)
@pytest.mark.parametrize("use", ['self.spec["thickness"] ==', 'self.spec["thickness"] /'])
def test_a_number_copied_from_the_inputs_is_refused(study, use):
    notebook(PIPE.replace(use, f"(self.inputs.thickness * units.m) {use.split()[1]}"))
    with pytest.raises(InputError, match="plain number of thickness, so"):
        study()


def test_but_a_sweep_takes_one_that_is_declared_as_structure():
    declared = "(Plant):\n    structure = classmethod(lambda cls, inputs: inputs.weight)"
    notebook(PIPE.replace('self.spec["weight"]', "self.inputs.weight").replace("(Plant):", declared))
    assert list(emberflow.sweep("pipe", vary={"weight": [1, 2]})["cost"]) == pytest.approx([0.5, 0.6])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("== conducted)", "== conducted); self.fs.loss.fix()", "-1 degrees of freedom.* Free 1"),
        ('self.spec["weight"]', 'self.spec["wieght"]', "reads the input wieght"),
        ('self.spec["weight"]', "self.inputs.finance.grant", "Add `finance: Finance"),
        ("def outputs", "def results", "add the method outputs"),
        ("def build", "def make", "add the method build"),
        ('Output(cost, "")', "cost", "cost must be an Output"),
        ('"W"', '"bar"', "loss cannot be given in bar"),
        ('"W"', '"wats"', 'has the unit "wats"'),
        ('number(4.0, "Cost of a metre of it, in kW of loss", gt=0)', "4.0", "needs a field helper"),
        ("weight: float", "format: float", "keep the word format"),
        ("Inputs, Pipe", "Pipe, Inputs", "must be a subclass of emberflow.inputs.Section"),
        ("Inputs, Pipe", 'Inputs, "absent_module:Pipe"', "cannot be imported"),
        ('"pipe"', '"pipe.toml"', "cannot name a plant"),
        ('"pipe"', '"packed-bed"', "belongs to a built-in"),
        ('"pipe"', '"bed-store"', "belongs to a built-in"),
    ],
)
def test_a_faulty_plant_is_told_what_to_change(old, new, message):
    with pytest.raises(InputError, match=message):
        notebook(PIPE.replace(old, new))
        emberflow.run("pipe")


class Duty(Section):
    duty: float = quantity(50, "kW", "Heat")


class DutyAndAmbient(Duty):
    ambient: Ambient = Ambient()


class StockPackage(Plant):
    def build(self):
        fs = self.fs
        fs.liquid = SaponificationParameterBlock()
        fs.feed, fs.heater = Feed(property_package=fs.liquid), Heater(property_package=fs.liquid)
        self.enrol(fs.feed, "Feed")
        self.enrol(fs.heater, "Heater")
        self.connect("cold", fs.feed.outlet, fs.heater.inlet)
        fs.feed.conc_mol_comp.fix(100)
        fs.feed.conc_mol_comp[0, "H2O"].fix(55388)
        fs.feed.flow_vol.fix(1e-3)
        fs.feed.temperature.fix(300)
        fs.feed.pressure.fix(1e5)
        self.spec.set(fs.heater.heat_duty, "duty")

    def outputs(self):
        return {"hot": Output(self.fs.heater.outlet.temperature[0], "K")}


class Argon(StockPackage):
    LEFT_OUT = ""

    def build(self):
        fs, gas = self.fs, self.add_package("gas", GasProperties(components=["Ar"]))
        fs.feed, fs.product = Feed(property_package=gas), Product(property_package=gas)
        fs.heater = Heater(property_package=gas)
        self.equip_heater()
        for name in ("feed", "heater", "product"):
            if name != self.LEFT_OUT:
                self.enrol(fs.component(name), name)
        self.connect("cold", fs.feed.outlet, fs.heater.inlet)
        self.connect("hot", fs.heater.outlet, fs.product.inlet)
        fs.feed.flow_mol_comp.fix(50)
        fs.feed.temperature.fix(300)
        fs.feed.pressure.fix(1e5)
        self.spec.set(fs.heater.heat_duty, "duty")

    def equip_heater(self):
        pass


def test_stock_units_on_a_stock_package():
    emberflow.register_plant("stock", Duty, StockPackage)
    solver = SolverFactory.get_class("ipopt_v2")
    table = emberflow.sweep("stock", vary={"duty": ["0 kW", "50 kW", "100 kW"]})
    rise = 50e3 / (1e-3 * 55388 * 75.327)  # the package's constant density and heat capacity
    assert list(table["hot [K]"][:2]) == pytest.approx([300, 300 + rise])
    assert table["status"][2] == "failed"  # past the package's 323.15 K
    assert emberflow.run("stock", {"duty": "0 kW"}).results["hot"].value == pytest.approx(300)
    assert emberflow.run("stock").results["hot"].value == pytest.approx(300 + rise)
    assert SolverFactory.get_class("ipopt_v2") is solver


def test_feed_and_product_lie_outside_the_balances():
    emberflow.register_plant("argon", DutyAndAmbient, Argon)
    result = emberflow.run("argon")
    assert result.results["hot"].value == pytest.approx(300 + 50e3 / (50 * 2.5 * 8.314462618), rel=1e-5)
    assert max(result.balances.values()) < 1e-9
    assert result.flowsheet["streams"] == {"cold": [None, "fs.heater"], "hot": ["fs.heater", None]}


def test_a_stock_unit_that_is_specified_from_downstream():
    class Thermostat(Argon):
        def build(self):
            super().build()
            self.fs.heater.heat_duty.unfix()
            self.fs.product.temperature.fix(400)

        def outputs(self):
            return {"heat": Output(self.fs.heater.heat_duty[0], "W")}

    emberflow.register_plant("thermostat", DutyAndAmbient, Thermostat)
    heat = emberflow.run("thermostat").results["heat"].value
    assert heat == pytest.approx(50 * 2.5 * 8.314462618 * 100, rel=1e-5)


def test_what_the_accounts_lack_is_named():
    class Unlisted(Argon):
        LEFT_OUT = "product"

    class Misstated(Argon):
        def equip_heater(self):
            self.fs.heater.electricity_in = lambda t: 1e3 * units.W

    for name, inputs, model, error, message in (
        ("first", Duty, Argon, InputError, "Add `ambient: Ambient"),
        ("second", DutyAndAmbient, Unlisted, InputError, "fs.product is connected but not in the accounts"),
        ("third", DutyAndAmbient, Misstated, InfeasibleError, "in fs.heater.* heat_loss"),
    ):
        emberflow.register_plant(name, inputs, model)
        with pytest.raises(error, match=message):
            emberflow.run(name)
    with pytest.raises(InputError, match=r'"first" belongs to .*:Argon'):
        emberflow.register_plant("first", Duty, StockPackage)
