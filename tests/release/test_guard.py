"""The guard lets additions pass, and notices each kind of break."""

import pytest
from release.case_record import departures
from release.interface_record import breaks, command_breaks, describe, owner_breaks

pytestmark = pytest.mark.unit


@pytest.mark.parametrize(
    ("later", "is_broken"),
    [
        (lambda case, size=1, *, solver="auto": 0, False),
        (lambda case, size=1, extra=2, *, solver="auto", quiet=False: 0, False),
        (lambda case=None, size=1, solver="auto", **more: 0, False),
        (lambda name, size=1, *, solver="auto": 0, True),
        (lambda case, extra=2, size=1, *, solver="auto": 0, True),
        (lambda case, *, size=1, solver="auto": 0, True),
        (lambda case, /, size=1, *, solver="auto": 0, True),
        (lambda case, size, *, solver="auto": 0, True),
        (lambda case, size=2, *, solver="auto": 0, True),
        (lambda case, size=1: 0, True),
        (lambda case, size=1, *, solver="auto", quiet: 0, True),
        (3.0, True),
    ],
)
def test_signatures(later, is_broken):
    released = describe(lambda case, size=1, *, solver="auto": 0)
    assert bool(breaks(released, describe(later))) == is_broken


def test_a_correction_excuses_a_default_but_not_a_lost_name():
    recorded = {
        "indent": describe(lambda text, prefix: 0),
        "wrap": describe(lambda text, width=1: 0),
        "x": {},
    }
    assert owner_breaks("textwrap", recorded).keys() == {"wrap", "x"}
    assert owner_breaks("textwrap", recorded, ["*"]) == {"x": ["is gone"]}


@pytest.mark.parametrize(
    ("later", "corrected", "faults"),
    [
        ({"power": [100.00001, "kW"], "residual": [-3e-11, ""], "new": [1.0, ""]}, [], 0),
        ({"power": [100.001, "kW"], "residual": [1e-3, ""]}, [], 2),
        ({"power": [None, "kW"], "residual": [float("nan"), ""]}, [], 2),
        ({"power": [90.0, "kW"], "residual": [0.0, ""]}, ["pow*"], 0),
        ({"power": [100.0, "MW"]}, ["*"], 2),
    ],
)
def test_values(later, corrected, faults):
    released = {"power": [100.0, "kW"], "residual": [1e-15, ""]}
    assert len(departures(released, later, corrected=corrected)) == faults


def test_flags():
    use = {"required": False, "takes_value": True, "repeatable": True, "default": "auto"}
    assert command_breaks({"--set": use}, {"--set": use, "--new": use}) == []
    assert command_breaks({"--set": use}, {"--new": use | {"required": True}}) == [
        "--set is gone",
        "--new is now required",
    ]
    for change in ({"takes_value": False}, {"repeatable": False}, {"default": "ipopt"}):
        assert command_breaks({"--set": use}, {"--set": use | change})
