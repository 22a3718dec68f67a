"""The example notebook, in a real kernel, in an empty folder and with an empty home."""

import os
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import emberflow

NOTEBOOK = Path(__file__).parents[2] / "examples" / "cavern_study.ipynb"
_CHECKS = """
import sys
assert (rows["status"] == "ok").all()
lowest = rows["coe [GBP/kWh]"].min()
assert lowest * 0.999 < best.results["coe"].value <= lowest < pipe.results["coe"].value
assert "matplotlib.pyplot" not in sys.modules or not sys.modules["matplotlib.pyplot"].get_fignums()
"""


@pytest.mark.unit
def test_it_is_stored_without_outputs():
    notebook = nbformat.read(NOTEBOOK, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)


@pytest.mark.integration
@pytest.mark.solver
def test_each_cell_shows_one_thing_and_prints_nothing(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells.append(nbformat.v4.new_code_cell(_CHECKS))
    own = {"HOME": str(tmp_path), "PYTHONPATH": str(Path(emberflow.__file__).parents[1])}
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path), env=os.environ | own)

    for cell in cells:
        *erased, shown = cell.outputs
        progress_lines = [{"text/plain": ""}] * ("progress=True" in cell.source)
        assert [output.get("data", output) for output in erased] == progress_lines
        kind = "image/png" if "plot(" in cell.source else "text/html"
        assert set(shown.data) == {"text/plain", "image/svg+xml" if "_diagram" in cell.source else kind}
        assert len(shown.data["text/plain"]) < 1000
