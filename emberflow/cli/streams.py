"""Results go to standard output, and everything else to standard error."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

import typer

from emberflow.errors import EmberflowError

_STDOUT, _STDERR = 1, 2


def prepare_streams() -> None:
    """Let a terminal that lacks a character show an escape in its place."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def write(text: str) -> None:
    """Write to standard output. A reader that has left, as `head` does, is not a failure."""
    if "°".encode(getattr(sys.stdout, "encoding", None) or "utf-8", "ignore") == b"":
        text = text.replace("°C", "degC")
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # Python flushes again on leaving, which must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            print(f"Error: cannot write the output ({error.strerror}).", file=sys.stderr)
            raise typer.Exit(1) from None


@contextmanager
def reported_failures(*, as_json: bool = False) -> Iterator[None]:
    """Turn an Emberflow error into its message and exit status. Any other keeps its traceback."""
    try:
        yield
    except Exception as error:
        if as_json:
            from emberflow.reporting.json_format import failure_json

            write(failure_json(str(error) if isinstance(error, EmberflowError) else repr(error)))
        if not isinstance(error, EmberflowError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(error.exit_status) from None


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Divert what IDAES's and Pyomo's loggers, and compiled solvers, would print among the results."""
    original = sys.stdout
    original.flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        # Pyomo's solver interfaces deadlock if sys.stdout and sys.stderr share a file descriptor.
        with redirect_stdout(original if original is sys.__stdout__ else sys.stderr):
            yield
    finally:
        original.flush()
        os.dup2(saved, _STDOUT)
        os.close(saved)
