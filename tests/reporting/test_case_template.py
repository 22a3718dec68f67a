import pytest

from emberflow import load_case
from emberflow.inputs.common_sections import Fuel
from emberflow.reporting.case_template import case_template
from emberflow.studies.case import builtin_cases

pytestmark = pytest.mark.unit


def reloaded(text, folder):
    (folder / "new.toml").write_text(text, encoding="ascii")
    return load_case(folder / "new.toml")


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"engine.power": "1000 Btu/s", "engine.exhaust": "none", "engine.priced": "no", "tes.1.low": "9 psi"},
        {"fuel.name": "poplar", "fuel.hhv": "19 MJ/kg"},
        {"fuel.sulfur": 0.002},
        {"fuel.carbon": 0.5, "fuel.hydrogen": 0.06, "fuel.oxygen": 0.437},
        {"engine.curve": __file__},
    ],
)
def test_a_template_loads_as_its_case(case_file, tmp_path, overrides):
    case = load_case(case_file('description = "Köln \\"A\\" \U0001f525"'), overrides)
    copy = reloaded(case_template(case), tmp_path)
    assert (copy.inputs, copy.description) == (case.inputs, case.description)


@pytest.mark.parametrize("name", builtin_cases())
def test_builtin_templates_change_nothing(tmp_path, name):
    case = load_case(name)
    copy = reloaded(case_template(case), tmp_path)
    assert (copy.inputs, copy.given) == (case.inputs, frozenset())


def test_an_edited_fuel_name_brings_its_own_analysis(case_file, tmp_path):
    text = case_template(load_case(case_file())).replace('name = "rubber-wood"', 'name = "charcoal"')
    assert reloaded(text, tmp_path).inputs.fuel == Fuel(name="charcoal", moisture=0.1)


def test_each_input_shows_its_unit_and_range(case_file):
    text = case_template(load_case(case_file()))
    assert "[engine]\n# The engine.\n\n# Electric output. Allowed: above 0 and at most 1000000 kW.\n" in text
    assert 'power = "300 kW"' in text
    assert "# carbon = 0.506" in text
