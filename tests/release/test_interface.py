"""A program or a command line that was written for the release still runs."""

import pytest
from release.interface_record import command_breaks, describe_commands, owner_breaks
from release.promises import changed, read_record
from release.samples import forget_samples

pytestmark = pytest.mark.component
NAMES, COMMANDS = read_record("names"), read_record("commands")


@pytest.fixture(scope="module", autouse=True)
def _free_the_models():
    yield
    forget_samples()


@pytest.mark.parametrize("owner", NAMES)
def test_names_keep_their_arguments_options_ports_and_units(owner):
    assert owner_breaks(owner, NAMES[owner], changed(owner)) == {}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_flags(command):
    assert command_breaks(COMMANDS[command], describe_commands()[command]) == []
