import cantera as ct
import numpy as np
import pytest
from pytest import approx

from emberflow import InputError, load_case
from emberflow.data.media import StorageMedium, library_medium, medium_names
from emberflow.property_packages.storage_media import SensibleLaw

pytestmark = pytest.mark.unit


def law(name):
    medium = library_medium(name)
    return SensibleLaw(medium.density, medium.solid_heat_capacity, 1, medium.heat_capacity_series)


def heat(name, kelvin):
    return law(name).enthalpy(kelvin) - law(name).enthalpy(300.0)


@pytest.mark.parametrize(
    ("name", "species", "hottest", "rel"),
    [
        ("alumina", "AL2O3(a)", 2300, 0.01),
        ("hematite", "Fe2O3(s)", 900, 0.01),
        ("rock", "SiO2(Lqz)", 846, 0.05),
    ],
)
def test_heat_follows_the_nasa_tables(name, species, hottest, rel):
    (solid,) = (s for s in ct.Species.list_from_file("nasa_condensed.yaml") if s.name == species)
    for kelvin in np.linspace(350, hottest, 12):
        expected = (solid.thermo.h(kelvin) - solid.thermo.h(300)) / solid.molecular_weight
        assert heat(name, kelvin) == approx(expected, rel=rel)


def test_rock_follows_whittingtons_crust():
    def molar(t):  # the integral of 199.5 + 0.0857 T - 5e6 / T^2 J/mol/K, for 221.78 g/mol
        return 199.5 * t + 0.0857 / 2 * t**2 + 5e6 / t

    for kelvin in np.linspace(350, 846, 12):
        assert heat("rock", kelvin) == approx((molar(kelvin) - molar(300)) / 0.22178, rel=0.05)


def test_rock_has_the_shape_of_waples_curve():
    celsius = np.array([25.0, -40, 200, 570])
    shape = np.polyval([8.95e-10, -2.13e-6, 1.72e-3, 0.716], celsius)
    capacity = (heat("rock", celsius + 273.16) - heat("rock", celsius + 273.14)) / 0.02
    assert capacity == approx(775 * shape / shape[0], rel=1e-5)


def test_a_constant_heat_capacity_stays_constant():
    assert heat("rock-constant", 800.0) == approx(775 * 500)
    case = load_case(
        "pcm-store", {"bed.layers": 1, "bed.medium": "rock", "bed.solid.heat_capacity": "900 J/kg/K"}
    )
    (stated,) = case.inputs.bed.media()
    assert (stated.solid_heat_capacity, stated.heat_capacity_series) == (900, ())


@pytest.mark.parametrize("name", [name for name in medium_names() if not library_medium(name).melts])
def test_a_solids_table_covers_its_range(name):
    enthalpies, temperatures = law(name).table()
    low, high = library_medium(name).range
    assert (np.diff(enthalpies) > 0).all()
    assert temperatures[0] < low < high < temperatures[-1]


def test_a_table_ends_where_its_series_turns_negative():
    rng = np.random.default_rng(0)
    for low, high in zip(rng.uniform(0.1, 0.25, 20), rng.uniform(0.5, 3, 20), strict=True):
        enthalpies, temperatures = SensibleLaw(1, 800, 1, (0, 0, -low * high, low + high, -1)).table()
        assert (np.diff(enthalpies) > 0).all()
        assert temperatures[[0, -1]] == approx([1000 * low, 1000 * high], abs=2.5)


def test_a_series_that_is_negative_within_its_range_is_refused():
    with pytest.raises(InputError, match="not positive at 100"):
        StorageMedium("own", "made up", 2500, 800, heat_capacity_series=(0, 0, 1, -1), range=(300, 1200))
