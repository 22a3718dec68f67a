import os
import sys

import pytest

from emberflow.runtime.progress import counted, progress, shown, watched_by

pytestmark = pytest.mark.unit


def test_a_counted_stage_hides_the_stages_of_its_steps():
    seen = []
    with watched_by(lambda *said: seen.append(said)):
        with counted("Points", 3, done=1) as advance:
            progress("Building")
            advance(2)
        progress("Writing")
    progress("Unwatched")
    assert seen == [("Points", 1, 3), ("Points", 3, 3), ("Writing", None, None)]


def test_nothing_is_shown_off_a_terminal(capfd):
    with shown():
        progress("Solving", 1, 2)
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_shows_each_stage_and_gets_its_cursor_back(monkeypatch):
    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with os.fdopen(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with pytest.raises(KeyboardInterrupt), shown():
            progress("Points [a]", 1, 4)
            progress("Writing")
            raise KeyboardInterrupt
        print("end", file=stream, flush=True)
        text = b""
        while b"end" not in text:
            text += os.read(screen, 1 << 16)
    os.close(screen)
    assert all(part in text for part in (b"Points [a]", b"1/4", b"Writing", b"\x1b[?25h"))
