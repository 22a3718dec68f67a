import random

import numpy as np
import pytest
from iapws import IAPWS97
from iapws.iapws97 import _Region1, _Region2
from pyomo.environ import ConcreteModel, Constraint, Var, units
from pyomo.util.check_units import assert_units_consistent, assert_units_equivalent

from emberflow.errors import InputError
from emberflow.property_packages import SteamProperties, if97, saturation, species, water
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models.starting_values import copy_state

pytestmark = pytest.mark.unit
MOLAR_MASS = species.MOLAR_MASS["H2O"]


@pytest.fixture(scope="module")
def model():
    m = ConcreteModel()
    m.steam = SteamProperties()
    for phase in ("any", "liquid", "vapour"):
        m.add_component(phase, m.steam.build_state_block([0], phase=phase))
    return m


def settled(model, phase, pressure, table_enthalpy):
    state = model.component(phase)[0]
    state.pressure.set_value(pressure, skip_validation=True)
    state.enth_mass.set_value(table_enthalpy * 1e3 + if97.ENTHALPY_OFFSET)
    state.settle()
    return state


def table_values(phase, temperature, pressure):
    """v, h, s and cp in the units and on the datum of a steam table."""
    names = ("volume", "enthalpy", "entropy", "heat_capacity")
    v, h, s, cp = (getattr(if97, f"{phase}_{name}")(temperature, pressure) for name in names)
    return [v, (h - if97.ENTHALPY_OFFSET) / 1e3, (s - if97.ENTROPY_OFFSET) / 1e3, cp / 1e3]


def references():
    """Seeded states all over the regions, and their corners."""
    draw = random.Random(97)
    for _ in range(25):
        boiling = 10 ** draw.uniform(-3, 1.218)
        yield from (IAPWS97(P=boiling, x=x) for x in (0, draw.random(), 1))
        for hottest in (600, 1073):
            state = IAPWS97(P=10 ** draw.uniform(-3, 2), T=draw.uniform(274, hottest))
            if state.region != 3:
                yield state
    yield from (IAPWS97(P=16.529, x=x) for x in (0, 0.5, 1))
    yield from (IAPWS97(P=p, T=t) for p in (0.001, 100) for t in (273.15, 1073.15))


# The release's verification values, some as shown by iapws; not checked against the release itself
@pytest.mark.parametrize(
    ("phase", "temperature", "megapascal", "expected"),
    [
        ("liquid", 300, 3, [0.100215168e-2, 115.331273, 0.392294792, 4.17301218]),
        ("liquid", 300, 80, [0.971180894e-3, 184.142828, 0.368563852, 4.01008987]),
        ("liquid", 500, 3, [0.120241800e-2, 975.542239, 2.58041912, 4.65580682]),
        ("vapour", 300, 0.0035, [39.4913866, 2549.91145, 8.52238967, 1.91300162]),
        ("vapour", 700, 0.0035, [92.3015898, 3335.68375, 10.1749996, 2.08141274]),
        ("vapour", 700, 30, [0.542946619e-2, 2631.49474, 5.17540298, 10.3505092]),
    ],
)
def test_verification_tables(phase, temperature, megapascal, expected):
    assert table_values(phase, temperature, megapascal * 1e6) == pytest.approx(expected, rel=1e-8)


def test_verification_table_of_the_saturation_line():
    found = [saturation.boiling_point(p) for p in (0.1e6, 1e6, 10e6)]
    assert found == pytest.approx([372.755919, 453.035632, 584.149488], rel=1e-8)


def test_functions_agree_with_iapws():
    for state in references():
        if state.x in (0, 1):
            phase, region = ("vapour", _Region2) if state.x else ("liquid", _Region1)
            expected = [region(state.T, state.P)[name] for name in ("v", "h", "s", "cp")]
            assert table_values(phase, state.T, state.P * 1e6) == pytest.approx(expected, rel=1e-9, abs=1e-10)


def test_states_agree_with_iapws(model):
    for reference in references():
        for phase in ("any", *{0: ["liquid"], 1: ["vapour"]}.get(reference.x, [])):
            state, value = settled(model, phase, reference.P * 1e6, reference.h), Evaluator()
            entropy = (value(state.entr_mass) - if97.ENTROPY_OFFSET) / 1e3
            found = [value(state.temperature), value(state.dens_mass), entropy]
            assert found == pytest.approx([reference.T, reference.rho, reference.s], rel=1e-6, abs=1e-8)
            assert value(state.vapor_frac) == pytest.approx(reference.x, abs=1e-9)
            assert value(state.enthalpy_equation.body) == pytest.approx(0, abs=1e-5)  # kJ/kg
            assert state.out_of_range() is None


def test_inverses_agree_with_iapws():
    for state in references():
        h, s = state.h * 1e3 + if97.ENTHALPY_OFFSET, state.s * 1e3 + if97.ENTROPY_OFFSET
        for found in (if97.state_from_enthalpy(h, state.P * 1e6), if97.state_from_entropy(s, state.P * 1e6)):
            assert found == pytest.approx((state.T, state.x, h, s), rel=1e-9, abs=1e-9)


def test_inverses_clip():
    assert if97.state_from_enthalpy(0, 1e5)[:2] == (1073.15, 1)
    assert if97.state_from_entropy(-1e5, 1e5)[:2] == (273.15, 0)
    assert np.isfinite([if97.state_from_enthalpy(-14e6, p) for p in (-1.0, 10.0, 250e5, 1e12)]).all()


def test_datum_is_that_of_the_gas_and_of_codata():
    thin = 1e-3  # Pa
    expansion = 461.526 * np.log(101325 / thin)
    gas = [f({"H2O": 1 / MOLAR_MASS}, 298.15) for f in (species.enthalpy, species.entropy)]
    assert [if97.vapour_enthalpy(298.15, thin), if97.vapour_entropy(298.15, thin) - expansion] == (
        pytest.approx(gas, rel=1e-9)
    )
    # CODATA key values (not checked against the source), within their uncertainties.
    # Our gases are read at 1 atm for 1 bar.
    assert if97.liquid_enthalpy(298.15, 1e5) * MOLAR_MASS == pytest.approx(-285830, abs=40)
    shift = species.GAS_CONSTANT * np.log(1.01325)
    assert if97.liquid_entropy(298.15, 1e5) * MOLAR_MASS - shift == pytest.approx(69.95, abs=0.04)


@pytest.mark.parametrize("phase", ["any", "liquid", "vapour"])
def test_a_state_adds_one_variable_and_one_equation(model, phase):
    state = model.component(phase)[0]
    assert [len(list(state.component_data_objects(kind))) for kind in (Var, Constraint)] == [4, 1]
    assert len(state.nominal_values()) == 4


def test_units_are_consistent(model):
    state = model.any[0]
    assert_units_consistent(state.enthalpy_equation)
    assert_units_equivalent(state.exergy_flow, units.W)
    assert_units_equivalent(state.flow_vol, units.m**3 / units.s)
    assert_units_equivalent(state.temperature, units.K)
    assert_units_equivalent(state.enth_mol, units.J / units.mol)


def test_copying_a_state_carries_its_auxiliary_variable(model):
    source = settled(model, "vapour", 30e5, IAPWS97(P=3, T=700).h)
    copy_state(source, model.any[0])
    assert evaluate(model.any[0].temperature) == pytest.approx(700)


@pytest.mark.parametrize(
    ("phase", "bar", "enthalpy", "words"),
    [
        ("any", 1, -5, "colder than 273.15 K"),
        ("any", 1, 4200, "hotter than 1073.15 K"),
        ("any", 166, 2000, "region 3"),
        ("any", 0.005, 2600, "declare phase='vapour'"),
        ("liquid", 1100, 500, "1,000 bar"),
        ("liquid", 1, 418, "liquid only up to 372.76 K"),
        ("vapour", 1, 2670, "dry only down to 372.76 K"),
    ],
)
def test_a_state_out_of_range_says_why(model, phase, bar, enthalpy, words):
    assert words in settled(model, phase, bar * 1e5, enthalpy).out_of_range()


def test_enthalpy_takes_quantities_and_numbers(model):
    dry = SteamProperties.enthalpy(40 * units.bar, 1260 * units.degR)
    wet = model.steam.enthalpy(1e4, vapor_frac=0.9)
    expected = [IAPWS97(P=4, T=700).h * 1e3, IAPWS97(P=0.01, x=0.9).h * 1e3]
    assert [h - if97.ENTHALPY_OFFSET for h in (dry, wet)] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1e5,), "exactly one"),
        ((1e5, 400, 1), "exactly one"),
        ((1e5, 25), "273.15 to 1073.15 K"),
        ((1e5, float("nan")), "273.15 to 1073.15 K"),
        ((250e5, 650), "region 3"),
        ((170e5, None, 0.5), "165.29 bar"),
        ((1e5, None, 1.2), "from 0 to 1"),
        ((-1, 300), "above 0"),
    ],
)
def test_enthalpy_refuses(arguments, words):
    with pytest.raises(InputError, match=words):
        SteamProperties.enthalpy(*arguments)


def test_liquid_water_is_region_1():
    for state in references():
        if state.x == 0 and state.T <= 550:
            point = (state.T, state.P * 1e6)
            found = [
                water.liquid_volume(*point),
                (water.liquid_enthalpy(*point) - if97.ENTHALPY_OFFSET) / 1e3,
                (water.liquid_entropy(*point) - if97.ENTROPY_OFFSET) / 1e3,
            ]
            assert found == pytest.approx([state.v, state.h, state.s], rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("pressure", [100.0, 1e5, 1e7, 1.65e7, 1e8])
def test_liquid_water_continues_soundly_outside_region_1(pressure):
    kelvin = np.arange(150, 3000, 0.25)
    rise = np.diff(water.liquid_enthalpy(kelvin, pressure))
    assert ((rise > 3000 * 0.25) & (rise < 11000 * 0.25)).all()
    middle = kelvin[:-1] + 0.125
    assert np.diff(water.liquid_entropy(kelvin, pressure)) == pytest.approx(rise / middle, rel=1e-3)
    assert (abs(water.liquid_volume(kelvin, pressure) - 1.35e-3) < 0.45e-3).all()
