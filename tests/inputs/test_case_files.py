import pytest

from emberflow import InputError, load_case
from emberflow.studies.case import builtin_cases
from emberflow.studies.result import Quantity

pytestmark = pytest.mark.unit


def refusal(*arguments):
    with pytest.raises(InputError) as error:
        load_case(*arguments)
    return str(error.value)


def test_later_layers_win_and_partial_tables_keep_their_defaults(case_file):
    case_file('[engine]\npower = "1 MW"\nstages = 5\n[tes.1]\nlow = "80 bar"', "plants/base.toml")
    path = case_file('engine.stages = 3\nengine.exhaust = "none"', header='extends = "plants/base.toml"')
    case = load_case(path, {"engine.share": "70 %", "engine.model": "Dual Fuel", "engine.priced": "true"})
    engine, store = case.inputs.engine, case.inputs.tes.first
    assert (engine.power, engine.stages, engine.exhaust, engine.share) == (1000, 3, None, 0.7)
    assert (store.low, store.high, engine.model) == (80, 100, "dual-fuel")
    changed = ("power", "stages", "exhaust", "share", "model")
    assert case.given == {"tes.1.low", *(f"engine.{name}" for name in changed)}


def test_only_the_finished_case_is_checked(case_file):
    path = case_file('tes.1.low = "120 bar"')
    assert "low must be below high" in refusal(path)
    assert load_case(path, {"tes.1.high": "150 bar"}).inputs.tes.first.low == 120


def test_a_loaded_case_takes_overrides(case_file):
    first = load_case(case_file("engine.stages = 3"))
    second = load_case(first, {"engine": {"power": Quantity(0.5, "MW")}})
    assert (first.inputs.engine.power, second.inputs.engine.power) == (300, 500)
    assert second.given == {"engine.stages", "engine.power"}


def test_paths_start_from_the_file_that_names_them(case_file, tmp_path, monkeypatch):
    base = case_file('engine.curve = "curve.csv"', "plants/base.toml")
    for folder in (base.parent, tmp_path):
        (folder / "curve.csv").touch()
    path = case_file(header="extends = 'plants\\base.toml'")
    monkeypatch.chdir(tmp_path)
    assert load_case(path).inputs.engine.curve == base.parent / "curve.csv"
    assert load_case(base, {"engine.curve": "curve.csv"}).inputs.engine.curve == tmp_path / "curve.csv"
    assert "there is no file" in refusal(path, {"engine.curve": "other.csv"})


def test_foreign_prices_use_the_finished_cases_rate(case_file):
    path = case_file('finance.diesel = "2 EUR/L"')
    assert load_case(path).inputs.finance.diesel == 1.6
    assert load_case(path, {"finance.gbp_per_eur": 0.9}).inputs.finance.diesel == 1.8
    assert "no exchange rate for USD" in refusal(path, {"finance.diesel": "2 USD/L"})


def test_every_fault_is_reported_at_once(case_file):
    path = case_file('[engine]\npower = 450\npowr = "1 kW"\nstages = 9\n[fuel]\nname = "oak"')
    bare, unknown, stages, fuel, override = refusal(path, {"ambient": "hot"}).splitlines()
    assert bare.startswith(f'{path}: engine.power = 450: it needs a unit, as in "450 kW"')
    assert "The nearest is engine.power" in unknown
    assert stages.endswith("engine.stages = 9: 9 is out of range. Allowed: a whole number from 2 to 6.")
    assert '"poplar"' in fuel
    assert "It holds ambient.temperature" in override


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_saved_by_notepad(case_file, encoding):
    path = case_file('ambient.temperature = "10 °C"\r\nfinance.diesel = "900 £/m³"\r', encoding=encoding)
    inputs = load_case(path).inputs
    assert (inputs.ambient.temperature, inputs.finance.diesel) == (283.15, 0.9)


def test_a_legacy_character_among_utf8(case_file):
    path = case_file('finance.diesel = "900 £/m³"\n', encoding="utf-8")
    path.write_bytes(path.read_bytes() + '\nambient.temperature = "10 °C"'.encode("cp1252"))
    inputs = load_case(path).inputs
    assert (inputs.ambient.temperature, inputs.finance.diesel) == (283.15, 0.9)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("format = 2", "newer"),
        ("format = true", "not a known format"),
        ("description = 3", "must be text"),
        ('extends = "case.toml"', "in a circle"),
        ('extends = "gasifer"', "gasifier, gasifier-engine"),
        ('extends = "gasifier"', 'is a "gasifier" plant'),
        ("engine.power = \u201c450 kW\u201d", "curly quotes"),
        ("engine.power = 450 kW", 'engine.power = "450 kW"'),
        ("engine.share = 0,7", "decimal point"),
        ('engine.curve = "C:\\Users\\me.csv"', "forward slashes"),
        ('engine.curve = "data\\new.csv"', "forward slashes"),
        ("[engine]\n[engine]", "only once"),
        ('"engine.stages" = 3\nengine.stages = 4', "given twice"),
        ("[engine]\nformat = 1", "above its first"),
        ("stages = 3", "nearest is engine.stages"),
        pytest.param("a = " + "[" * 5000, "not valid TOML", id="deep"),
        pytest.param("#" * 1_000_000, "limit of 1 MB", id="large"),
    ],
)
def test_faulty_files(case_file, body, message):
    assert message in refusal(case_file(body))


def test_a_case_that_cannot_be_found(case_file, tmp_path):
    assert "hybrid-caes" in refusal("hybrid")
    assert "cannot be read" in refusal(tmp_path)
    assert "which case it builds on" in refusal(case_file(header=""))
    assert "not a known plant" in refusal(case_file(header='plant = "windmill"'))


@pytest.mark.parametrize("name", builtin_cases())
def test_builtin_cases_load(name):
    case = load_case(name)
    assert (case.name, case.builtin, case.given) == (name, name, frozenset())
    assert case.description
