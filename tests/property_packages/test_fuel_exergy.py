import pytest
from pyomo.environ import ConcreteModel, value

from emberflow.property_packages import SolidFuelProperties


@pytest.mark.unit
@pytest.mark.parametrize("name", ["generic-wood", "poplar", "pine-sawdust"])
def test_wood_exergy_agrees_with_an_independent_correlation(name):
    model = ConcreteModel()
    fuel = model.fuel = SolidFuelProperties(fuel=name)
    share = {part: value(fraction) for part, fraction in fuel.mass_fraction.items()}
    # Energy 131 (2017) 251-258, model 3, in J/kg from mass percentages
    expected = 920.72e3 * 100 * (share["carbon"] / 3 + share["hydrogen"])
    assert value(fuel.exergy_mass) == pytest.approx(expected, rel=0.012)
