"""How far a study has got. Studies call `progress`, which does nothing unless someone is watching."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

Watcher = Callable[[str, int | None, int | None], None]

_REFRESH = 0.5  # s
_watcher: ContextVar[Watcher | None] = ContextVar("progress_watcher", default=None)


def progress(stage: str, done: int | None = None, total: int | None = None) -> None:
    """Say what is being done now and, if it can be counted, how many of its steps are finished."""
    if watcher := _watcher.get():
        watcher(stage, done, total)


@contextmanager
def watched_by(watcher: Watcher | None) -> Iterator[None]:
    """Send this thread's progress to `watcher`, or with None to nobody."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def counted(stage: str, total: int | None = None, done: int = 0) -> Iterator[Callable[[int], None]]:
    """A stage of many steps, and the function that adds to those done. The steps' own stages are hidden."""
    watcher = _watcher.get()

    def advance(steps: int) -> None:
        nonlocal done
        done += steps
        if watcher:
            watcher(stage, done, total)

    advance(0)
    with watched_by(None):
        yield advance


@contextmanager
def shown(wanted: bool = True) -> Iterator[None]:
    """Show progress on standard error, if that is a terminal or a notebook and nobody is watching yet."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not wanted or _watcher.get() or not (on_terminal or _in_kernel()):
        yield
        return
    with ExitStack() as cleanup, watched_by(_CellLine(cleanup) if _in_kernel() else _Line(cleanup)):
        yield


def _in_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _count(done: int | None, total: int | None) -> str:
    return "" if done is None else f"{done:,}" if total is None else f"{done:,}/{total:,}"


class _CellLine:
    """One line of text below a notebook's cell, erased at the end. Rich's bar would need ipywidgets."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._output: Any = None
        self._stage, self._due, self._process = "", 0.0, os.getpid()

    def __call__(self, stage: str, done: int | None, total: int | None) -> None:
        # A forked process must not write to the kernel's socket.
        if os.getpid() != self._process or (stage == self._stage and time.monotonic() < self._due):
            return
        self._stage, self._due = stage, time.monotonic() + _REFRESH
        line = {"text/plain": f"{stage} {_count(done, total)}".rstrip()}
        if self._output is None:
            self._output = import_module("IPython.display").display(line, raw=True, display_id=True)
            self._cleanup.callback(self._output.update, {"text/plain": ""}, raw=True)
        else:
            self._output.update(line, raw=True)


class _Line:
    """One line, which appears with the first stage and is erased at the end."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._bar: Any = None
        # A descriptor of its own, since Pyomo captures standard error while a solver runs.
        own = os.fdopen(os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="replace")
        self._file = cleanup.enter_context(own)

    def __call__(self, stage: str, done: int | None, total: int | None) -> None:
        bar = self._bar = self._bar or self._start()
        count = _count(done, total)
        task = bar.tasks[0]
        is_new = stage != task.description
        # `update` cannot take a total away, and would keep the pace of the stage before.
        if is_new or total != task.total:
            begun = task.start_time
            bar.reset(task.id, description=stage, completed=done or 0, count=count)
            task.total, task.start_time = total, begun
        bar.update(task.id, completed=done or 0, count=count, refresh=is_new)

    def _start(self) -> Any:
        from rich import progress as bars
        from rich.console import Console

        console = Console(file=self._file, stderr=True)
        bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(bar_width=20),
            bars.TextColumn("{task.fields[count]}"),
            bars.TimeElapsedColumn(),
            bars.TimeRemainingColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            refresh_per_second=2,
        )
        bar.add_task("", total=None, count="")
        return self._cleanup.enter_context(bar)
