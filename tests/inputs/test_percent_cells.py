"""A workbook holds 0.3 in a cell that it shows as 30%."""

import openpyxl
import pytest

from emberflow.errors import InputError
from emberflow.flowsheets.inputs.engine_curve import read_efficiency_file
from emberflow.inputs.user_tables.demand import read_demand
from emberflow.inputs.user_tables.series import read_series
from emberflow.studies.calibration.runs import read_runs
from emberflow.studies.case import load_case
from emberflow.studies.sweeps.request import read_points

pytestmark = pytest.mark.unit

UNITS = ["", " [%]", " [-]"]


@pytest.fixture
def workbook(tmp_path):
    def workbook(headings, rows, number_format="0.0%"):
        """Floats get the format, and whole numbers stay plain."""
        book = openpyxl.Workbook()
        for row in (headings, *rows):
            book.active.append(row)
            for cell, value in zip(book.active[book.active.max_row], row, strict=True):
                if isinstance(value, float):
                    cell.number_format = number_format
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return workbook


@pytest.mark.parametrize("unit", UNITS)
def test_sweep_points(workbook, unit):
    points = read_points(
        load_case("gasifier"), None, workbook([f"fuel.moisture{unit}"], [[0.005], [0.12345]])
    )
    assert [row[0] for row in points.rows] == pytest.approx([0.005, 0.12345])


@pytest.mark.parametrize("unit", UNITS)
def test_engine_points(workbook, unit):
    path = workbook([f"sf{unit}", f"efficiency{unit}"], [[0.0, 0.33], [0.005, 0.31], [1.0, 0.24]])
    assert read_efficiency_file(path) == [(0, 0.33), (0.005, 0.31), (1, 0.24)]


@pytest.mark.parametrize("unit", UNITS)
def test_measured_runs(workbook, unit):
    headings = [name + unit for name in ("moisture", "ER", "CO", "CH4")]
    (run,), _ = read_runs(load_case("gasifier"), workbook(headings, [[0.16, 0.3, 0.2, 0.009]]))
    inputs = run.case.inputs
    assert (inputs.fuel.moisture, inputs.gasifier.equivalence_ratio) == pytest.approx((0.16, 0.3))
    assert run.measured == pytest.approx({"CO": 0.2, "CH4": 0.009})


@pytest.mark.parametrize(("unit", "given"), [*((unit, None) for unit in UNITS), ("", "pu"), ("", "%")])
def test_wind(workbook, unit, given):
    path = workbook(["hour", f"wind{unit}"], [[0, 0.004], [1, 0.008]])
    assert read_series(path, "wind", unit=given, rated_power=1000).values == pytest.approx([4, 8])


@pytest.mark.parametrize(
    ("number_format", "held"),
    [("0%", 0.3), ("[Red]0.00\\ %;-0%", 0.3), ('0" %"', 30.0), ("0\\%", 30.0), ("0_%", 30.0)],
)
def test_the_sign_may_only_be_a_label_and_plain_cells_follow_the_heading(workbook, number_format, held):
    path = workbook(["wind [%]"], [[held], [40]], number_format)
    assert read_series(path, "wind", rated_power=100).values == pytest.approx([30, 40])


def test_percentages_under_another_unit_are_refused(workbook):
    readers = {
        "power [kW]": read_demand,
        "price [GBP/kWh]": lambda path: read_series(path, "price"),
        "wind [MW]": lambda path: read_series(path, "wind"),
        "engine.power [kW]": lambda path: read_points(load_case("hybrid-caes"), None, path),
    }
    for heading, read in readers.items():
        with pytest.raises(InputError, match=r"row 2: .*30 ?%"):
            read(workbook([heading], [[0.3]] * 24))
