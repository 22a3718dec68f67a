"""One screen of `run`, shares in per cent, and the merged warning of parallel units."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from cli.test_commands import PROGRAM
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from sample_result import RESULT

from emberflow.costing.ranges import SizeRange, merge_parallel
from emberflow.flowsheets.tables import plain_columns
from emberflow.reporting.conversions import plotted_in_per_cent
from emberflow.reporting.rounding import rounded_tables
from emberflow.reporting.screen import screen
from emberflow.reporting.summary import summary
from emberflow.studies.result import Chart, Quantity, Result, Table

pytestmark = pytest.mark.component


@given(
    st.integers(0, 60),
    st.lists(st.sampled_from(["Short.", "A long doubt. " * 40, "炉" * 150, "a\nb\x1b[2J"]), max_size=40),
    st.integers(80, 200),
    st.integers(24, 70),
    st.booleans(),
)
def test_it_fits_and_accounts_for_every_warning(count, warnings, columns, lines, is_costed):
    results = {f"power_{'x' * n}": Quantity(1.5 * n, "kW") for n in range(count)}
    rows = [[f"Item {n} " * n, 1000.0 * n, n / 190] for n in range(20)]
    tables = {"capital": Table("", [("item", ""), ("cost", "GBP"), ("share", "")], rows)} if is_costed else {}
    result = Result("case", {}, results, tables=tables, warnings=warnings, headline=list(results))
    text = screen(result, columns, lines)
    assert len(text.splitlines()) <= lines - 2
    assert max(map(cell_len, text.splitlines())) < columns
    assert "--full" in text.splitlines()[-1]
    assert ("Item 19" in text) == is_costed
    hidden = sum(map(int, re.findall(r"(\d+) not shown", text)))
    assert text.count("\n  !") + hidden == len(warnings)


@pytest.mark.parametrize("options", [[], ["--full"]])
def test_a_terminal_gets_one_screen_unless_it_asks_for_all(options):
    ours, theirs = pytest.importorskip("pty").openpty()
    paths = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    environment = os.environ | {"PYTHONPATH": paths, "COLUMNS": "80", "LINES": "24", "PYTHONUTF8": "1"}
    command = [sys.executable, "-c", PROGRAM, "run", "gasifier", "--units", "C", *options]
    subprocess.run(command, stdout=theirs, stderr=subprocess.DEVNULL, env=environment, check=True, timeout=60)
    os.write(theirs, b"\0")
    printed = b""
    while not printed.endswith(b"\0"):
        printed += os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    expected = summary(RESULT, "C") if options else screen(RESULT, units="C")
    assert printed[:-1].decode().splitlines() == expected.splitlines()


def test_a_study_shows_shares_in_per_cent_and_its_multipliers_follow():
    compared = [["total_efficiency", 0.4, 0.5, ""], ["fuel_ratio", 1.1, 1.2, ""]]
    active = [["fuel.moisture", 0.1, "", -0.2, "1"], ["gas_temperature", 1000.0, "K", -0.0003, "1 per K"]]
    tables = {
        "results_compared": Table("", plain_columns("result", "before", "after", "unit"), compared),
        "active": Table("", plain_columns("name", "bound", "unit", "multiplier", "multiplier_unit"), active),
    }
    result = Result("case", {}, {"total_efficiency": Quantity(0.5)}, tables=tables)
    shown = rounded_tables(replace(result, study={"objective": "total_efficiency"}))
    assert shown["results_compared"].rows == [["total_efficiency", 40, 50, "%"], ["fuel_ratio", 1.1, 1.2, ""]]
    assert shown["active"].rows == [
        ["fuel.moisture", 10, "%", -0.2, "% per %"],
        ["gas_temperature", 1000, "K", pytest.approx(-0.03), "% per K"],
    ]


def test_a_studys_plot_shows_shares_in_per_cent():
    table = Table("", [("coe", "GBP/kWh"), ("total_efficiency", "")], [[0.1, 0.5], [0.2, None]])
    shown = plotted_in_per_cent(Chart("", "front", "coe", ("total_efficiency",)), table)
    assert (shown.columns[1], shown.rows) == (("total_efficiency", "%"), [[0.1, 50], [0.2, None]])


def test_items_priced_as_parallel_units_share_one_warning():
    area = SizeRange("area", "m^2", (1, 1000), largest=1000)
    power = SizeRange("shaft power", "kW", (149, 20000), assumed=False, largest=20000)
    small = f"Trim: {area.warning(0.5)}"
    large = [f"Cooler: {area.warning(3000)}", f"Fan: {power.warning(80000)}", f"HX: {area.warning(12000)}"]
    assert merge_parallel([small, large[0]]) == [small, large[0]]
    assert merge_parallel([large[0], small, *large[1:]]) == [
        "3 items are too large for their cost correlations, and priced as parallel units. By area (assumed "
        "range: 1 to 1,000 m^2): Cooler, 3,000 m^2 as 3.0 units; HX, 12,000 m^2 as 12.0 units. By shaft "
        "power (range taken: 149 to 20,000 kW): Fan, 80,000 kW as 4.0 units.",
        small,
    ]
