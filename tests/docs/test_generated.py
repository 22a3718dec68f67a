"""What the manual's scripts write is current."""

import runpy

import pytest
from docs.manual import PAGES, ROOT, page_name
from release.promises import builtin_result

import emberflow
from emberflow.cli.options import read_overrides

TABLES = runpy.run_path(str(ROOT / "scripts" / "write_result_tables.py"))
SOLVED = [page for page in PAGES if "\n<!-- solved -->\n" in page.read_text(encoding="utf-8")]


def as_it_stands(solve):
    """A change to a model moves its built-in case too, so only those are solved. Beds take too long."""
    emberflow.load_case(solve.case, read_overrides(list(solve.settings)))
    is_costly = solve.settings or solve.is_optimum or solve.case.endswith("-beds")
    return None if is_costly else builtin_result(solve.case)


@pytest.mark.integration
@pytest.mark.solver
@pytest.mark.parametrize("page", SOLVED, ids=page_name)
def test_tables_of_results_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert text.count("\n<!-- solved -->\n") == text.count("\n<!-- solved -->\n\n|")
    assert TABLES["rewritten"](text, as_it_stands) == text, f"Run scripts/write_result_tables.py {page}"


@pytest.mark.integration
@pytest.mark.solver
def test_a_stale_figure_is_rewritten():
    stale = "<!-- solved -->\n\n| Case | `carbon_conversion`, % |\n|---|---|\n| `gasifier` | 99.9 |\n"
    assert TABLES["rewritten"](stale, as_it_stands) == stale.replace("99.9", "100.0")


@pytest.mark.unit
def test_the_list_of_unchecked_values_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_unchecked_values.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "Run that script"
