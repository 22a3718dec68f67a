"""Threads take turns at building and solving.

Pyomo keeps process-wide state (its pause of the garbage collector, its units, its solvers, its capture of
output), as do a sweep's compiled models. Python runs one thread at a time anyway, so little is lost.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

_lock = RLock()


@contextmanager
def my_turn() -> Iterator[None]:
    """Wait for other threads to finish theirs. It may be nested, and serves as a decorator too."""
    with _lock:
        yield


def _forget_other_threads() -> None:
    global _lock  # a forked process has none of the threads that could release it
    _lock = RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
