import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sample_result import RESULT

from emberflow import EmberflowError, InputError, load_result
from emberflow.reporting.folder import check_folder, write_folder
from emberflow.reporting.json_format import failure_json, result_json
from emberflow.reporting.summary import summary
from emberflow.studies.result import Quantity, Table

pytestmark = pytest.mark.unit


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_summary_is_readable_and_in_order():
    text = " ".join(summary(RESULT).split())
    expected = ["[bold]Köln", "coe 0.3000 GBP/kWh", "npv -2,144,062 GBP", "irr none", "38.12 %", "Streams"]
    expected += ["78.00", "-store 613,053", "mass 1.0e-12", "synthetic", "too thin", "iterations: 7"]
    places = [text.index(words) for words in expected]
    assert places == sorted(places)
    assert "\x1b" not in text
    assert "Cash flow" not in text


def test_wide_tables_lose_nothing():
    columns = [("item", ""), *((f"a_long_heading_{n}", "kW") for n in range(12)), ("basis", "")]
    table = Table("Wide", columns, [["fan", *(100.0 + n for n in range(12)), "word " * 40]])
    text = summary(replace(RESULT, tables={"wide": table}))
    assert max(map(len, text.splitlines())) <= 100
    assert all(f"{100 + n}.0" in text for n in range(12))
    assert text.count("word") == 40


def test_a_composition_is_shown_where_it_changes():
    streams = {name: {"y_N2": Quantity(y)} for name, y in (("air", 0.78), ("hot", 0.78), ("flue", 0.7))}
    text = " ".join(summary(replace(RESULT, streams=streams)).split())
    assert "air 78.00 flue 70.00" in text


def test_json_is_strict():
    odd = {"nan": Quantity(math.nan), "count": Quantity(np.int64(3)), "path": Quantity(Path("a.csv"))}
    document = json.loads(result_json(replace(RESULT, results=odd)))
    assert (document["format"], document["status"]) == (1, "ok")
    assert document["inputs"]["engine.power"] == {"value": 300.0, "unit": "kW"}
    assert [entry["value"] for entry in document["results"].values()] == [None, 3, "a.csv"]


def test_a_saved_result_opens_whole(tmp_path):
    write_folder(RESULT, tmp_path / "new" / "out")
    assert load_result(tmp_path / "new" / "out") == RESULT
    (tmp_path / "piped.json").write_text(result_json(RESULT), encoding="utf-16")
    assert load_result(tmp_path / "piped.json") == RESULT


@pytest.mark.parametrize(
    ("text", "message"),
    [(failure_json("Too wet."), "Too wet"), ('{"format": 2}', "format 2"), ("[1", "not a complete")],
)
def test_files_that_hold_no_result(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_result(tmp_path)


def test_csv_keeps_numbers_exact_and_text_inert(tmp_path):
    write_folder(RESULT, tmp_path)
    assert ["coe", repr(0.1 + 0.2), "GBP/kWh"] in rows(tmp_path / "results.csv")
    assert ["npv", "-2144062.4", "GBP"] in rows(tmp_path / "results.csv")
    assert ["fuel.name", "'=1+1", ""] in rows(tmp_path / "inputs.csv")
    assert rows(tmp_path / "capital.csv")[:2] == [["item", "cost [GBP]"], ["'-store", "613053.2"]]
    assert rows(tmp_path / "streams.csv")[2] == ["air", "4.2", "", "70.0", "0.78"]


def test_a_second_run_clears_its_own_tables_only(tmp_path):
    write_folder(RESULT, tmp_path)
    (tmp_path / "mine.csv").write_text("mine")
    (tmp_path / "capital.csv").write_text("now mine too")
    write_folder(replace(RESULT, tables={}, streams={}), tmp_path)
    written = {"result.json", "results.csv", "inputs.csv", "report.html", "report.xlsx"}
    assert set(contents(tmp_path)) == written | {"mine.csv", "capital.csv"}


@pytest.mark.parametrize("name", ["result.json", "inputs.csv", "capital.csv"])
def test_other_peoples_files_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=name):
        write_folder(RESULT, tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_write_that_fails_midway_is_undone(tmp_path, monkeypatch):
    write_folder(RESULT, tmp_path)
    before, move = contents(tmp_path), Path.replace

    def locked(source, target):
        if source.name == "cash_flow.csv" and target.parent == tmp_path:
            raise PermissionError(13, "in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(EmberflowError, match="in use"):
        write_folder(replace(RESULT, results={}), tmp_path)
    assert contents(tmp_path) == before


def test_checking_a_folder_leaves_nothing_behind(tmp_path):
    (tmp_path / "file").touch()
    check_folder(tmp_path / "new" / "out")
    for name in ("file", "file/out", "x" * 300):
        with pytest.raises(InputError, match="--out"):
            check_folder(tmp_path / name)
    assert set(contents(tmp_path)) == {"file"}
