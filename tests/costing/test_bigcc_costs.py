"""The economics of the gasification combined cycle, on stand-in units of known size."""

import json
from importlib.resources import files
from math import exp, isfinite, log
from types import SimpleNamespace

import pytest
from idaes.core import FlowsheetBlock, UnitModelBlock, UnitModelCostingBlock
from idaes.models.costing import SSLW
from idaes.models.unit_models.pressure_changer import ThermodynamicAssumption
from pyomo.common.config import ConfigValue
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, ConcreteModel, Constraint, Expression, Var, units, value
from pyomo.util.check_units import assert_units_consistent

from emberflow import InputError, costing, load_case
from emberflow.costing.starting import set_from_equation
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.specification import Specification
from emberflow.flowsheets.inputs.costs import Costs
from emberflow.flowsheets.inputs.prices import Prices

pytestmark = pytest.mark.unit

KG_S, MW = units.kg / units.s, 1e6 * units.W
INDEX = {1994: 368.1, 1998: 389.5, 2017: 567.5, 2018: 603.1}
INDIRECT, INSTALLED = 1.69, 1.5


def put(block, **amounts):
    for name, amount in amounts.items():
        block.add_component(name, Expression([0], initialize={0: amount}))


def state(block, name, **amounts):
    block.add_component(name, Block([0]))
    for key, amount in amounts.items():
        block.component(name)[0].add_component(key, Expression(expr=amount))
    return block.component(name)[0]


def stand_in_plant():
    """Round figures for 30 MW, with every flow in proportion to `fs.size`."""
    m = ConcreteModel()
    m.fs = fs = FlowsheetBlock(dynamic=False)
    for name, start in (("size", 1), ("firing", 0), ("ratio", 12), ("hot", 1400), ("condensing", 319)):
        fs.add_component(name, Var(initialize=start))
    flow, power, hot = fs.size * KG_S, fs.size * MW, fs.hot * units.K

    def unit(name, **amounts):
        fs.add_component(name, block := UnitModelBlock())
        put(block, **amounts)
        return block

    for name, gas in (("air_compressor", 50), ("blast_compressor", 10), ("gas_turbine", 64)):
        train = unit(name, pressure_ratio=fs.ratio, shaft_power=0.4 * gas * power)
        train.stage = Block([1])
        volume = train.stage[1].control_volume = Block()
        state(volume, "properties_in", flow_mass=gas * flow, temperature=hot)
        state(volume, "properties_out", pressure=fs.ratio * 101325 * units.Pa)
    for name, dry in (("gasifier", 4), ("duct_burner", fs.firing)):
        burner = unit(name, dry_feed=dry * flow, fuel_power=18 * dry * power)
        fuel = state(burner, "fuel_inlet_state", flow_mass=1.25 * dry * flow)
        fuel.flow_mass_comp = Expression(["dry"], initialize={"dry": dry * flow})
    state(unit("combustor"), "air_inlet_state", flow_mass=50 * flow)
    state(fs.combustor, "exhaust_outlet_state", temperature=hot)
    for name, gas, steam in (("hrsg", 64, 7), ("syngas_cooler", 14, 6)):
        boiler = unit(name)
        boiler.sections = ("economiser", "evaporator")
        conductance = 4e3 * gas * fs.size * units.W / units.K
        boiler.conductance = Expression([0], boiler.sections, rule=lambda *_, ua=conductance: ua)
        state(boiler, "gas_inlet_state", flow_mass=gas * flow)
        state(boiler, "steam_outlet_state", flow_mass=steam * flow)
    for name in ("hp_turbine", "ip_turbine", "lp_turbine"):
        unit(name, electric_power=4 * power)
    for name, rise in (("condensate_pump", 8e5 * units.Pa), ("feed_pump", 72e5 * units.Pa)):
        volume_flow = 0.01 * fs.size * units.m**3 / units.s
        work = units.convert(volume_flow * rise / 0.8, units.W)
        volume = unit(name, electric_power=work, work_mechanical=work, deltaP=rise).control_volume = Block()
        water = {"flow_vol": volume_flow, "dens_mass": 950 * units.kg / units.m**3}
        state(volume, "properties_in", pressure=1e4 * units.Pa, **water)
        state(volume, "properties_out", pressure=1e4 * units.Pa + rise)
    state(unit("condenser", heat_loss=20 * power), "outlet_state", temperature=fs.condensing * units.K)
    state(unit("deaerator"), "outlet_state", flow_mass=7 * flow)
    return m


def priced(fs):
    """The stand-ins, each by the method and the accounts that the combined cycle uses for its unit."""
    inputs = load_case("bigcc", {"prices.wood": "60 GBP/t"}).inputs
    spec = Specification(fs, inputs)
    economics, net = PlantEconomics(fs, inputs, spec), 30 * fs.size * MW
    economics.use_capital_costs()

    def add(label, unit, method=costing.cost_by_correlations, **arguments):
        if unit is None:
            fs.add_component(label.replace(" ", "_"), unit := UnitModelBlock())
        economics.add_item(label, unit, method, **{"indirect": spec["costs.indirect_factor"]} | arguments)

    economics.add_item(
        *("Gasifier and gas cleaning", fs.gasifier, costing.cost_pressurised_gasifier),
        pressure=fs.ratio * 101325 * units.Pa,
        exponent=spec["costs.gasifier_pressure_exponent"],
        factor=spec["costs.gasifier_factor"],
    )
    add(
        "Blast compressor",
        fs.blast_compressor,
        sizes={"blast_compressor": fs.blast_compressor.shaft_power[0]},
    )
    add("Duct burner", fs.duct_burner, sizes={"fired_heater": fs.duct_burner.fuel_power[0]})
    add("Syngas cooler", fs.syngas_cooler, costing.cost_boiler, syngas=True)
    add("Air compressor", fs.air_compressor, costing.cost_turbine_compressor)
    add("Combustor", fs.combustor, costing.cost_combustor)
    add("Gas turbine expander", fs.gas_turbine, costing.cost_turbine_expander)
    add("HRSG", fs.hrsg, costing.cost_boiler)
    add("Condensate pump", fs.condensate_pump, costing.cost_pump)
    add("Feed pump", fs.feed_pump, costing.cost_pump, multistage=True)
    add("Deaerator", fs.deaerator, sizes={"feedwater_system": fs.deaerator.outlet_state[0].flow_mass})
    water, coefficient = spec["costs.cooling_water_temperature"], spec["costs.condenser_coefficient"]
    add("Condenser", fs.condenser, costing.cost_condenser, water_temperature=water, coefficient=coefficient)
    accounts = ("steam_turbine", "steam_turbine_auxiliaries", "steam_turbine_building")
    add("Steam turbine", None, sizes=dict.fromkeys(accounts, 12 * fs.size * MW))
    pipes = dict.fromkeys(("cooling_water_pumps", "cooling_water_pipes"), fs.condenser.costing.water_flow)
    add("Cooling system", None, sizes={"cooling_tower": fs.condenser.heat_loss[0]} | pipes)
    dry = fs.gasifier.dry_feed[0] + fs.duct_burner.dry_feed[0]
    add("Fuel reception", None, sizes={"reception": dry}, indirect=1.0)
    add("Grid connection", None, sizes={"grid_connection": net}, indirect=1.0)
    economics.buy_solid_fuel(dry * 24 * units.h, 1.25 * dry * 24 * units.h)
    economics.costing.sell_electricity(net, 24 * units.h, spec["prices.export"])
    economics.costing.cost_process()
    return economics


@pytest.fixture(scope="module")
def built():
    m = stand_in_plant()
    return SimpleNamespace(model=m, economics=priced(m.fs))


@pytest.fixture
def plant(built):
    """The economics, brought up to date with any changes to the sizes or inputs."""
    economics, fs = built.economics, built.model.fs
    defaults = economics.spec.values()

    def at(inputs=None, **sizes):
        for name, size in (
            {"size": 1, "firing": 0, "ratio": 12, "hot": 1400, "condensing": 319} | sizes
        ).items():
            fs.component(name).set_value(size)
        economics.spec.update(defaults | (inputs or {}))
        economics.estimate()
        return economics

    yield at
    at()


def capital(economics):
    return {label: cost for label, cost, _ in economics.tables()["capital"].rows}


def result(economics, name):
    return value(economics.outputs()[name].expression)


def pounds(dollars, year):
    return dollars * 0.72 * INDEX[2017] / INDEX[year]


def by_idaes(unit, method, **arguments):
    """The total plant cost that follows from IDAES's own purchased cost of `unit`."""
    unit.config.declare("compressor", ConfigValue(True))
    unit.config.declare("thermodynamic_assumption", ConfigValue(ThermodynamicAssumption.isentropic))
    unit.flowsheet().sslw = package = SSLW.SSLWCosting()
    unit.costing = block = UnitModelCostingBlock(
        flowsheet_costing_block=package, costing_method=method, costing_method_arguments=arguments
    )
    for constraint in block.component_data_objects(Constraint):
        set_from_equation(next(identify_variables(constraint.body)), constraint)
    return value(block.capital_cost) * INDEX[2017] / 500 * 0.72 * INSTALLED * INDIRECT


@pytest.mark.parametrize(
    ("label", "name", "kind"), [("Condensate pump", "condensate_pump", 1.2), ("Feed pump", "feed_pump", 2.2)]
)
def test_a_pump_costs_what_idaes_says(plant, label, name, kind):
    m = stand_in_plant()
    steel = SSLW.PumpMaterial.CastSteel
    method = SSLW.SSLWCostingData.cost_pump
    expected = by_idaes(m.fs.component(name), method, material_type=steel, pump_type_factor=kind)
    assert capital(plant())[label] == pytest.approx(expected, rel=1e-4)


def test_the_condenser_costs_what_idaes_says_for_the_area_that_it_needs(plant):
    inlet, outlet = 319 - 298.15, 0.4 * (319 - 298.15)
    area = 20e6 / 2500 / ((inlet - outlet) / log(inlet / outlet))
    m = stand_in_plant()
    m.fs.condenser.area = Expression(expr=area * units.m**2)
    m.fs.condenser.hot_side = Block()
    state(m.fs.condenser.hot_side, "properties_in", pressure=101325 * units.Pa)
    expected = by_idaes(
        m.fs.condenser,
        SSLW.SSLWCostingData.cost_heat_exchanger,
        hx_type=SSLW.HXType.fixed_head,
        material_type=SSLW.HXMaterial.CarbonSteelBrass,
        tube_length=SSLW.HXTubeLength.TwentyFoot,
    )
    assert capital(plant())["Condenser"] == pytest.approx(expected, rel=1e-3)


def test_the_blast_compressor_costs_what_idaes_says(plant):
    m = stand_in_plant()
    put(m.fs.blast_compressor, work_mechanical=4 * MW)
    method, steel = SSLW.SSLWCostingData.cost_compressor, SSLW.CompressorMaterial.CarbonSteel
    expected = by_idaes(m.fs.blast_compressor, method, material_type=steel)
    assert capital(plant())["Blast compressor"] == pytest.approx(expected, rel=1e-4)


def test_the_duct_burner_costs_what_idaes_says_and_next_to_nothing_unfired(plant):
    m = stand_in_plant()
    put(m.fs.duct_burner, heat_duty=18 * MW)
    m.fs.duct_burner.control_volume = Block()
    state(m.fs.duct_burner.control_volume, "properties_in", pressure=101325 * units.Pa)
    expected = by_idaes(m.fs.duct_burner, SSLW.SSLWCostingData.cost_fired_heater)
    assert capital(plant(firing=1))["Duct burner"] == pytest.approx(expected, rel=1e-4)
    assert capital(plant())["Duct burner"] < 100


def test_the_steam_plant_follows_the_netl_accounts_in_idaes(plant):
    table = files("idaes") / "models_extra/power_generation/costing/BB_costing_data.json"
    accounts = json.loads(table.read_text())["6"]["A"]

    def scaled(size, unit, *names):
        size = value(units.convert(size, unit))
        rows = [accounts[name] for name in names]
        dollars = sum(1e3 * row["BEC"] * (size / row["RP Value"]) ** float(row["Exponent"]) for row in rows)
        return INDIRECT * pounds(dollars, 2018)

    water = 20e6 / (4.17e6 * 0.6 * (319 - 298.15)) * units.m**3 / units.s
    expected = {
        "Steam turbine": scaled(12 * MW, units.kW, "8.1", "8.2", "8.5", "14.3"),
        "Deaerator": scaled(7 * KG_S, units.lb / units.h, "3.3"),
        "Cooling system": scaled(20 * MW, units.MBtu / units.h, "9.1")
        + scaled(water, units.gallon / units.minute, "9.2", "9.4", "9.6", "9.7"),
    }
    costs = capital(plant())
    assert {label: costs[label] for label in expected} == pytest.approx(expected, rel=1e-4)


def test_the_other_items_match_a_hand_calculation(plant):
    def boiler(conductance, steam, gas):
        return 6570 * 2 * conductance**0.8 + 21276 * steam + 1184.4 * gas**1.2

    dollars = {
        "Air compressor": 71.1 * 50 / (0.9 - 0.86) * 12 * log(12),
        "Combustor": 46.08 * 50 / (0.995 - 0.95) * (1 + exp(0.018 * 1400 - 26.4)),
        "Gas turbine expander": 479.34 * 64 / (0.92 - 0.86) * log(12) * (1 + exp(0.036 * 1400 - 54.4)),
        "HRSG": boiler(256, 7, 64),
        "Syngas cooler": 2 * boiler(56, 6, 14),
    }
    of_1998 = {
        "Gasifier and gas cleaning": 7627e3 * 4**0.698 * 12**0.15,
        "Fuel reception": 679.6e3 * (0.85 * 4) ** 0.338,
        "Grid connection": 234.4e3 * 30**0.537,
    }
    expected = {label: INSTALLED * INDIRECT * pounds(cost, 1994) for label, cost in dollars.items()}
    expected |= {label: cost * INDEX[2017] / INDEX[1998] for label, cost in of_1998.items()}
    costs = capital(plant())
    assert {label: costs[label] for label in expected} == pytest.approx(expected, rel=1e-4)


def test_npv_matches_a_hand_cash_flow_and_is_zero_at_the_break_even_price(plant):
    economics = plant(firing=0.5)
    invested, hours = sum(capital(economics).values()), 0.85 * 8760
    margin = 30e3 * hours * 0.042 - 1.25 * 4.5 * 3.6 * hours * 60 - 0.05 * invested
    flows = [(0.66 * margin * 1.03**year + 0.34 * invested / 20) / 1.1**year for year in range(1, 21)]
    assert result(economics, "npv") == pytest.approx(sum(flows) - invested, rel=1e-9)
    price = result(economics, "break_even_price")
    assert result(plant({"prices.export": price}, firing=0.5), "npv") == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("multiplier", "coe", "npv"), [(0.5, "coe_low", "npv_high"), (2, "coe_high", "npv_low")]
)
def test_the_accuracy_limits_are_the_results_at_that_capital(multiplier, coe, npv):
    case = load_case("bigcc")
    plant = case.plant.build(case.inputs)
    plant.estimate()
    limits = [result(plant, name) for name in (coe, npv)]
    plant.spec.update({"costs.capital_multiplier": multiplier})
    plant.economics.estimate()
    assert limits == pytest.approx([result(plant, "coe"), result(plant, "npv")], rel=1e-9)
    assert any("class 5" in note and "-50 % to +100 %" in note for note in plant.notes())


@pytest.mark.parametrize(
    "sizes", [{"size": 1 / 30}, {"size": 10}, {"size": 0}, {"hot": 2000, "ratio": 1}, {"condensing": 290}]
)
def test_costs_and_their_derivatives_stay_finite(plant, sizes):
    economics = plant(**sizes)
    fs = economics.costing.parent_block()
    for item in fs.costing._registered_unit_costing:
        assert 0 < value(item.capital_cost) < 1e10
        variables = [fs.size, fs.firing, fs.ratio, fs.hot, fs.condensing]
        assert all(map(isfinite, differentiate(item.capital_cost_constraint.body, wrt_list=variables)))


def test_a_larger_plant_is_cheaper_for_each_kilowatt(plant):
    costs = [result(plant(size=size), "capital_cost") / size for size in (1 / 30, 0.3, 1, 3, 10)]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"size": 10}, "By dry feed (range taken: 0.1 to 10"),
        ({"size": 10}, "40 kg/s as 4.0 units"),
        ({"size": 1 / 30}, "Steam turbine: the electric power of 400 kW"),
        ({"hot": 1700}, "inlet temperature of 1,700 K"),
        ({"firing": 0.01}, "Duct burner: the fuel power of 180 kW"),
        ({"condensing": 297.15}, "1.0 K below the cooling water"),
    ],
)
def test_a_size_outside_its_range_draws_a_warning(plant, sizes, words):
    assert [text for text in plant().warnings() if "fluidised bed" not in text] == []
    assert any(words in warning for warning in plant(**sizes).warnings())


def test_every_cost_input_moves_the_capital(plant):
    base = result(plant(), "capital_cost")
    for name, given in load_case("bigcc").inputs.costs.flatten().items():
        default = given.value
        assert result(plant({f"costs.{name}": 1.01 * default}), "capital_cost") != pytest.approx(
            base, rel=1e-6
        )


def test_units_are_consistent(built):
    assert_units_consistent(built.model)


def test_bad_inputs_are_refused_or_doubted():
    with pytest.raises(InputError, match="indirect_factor"):
        Costs(indirect_factor=0.5)
    assert "Check its unit" in Prices(export=90.0).warnings()[0]
