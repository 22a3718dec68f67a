"""Reading the manual's pages, and following them as a user would. docs/architecture.md states the rules."""

import io
import re
import shlex
import sys
import tomllib
from contextlib import redirect_stdout
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from typer.main import get_command
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.cli.options import read_overrides
from emberflow.studies.case import builtin_cases

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = get_command(app)
_FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_SUFFIXES = {"toml": "toml", "csv": "csv", "python": "py"}
_PLACEHOLDER = re.compile(r"[A-Z_]{3,}(\.\w+|=.*)?|[A-Z]|\.\.\.")
_NUMBER = re.compile(r"-?\d[\d,]*(?:\.(\d+))?")


class Block(NamedTuple):
    language: str
    text: str
    line: int
    lead: str
    """The paragraph above it; empty if another block is."""

    @property
    def file_name(self):
        names = re.findall(rf"`([\w-]+\.{_SUFFIXES.get(self.language)})`", self.lead)
        return names[-1] if names and self.lead.endswith(":") else None


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return _FENCE.sub("", page.read_text(encoding="utf-8"))


def blocks(page):
    text, end, found = page.read_text(encoding="utf-8"), 0, []
    for fence in _FENCE.finditer(text):
        lead = text[end : fence.start()].strip().rpartition("\n\n")[2]
        found.append(Block(fence[1], fence[2], text.count("\n", 0, fence.start()) + 1, lead))
        end = fence.end()
    assert "```" not in prose(page), f"{page} has a fence that is indented or not closed"
    return found


def commands(block):
    """Each command of a shell block, with the output shown below it."""
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        return [part.partition("\n")[::2] for part in re.split(r"(?m)^\$ ", text)[1:]]
    return [(line, "") for line in text.splitlines() if shlex.split(line, comments=True)]


def shows(shown, printed):
    """Whether each stretch of `shown`, between its `...` lines, comes in turn in `printed`."""
    lines, start = [line.split() for line in printed.splitlines() if line.strip()], 0
    for stretch in re.split(r"(?m)^\s*\.\.\.\s*$", shown):
        wanted = [line.split() for line in stretch.splitlines() if line.strip()]
        places = range(start, len(lines) - len(wanted) + 1)
        place = next((n for n in places if all(map(_same_line, wanted, lines[n:]))), None)
        if place is None:
            return False
        start = place + len(wanted)
    return True


def _same_line(shown, printed):
    return len(shown) == len(printed) and all(map(_same_word, shown, printed))


def _same_word(shown, printed):
    number = _NUMBER.fullmatch(shown)
    if not (number and _NUMBER.fullmatch(printed)):
        return shown == printed
    ours, theirs = (float(word.replace(",", "")) for word in (shown, printed))
    # Another machine may round the other way.
    last_digit = 1.01 * 10 ** -len(number[1]) if number[1] else 0
    return abs(ours - theirs) <= max(last_digit, 1e-6 * abs(ours))


def is_run(line):
    words = shlex.split(line, comments=True)
    is_slow = "# takes" in line or words[1:2] == ["validate"]
    is_incomplete = "--scheduler" in words or any(map(_PLACEHOLDER.fullmatch, words))
    return words[0] == "emberflow" and not (is_slow or is_incomplete)


def check_without_running(line):
    """Whatever the command names must exist."""
    program, *words = shlex.split(line, comments=True)
    if program == "emberflow":
        _check_arguments(words)
    elif program == "make":
        targets = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"))
        assert {word for word in words if "=" not in word} <= set(targets), line
    elif program in ("python", "pytest"):
        assert all((ROOT / word.partition("::")[0]).exists() for word in words if "/" in word), line
    else:
        assert program in ("pip", "dask", "idaes"), f"No rule checks: {line}"


def _check_arguments(words):
    named = bool(words) and not words[0].startswith("-")
    command = COMMANDS.commands[words[0]] if named else COMMANDS
    known = {"--help", *(name for parameter in command.params for name in parameter.opts)}
    assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, words
    if len(words) > 1 and words[1] in builtin_cases():
        given = [(option, word) for option, word in pairwise(words) if "=" in word]
        given = [(option, word) for option, word in given if not _PLACEHOLDER.fullmatch(word.split("=")[1])]
        case = emberflow.load_case(words[1], read_overrides([w for option, w in given if option == "--set"]))
        varied = {w.partition("=")[0] for option, w in given if option in ("--vary", "--choose", "--free")}
        assert varied <= case.inputs.flatten().keys(), words


class Reader:
    """Follows one page, in the working folder."""

    def __init__(self, page, monkeypatch):
        self.page, self.printed = page, ""
        # A real module, because IDAES's class decorator looks its caller up by name.
        self.module = ModuleType("manual_page")
        monkeypatch.setitem(sys.modules, self.module.__name__, self.module)

    def follow(self):
        earlier = None
        for block in blocks(self.page):
            try:
                if block.language == "text" and earlier == "python" and not block.lead:
                    assert shows(block.text, self.printed), f"It printed:\n{self.printed}"
                else:
                    self._take(block)
            except Exception as error:
                error.add_note(f"In the block at {page_name(self.page)}:{block.line}")
                raise
            earlier = block.language

    def _take(self, block):
        if block.file_name:
            Path(block.file_name).write_text(block.text, encoding="utf-8")
        if block.language == "python":
            self._execute(block)
        elif block.language == "toml":
            self._load(block)
        elif block.language in ("console", "sh"):
            for line, shown in commands(block):
                self._run(line, shown) if is_run(line) else check_without_running(line)
        else:
            assert block.language in ("text", "csv"), f"No rule checks a block of '{block.language}'"

    def _execute(self, block):
        code = compile("\n" * block.line + block.text, str(self.page), "exec")
        with redirect_stdout(io.StringIO()) as printed:
            exec(code, vars(self.module))
        self.printed = printed.getvalue()
        promised = "\n...\n".join(re.findall(r"  # prints (.*)", block.text))
        assert shows(promised, self.printed), f"It printed:\n{self.printed}"

    def _load(self, block):
        if "project" in tomllib.loads(block.text):  # part of a pyproject.toml
            return
        path = Path(block.file_name or f"line-{block.line}.toml")
        path.write_text(block.text, encoding="utf-8")
        emberflow.load_case(path)

    def _run(self, line, shown):
        words, saved = shlex.split(line, comments=True)[1:], None
        if words[-2:-1] == [">"]:
            *words, _, saved = words
        done = CliRunner().invoke(app, words, catch_exceptions=False)
        assert bool(done.exit_code) == shown.startswith("Error:"), f"{line}\n{done.output}"
        assert shows(shown, done.output), f"{line}\n{done.output}"
        if saved:
            Path(saved).write_text(done.stdout, encoding="utf-8")
