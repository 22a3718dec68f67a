"""The air path against TESPy, whose air is CoolProp's real gas."""

import pytest
from plant_checks import values
from pytest import approx
from tespy.components import Compressor, Sink, Source, Turbine
from tespy.connections import Connection
from tespy.networks import Network

import emberflow

pytestmark = [pytest.mark.integration, pytest.mark.solver]


@pytest.fixture(scope="module")
def result():
    return emberflow.run("hybrid-caes-2018")


def tespy_stage(machine, efficiency, inlet, outlet):
    """Shaft power in kW and outlet temperature of one stage between our pressures, from our inlet."""
    network, stage = Network(iterinfo=False), machine("stage", eta_s=efficiency)
    feed = Connection(Source("in"), "out1", stage, "in1")
    exit_ = Connection(stage, "out1", Sink("out"), "in1")
    network.add_conns(feed, exit_)
    feed.set_attr(
        fluid={"air": 1},
        m=inlet["mass_flow"].value,
        T=inlet["temperature"].value,
        p=inlet["pressure"].value * 1e5,
    )
    exit_.set_attr(p=outlet["pressure"].value * 1e5)
    network.solve("design")
    return abs(stage.P.val_SI) / 1e3, exit_.T.val_SI


def test_compression(result):
    inlets = ["air_intake", *(f"compressor_{n}_in" for n in (2, 3, 4))]
    outlets = [result.streams[f"compressor_{n}_out"] for n in (1, 2, 3, 4)]
    stages = [
        tespy_stage(Compressor, 0.85, result.streams[i], o) for i, o in zip(inlets, outlets, strict=True)
    ]
    assert stages[0][0] == approx(990 / 4, rel=1e-3), "near 1 bar, air is ideal"
    assert sum(power for power, _ in stages) == approx(990, rel=0.005)
    assert [kelvin for _, kelvin in stages] == approx([o["temperature"].value for o in outlets], abs=2)


def test_expansion(result):
    ends = [(result.streams[f"expander_{n}_in"], result.streams[f"expander_{n}_out"]) for n in (1, 2, 3)]
    stages = [tespy_stage(Turbine, 0.88, *pair) for pair in ends]
    assert 0.97 * sum(power for power, _ in stages) == approx(values(result)["expander_power"], rel=0.005)
    assert [kelvin for _, kelvin in stages] == approx([o["temperature"].value for _, o in ends], abs=2)
