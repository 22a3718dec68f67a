"""The plain run of the case as given. With beds it is slow, so a second process does it during the search."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from emberflow.errors import InfeasibleError
from emberflow.runtime.progress import counted, watched_by
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.result import Result
from emberflow.studies.run import run


@contextmanager
def baseline(case: Case, solver: str) -> Iterator[Callable[[], Result | None]]:
    """The function that gives the run's result, or None if the case has no solution."""
    if not (has_grid(case) and _can_fork()):
        yield lambda: _run(case, solver)
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_send, args=(case, solver, ours, theirs), daemon=True)
    with warnings.catch_warnings(), suppress(OSError):
        # The one other thread draws the progress line, which the child leaves alone.
        warnings.simplefilter("ignore", DeprecationWarning)
        child.start()
    theirs.close()

    def received() -> Result | None:
        with suppress(EOFError, OSError), counted("Running the case as given"):
            result: Result | None = ours.recv()
            return result
        return _run(case, solver)  # whatever stopped the child then shows here

    try:
        yield received
    finally:
        ours.close()
        if child.pid is not None:
            child.kill()
            child.join()


def _can_fork() -> bool:
    """Not from a sweep's worker, whose cores are taken, nor beside threads that may hold locks."""
    others = [x for x in threading.enumerate() if not type(x).__module__.startswith(("rich.", "tqdm."))]
    return (
        sys.platform == "linux"
        and len(os.sched_getaffinity(0)) > 1
        and multiprocessing.parent_process() is None
        and others == [threading.main_thread()]
    )


def _run(case: Case, solver: str) -> Result | None:
    with suppress(InfeasibleError), counted("Running the case as given"):
        return run(case, solver=solver)
    return None


def _send(case: Case, solver: str, parents_end: Any, pipe: Any) -> None:
    parents_end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception), watched_by(None):
        pipe.send(_run(case, solver))
