"""The page and the workbook as files."""

import json
import math
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from openpyxl import load_workbook
from sample_result import RESULT
from typer.testing import CliRunner

from emberflow import InputError, load_result
from emberflow.cli import app
from emberflow.reporting.folder import check_folder, write_folder
from emberflow.reporting.json_format import result_json
from emberflow.reporting.plots import draw
from emberflow.studies.result import Chart, Quantity, Table, about

pytestmark = pytest.mark.component

TEXT = "=cmd|<script>alert(1)</script>$x^$\x00\udc80"
AS_SHOWN = TEXT[:-2] + "  "


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts.append(text.strip())

    def sections(self):
        return [value for name, value in self.attributes if name == "id"]


def test_users_text_stays_text_and_the_page_stands_alone(tmp_path):
    table = Table(
        TEXT, [(TEXT, TEXT), ("y", "kW"), ("said", "")], [[0.5, math.nan, "#N/A"], [1.5, 2.0, TEXT]]
    )
    result = replace(
        RESULT,
        case=TEXT,
        description="long " * 20_000,
        warnings=[TEXT],
        tables={"a/b:[c]" * 9: table},
        charts={"plot": Chart(TEXT, "a/b:[c]" * 9, TEXT, ("y",))},
        streams={TEXT: {"mass_flow": Quantity(1.0, "kg/s")}},
        flowsheet={"units": {"a": TEXT}, "streams": {TEXT: [None, "a"]}},
        energy={"unit": "kW", "flows": [["input", TEXT, 1.0], ["heat", TEXT, 1.0]]},
        provenance={"command": TEXT, "case_file": "</pre><script>"},
    )
    write_folder(result, tmp_path)
    page = Page(tmp_path / "report.html")
    assert not page.tags & {"script", "link", "iframe", "object", "a"}
    assert {value[:5] for name, value in page.attributes if name in ("src", "href")} == {"data:"}
    assert not re.search(r"url\(|@import", " ".join(page.texts))
    assert {AS_SHOWN.strip(), "</pre><script>"} <= set(page.texts)
    book = load_workbook(tmp_path / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert {AS_SHOWN, "=1+1", "#N/A"} <= {cell.value for cell in cells}
    assert max(len(str(cell.value)) for cell in cells) < 32_767


def test_a_long_table_is_cut_on_the_page_and_whole_in_the_workbook(tmp_path):
    table = Table("Hours", [("hour", ""), ("power", "kW")], [[n, n + 0.25] for n in range(300)])
    study = {"kind": "dispatch", "tables": ["hours"]}
    result = replace(RESULT, tables={"hours": table}, streams={}, study=study, **about(RESULT))
    write_folder(result, tmp_path)
    assert load_result(tmp_path) == result
    page = Page(tmp_path / "report.html")
    assert any("first 24 of 300 rows" in text for text in page.texts)
    assert page.sections()[:6] == ["warnings", "study", "design", "flowsheet", "capital", "cash-flow"]
    assert not {"energy", "exergy"} & set(page.sections())
    book = load_workbook(tmp_path / "report.xlsx")
    assert list(book["Hours"].values) == [("hour", "power [kW]"), *map(tuple, table.rows)]
    assert book["Hours"].freeze_panes == "B2"
    assert [cell.value for cell in book["Results"][3]] == ["total_efficiency", 0.38123, None]
    assert book["Results"]["B3"].number_format == "0.00%"


def test_edited_reports_are_refused_before_a_solve_and_kept(tmp_path):
    write_folder(RESULT, tmp_path)
    check_folder(tmp_path)
    page, workbook = tmp_path / "report.html", tmp_path / "report.xlsx"
    page.write_bytes(page.read_bytes().replace(b"too thin", b"adequate"))
    load_workbook(workbook).save(workbook)
    before = page.read_bytes(), workbook.read_bytes()
    for attempt in (check_folder, lambda folder: write_folder(RESULT, folder)):
        with pytest.raises(InputError, match=r"report\.html, report\.xlsx"):
            attempt(tmp_path)
    assert (page.read_bytes(), workbook.read_bytes()) == before


def test_a_result_saved_before_there_were_reports_opens(tmp_path):
    later = ("description", "flowsheet", "energy", "provenance", "design")
    document = {key: part for key, part in json.loads(result_json(RESULT)).items() if key not in later}
    (tmp_path / "result.json").write_text(json.dumps(document))
    assert load_result(tmp_path) == RESULT


@pytest.mark.solver
def test_a_sweep_has_a_report_though_its_own_point_has_no_solution(tmp_path):
    def sweep(*more):
        options = ["--set", "fuel.moisture=0.9", "--vary", "fuel.moisture=0.1,0.2"]
        return CliRunner().invoke(app, ["sweep", "gasifier", *options, "--out", tmp_path / "s.csv", *more])

    assert "nearest is dry_H2" in sweep("--plot", "dry_H2x").stderr
    (tmp_path / "s.xlsx").write_text("mine")
    assert sweep().exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("s.xlsx", "mine")]
    (tmp_path / "s.xlsx").unlink()
    assert sweep().exit_code == 0
    assert any("design point is not shown" in text for text in Page(tmp_path / "s.html").texts)
    rows = list(load_workbook(tmp_path / "s.xlsx")["Rows"].values)
    assert [row[:2] for row in rows] == [("fuel.moisture", "status"), (0.1, "ok"), (0.2, "ok")]


def test_a_thinned_line_keeps_its_spikes():
    rows = [[n, {777: 9.0, 5001: -4.0}.get(n, 1.0)] for n in range(8760)]
    figure = draw(Chart("", "", "hour", ("power",)), Table("", [("hour", ""), ("power", "kW")], rows))
    points = figure.axes[0].lines[0].get_xydata().tolist()
    assert len(points) < 2000
    assert all(point in points for point in ([0, 1], [777, 9], [5001, -4], [8759, 1]))
