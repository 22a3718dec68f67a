import gasifier_reference as reference
import pytest
import unit_harness as h
from gasifier_reference import Point
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import value
from scipy.optimize import brentq

from emberflow.unit_models import SpecifiedGasifier

pytestmark = [pytest.mark.component, pytest.mark.solver]


@pytest.mark.parametrize("point", reference.corners()[::7] + reference.random_points(9))
def test_equilibrium_is_canteras(point):
    unit = h.initialized(reference.build(point))
    assert max(reference.errors(unit, point)) < 1e-3
    h.assert_conserves(unit)


@pytest.mark.parametrize(
    "point",
    [
        Point(temperature=None),
        Point("rice-husk", None, bar=20, equivalence_ratio=0.15, unconverted=0.1),
        Point("charcoal", None, steam=30, oxygen_blown=True),
    ],
)
def test_adiabatic_temperature_and_unconverted_char(point):
    unit = h.initialized(reference.build(point))
    expected = brentq(lambda kelvin: reference.heat_released(point, kelvin), 600, 2300, xtol=1e-3)
    assert value(unit.temperature[0]) == pytest.approx(expected, abs=0.5)
    assert max(reference.errors(unit, point)) < 1e-3


def test_an_approach_gives_the_gas_of_a_cooler_equilibrium():
    m = reference.build(Point())
    m.fs.unit.temperature_approach.fix(200)
    assert max(reference.errors(h.initialized(m), Point(), temperature=900)) < 1e-3
    h.assert_conserves(m.fs.unit)


def test_solid_carbon_appears_below_canteras_boundary():
    boundary = brentq(lambda kelvin: reference.equilibrium(Point(), kelvin)[1] - 1e-4, 700, 1200, xtol=0.01)
    above, below = (h.initialized(reference.build(Point(temperature=boundary + step))) for step in (2, -2))
    assert value(above.carbon_conversion[0]) == pytest.approx(1, abs=1e-5)
    assert value(below.carbon_conversion[0]) < 0.998


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        (Point(temperature=None, equivalence_ratio=0.1, moisture=0.8), "evaporate its moisture"),
        (
            Point("charcoal", None, equivalence_ratio=0.7, moisture=0, oxygen_blown=True),
            "hotter than its data",
        ),
    ],
)
def test_an_impossible_gasifier_names_its_cause(point, cause):
    with pytest.raises(InitializationError, match=cause):
        h.initialized(reference.build(point))


def test_a_specified_gasifier_makes_the_stated_gas():
    unit = h.solved(h.gasifier(kind=SpecifiedGasifier, sized=True))
    assert [value(unit.dry_fraction[0, j]) for j in ("H2", "CO", "CH4")] == pytest.approx([0.17, 0.19, 0.015])
    assert value(unit.gas_outlet_state[0].lhv_flow / unit.fuel_power[0]) == pytest.approx(0.7)
