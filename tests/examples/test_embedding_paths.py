import ast
from importlib import import_module
from pathlib import Path

import pytest
import unit_harness as h
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.environ import value

from emberflow import unit_models


def public_definitions(package):
    """The blocks declared in a package, other than states, and its costing methods."""
    for path in Path(package.__file__).parent.rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("cost_"):
                yield node.name
            for call in node.decorator_list if isinstance(node, ast.ClassDef) else ():
                if (
                    ast.unparse(call).startswith(("declare_process_block_class", "declare_unit"))
                    and not call.keywords
                ):
                    yield call.args[0].value


@pytest.mark.unit
@pytest.mark.parametrize("name", ["unit_models", "property_packages", "costing"])
def test_everything_declared_imports_from_the_short_path(name):
    package = import_module(f"emberflow.{name}")
    declared = set(public_definitions(package))
    assert len(declared) >= 7
    assert declared <= set(package.__all__)
    assert all(hasattr(package, exported) for exported in package.__all__)


@pytest.mark.component
@pytest.mark.solver
def test_an_air_intake_works_alone():
    m = h.flowsheet()
    m.fs.unit = unit = unit_models.AirIntake(property_package=m.fs.gas)
    h.fix(unit, dry_flow=10, relative_humidity=0.5)
    unit.outlet.temperature.fix(298.15)
    unit.outlet.pressure.fix(101325)
    assert degrees_of_freedom(m) == 0
    h.solved(m)
    h.assert_scaler_works(unit)
    # Water boils at 3170 Pa at 25 C (steam tables).
    assert value(unit.outlet_state[0].mole_frac_comp["H2O"]) == pytest.approx(0.5 * 3170 / 101325, rel=1e-3)
