import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emberflow.data.fuels import DIESEL, correlated_hhv, fuel_names, library_fuel
from emberflow.errors import InputError
from emberflow.inputs.common_sections import Fuel

pytestmark = pytest.mark.unit

CELLULOSE = {"carbon": 0.4445, "hydrogen": 0.0622, "oxygen": 0.4933}
CELLULOSE_HHV = 17.4  # MJ/kg, the handbook value (not checked against the source)


@pytest.mark.parametrize("name", fuel_names())
def test_library_fuels_are_whole_and_plausible(name):
    fuel = library_fuel(name)
    assert math.fsum(fuel.fractions.values()) == pytest.approx(1, abs=1e-14)
    assert fuel.hhv == pytest.approx(correlated_hhv(fuel.fractions), rel=0.06)
    assert fuel.source
    assert Fuel(name=name).analysis.fractions == fuel.fractions
    assert Fuel(name=name).warnings() == []


@pytest.mark.parametrize(
    ("name", "lhv"),
    [
        ("Rubber Wood", 19.30),
        ("rubber_wood_2018", 19.4),
        ("pine-sawdust", 19.38),
        ("POPLAR", 18.21),
        ("generic-wood", 18.396),
        ("charcoal", 26.5 * 0.959),
    ],
)
def test_published_lower_heating_values(name, lhv):
    assert library_fuel(name).lhv == pytest.approx(lhv, abs=0.005)


def test_diesel():
    assert DIESEL.lhv == pytest.approx(42.9)


def test_an_analysis_inherits_nothing_of_the_earlier_fuel():
    fuel = Fuel(moisture=0.1).revised([{"name": "rice-husk", "hhv": 16.0}, CELLULOSE])
    assert (fuel.name, fuel.nitrogen, fuel.sulfur, fuel.ash, fuel.moisture) == (None, 0, 0, 0, 0.1)
    assert fuel.hhv == pytest.approx(CELLULOSE_HHV, rel=0.02)


def test_a_name_inherits_nothing_of_the_earlier_fuel():
    assert Fuel().revised([CELLULOSE | {"hhv": 17.0}, {"name": "poplar"}]) == Fuel(name="poplar")


def test_hhv_alone_overrides_the_library_and_none_restores_it():
    fuel = Fuel(name="poplar").revised([{"hhv": 19.0}])
    assert (fuel.name, fuel.hhv, fuel.carbon) == ("poplar", 19.0, library_fuel("poplar").carbon)
    assert fuel.revised([{"hhv": None}]) == Fuel(name="poplar")


def test_a_partial_change_keeps_the_rest_and_warns_of_the_old_hhv():
    fuel = Fuel().revised([{"ash": 0.057}, {"carbon": 0.456}])
    assert (fuel.name, fuel.hydrogen, fuel.ash, fuel.hhv) == (None, 0.065, 0.057, 20.72)
    assert "still that of rubber-wood" in fuel.warnings()[0]


def test_a_correlated_hhv_follows_a_later_change():
    before = Fuel(**CELLULOSE)
    after = before.revised([{"carbon": 0.5445, "oxygen": 0.3933}])
    assert after.hhv - before.hhv == pytest.approx(3.491 + 1.034)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"carbon": 0.6}, r"sums to 1\.094.*from rubber-wood"),
        ({"carbon": 0.45, "hydrogen": 0.06, "oxygen": 0.40}, r"sums to 0\.91"),
        ({"name": "poplar", **CELLULOSE}, "either the name or the analysis"),
        ({"name": None, "carbon": 0.5}, "fuel.hydrogen, fuel.oxygen"),
        ({"carbon": 0.05, "hydrogen": 0.0, "oxygen": 0.95}, "implies a fuel.hhv"),
    ],
)
def test_refusals(values, reason):
    with pytest.raises(InputError, match=reason):
        Fuel(**values)


def test_doubtful_heating_values_are_pointed_out():
    assert "suggests about" in Fuel(hhv=10).warnings()[0]
    assert "fuel.oxygen from 0 to 0.5" in Fuel(carbon=0.4, hydrogen=0.06, oxygen=0.54).warnings()[0]


@given(st.floats(0.991, 1.009))
def test_rounding_in_an_analysis_is_scaled_away(scale):
    fuel = Fuel(**{part: share * scale for part, share in CELLULOSE.items()})
    assert fuel.carbon + fuel.hydrogen + fuel.oxygen == pytest.approx(1, abs=2e-14)
    assert fuel.carbon == pytest.approx(CELLULOSE["carbon"])
