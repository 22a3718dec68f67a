"""`help()` on any unit gives its ports, what to fix, and an example that prints what it says."""

import doctest

import pytest
from pyomo.environ import Block

from emberflow import unit_models as models
from emberflow.property_packages import GasProperties

UNITS = [name for name in models.__all__ if Block in getattr(getattr(models, name), "__mro__", ())]


@pytest.mark.component
@pytest.mark.solver
@pytest.mark.parametrize("name", UNITS)
def test_the_example_runs_and_every_port_is_named(name):
    text = getattr(models, name).__doc__
    example, report = doctest.DocTestParser().get_doctest(text, {}, name, None, 0), []
    assert "\nFix " in text and any(character.isdigit() for character in example.examples[-1].want)
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    unit, ports = example.globs["unit"], text[text.index("\nPorts: ") : text.index("\nFix ")]
    assert isinstance(unit, getattr(models, name))
    assert all(f"`{port.local_name}`" in ports for port in unit.ports())
    assert not unit.warnings() + [limit.describe() for limit in unit.limits() if limit.is_broken()]


@pytest.mark.unit
@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"flow": 1}, "has no flow; it has flow_mol_comp"),
        ({"flow_mol_comp": {"He": 1}}, "has no He; it has N2, O2"),
        ({"flow_mol_comp": 1}, "needs a figure by name"),
        ({"pressure": {"N2": 1}}, "give one number"),
    ],
)
def test_feed_refuses_what_the_port_does_not_carry(state, message):
    m = models.new_model(gas=GasProperties(components=["N2", "O2"]))
    m.fs.unit = models.Throttle(property_package=m.fs.gas)
    with pytest.raises(ValueError, match=message):
        models.feed(m.fs.unit.inlet, **state)
