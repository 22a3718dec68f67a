"""A wrong flowsheet is refused in the file's own terms."""

import copy
import random
import tomllib
from pathlib import Path

import pytest

import emberflow
from emberflow.errors import InputError
from emberflow.flowsheets.loader.reading import read_flowsheet

CAES = (Path(__file__).parent / "wired_caes.toml").read_text()
SHARE = 'half = {{ like = "charge", given = {{ "{}" = "50 %" }} }}\n[sections]'


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('exhaust = "expander ->"', "", "its port outlet is loose"),
        ("intake -> compressor", "intake -> compresor", "names no section"),
        ('"cooler",', '"cooler", fluid = "water",', 'gives "air", but cooler.1 takes "water"'),
        ('"cooler",', '"chiller",', "is unknown"),
        ('"cooler",', '"cooler", aproach = 1,', "The nearest is approach"),
        ('"cooler",', '"cooler", cost = { a = 1 },', "cannot be costed"),
        ('power = "1 MW"', 'power = "1 MW", pressure_ratio = 9', "Too many inputs"),
        (', power = "1 MW"', "", "Too few inputs"),
        ('"1 MW"', '"1 bar"', "cannot be converted"),
        ("[costs]", '[compressor]\npower = "2 MW"\n[costs]', "given twice"),
        ("/ air_store_volume", "/ nothing", "is no input, result or variable"),
        ("energy_density =", "npv =", "the costing has that result"),
        ("kWh/m^3", "foo", "foo"),
        ("/ air_store_volume", "/ 0", "divides by zero"),
        ("/ air_store_volume", "* sqrt", "cannot be read as a formula"),
        ("[results]", '[equations]\ne = "1 = 1"\n[results]', "names nothing"),
        ("[results]", "[results]\n" + "".join(f'r{n} = "1"\n' for n in range(200)), "at most 200"),
        ("[sections]", SHARE.format("compresor.power"), "sets nothing in charge"),
        ("[sections]", SHARE.format("expander.efficiency"), "sets nothing in charge"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_refused_with_its_line(old, new, words, tmp_path, caplog):
    assert old in CAES
    (path := tmp_path / "plant.toml").write_text(CAES.replace(old, new))
    with pytest.raises(InputError, match=r"line \d+") as refusal:
        emberflow.run(path)
    assert words in str(refusal.value)
    assert "Traceback" not in caplog.text


def entries(table):
    for key, inner in table.items():
        yield table, key
        if isinstance(inner, dict):
            yield from entries(inner)


def test_values_of_wrong_types_give_input_errors_only():
    wrong = [0, -1, 1.5, True, "", "x", "= (", "3 foo", [], [1], [{}], {}, {"_a": 1}, {"value": []}]
    document, chance, refused = tomllib.loads(CAES) | {"inputs": {"x": "2 bar"}}, random.Random(1), 0
    for _ in range(300):
        spoiled = copy.deepcopy(document)
        table, key = chance.choice(list(entries(spoiled)))
        table[key] = chance.choice(wrong)
        try:
            read_flowsheet(spoiled, {"": "plant.toml"})
        except InputError:
            refused += 1
    assert refused > 100
