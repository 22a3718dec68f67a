"""The server's end of a solving process. Apart, a solve cannot hold up the server, and can be stopped."""

import asyncio
import json
import os
import signal
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

_MOST_WAITING = 16
_LONGEST_ANSWER = 2**27  # bytes
_GRACE = 2.0  # s in which a stopped study may hand over its best design
# The server's own path finds the same Emberflow, and the same plug-ins.
_LAUNCH = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from emberflow.explorer.worker import main; main()"
)
_STOPPED = b'{"error": "Stopped.", "stopped": true}'
_DIED = b'{"error": "The solving process ended unexpectedly.", "passing": true}'


class TooBusyError(Exception):
    """More tasks are waiting than open pages would send."""


@dataclass
class _Job:
    progress: list[Any] = field(default_factory=lambda: ["Waiting for another solve", None, None])
    stopped: asyncio.Event = field(default_factory=asyncio.Event)


class Solver:
    """Does one task at a time. One for `studies` ends its process after each, which frees the memory."""

    def __init__(self, opening: bytes, studies: bool) -> None:
        self._opening, self._studies = opening, studies
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()
        self._jobs: dict[str, _Job] = {}
        self._running: _Job | None = None

    async def do(
        self, name: str, task: str, arguments: dict[str, Any], is_abandoned: Callable[[], Awaitable[bool]]
    ) -> bytes:
        """The answer as JSON. `name` is the page's own for this job, to follow or stop it by."""
        if len(self._jobs) >= _MOST_WAITING or name in self._jobs:
            raise TooBusyError
        job = self._jobs[name] = _Job()
        work = asyncio.create_task(self._in_turn(job, json.dumps([task, arguments]), is_abandoned))
        stop = asyncio.create_task(job.stopped.wait())
        try:
            await asyncio.wait([work, stop], return_when=asyncio.FIRST_COMPLETED)
            if not work.done() and self._interrupt(job):
                await asyncio.wait([work], timeout=_GRACE)
            return work.result() if work.done() else _STOPPED
        finally:
            work.cancel()
            stop.cancel()
            del self._jobs[name]

    def progress(self, name: str) -> list[Any] | None:
        return self._jobs[name].progress if name in self._jobs else None

    def stop(self, name: str) -> None:
        if name in self._jobs:
            self._jobs[name].stopped.set()

    async def start(self) -> asyncio.subprocess.Process:
        if self._process is None or self._process.returncode is not None:
            pipe = asyncio.subprocess.PIPE
            # In a session of its own, so that Ctrl-C reaches only the server, which then ends it.
            self._process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-c", _LAUNCH, json.dumps(sys.path)),
                stdin=pipe,
                stdout=pipe,
                limit=_LONGEST_ANSWER,
                start_new_session=True,
            )
            assert self._process.stdin
            self._process.stdin.write(self._opening)
        return self._process

    async def close(self) -> None:
        for job in self._jobs.values():
            job.stopped.set()
        await self._end()

    async def _in_turn(self, job: _Job, order: str, is_abandoned: Callable[[], Awaitable[bool]]) -> bytes:
        async with self._turn:
            if job.stopped.is_set() or await is_abandoned():
                return _STOPPED
            answer, self._running, job.progress = b"", job, ["Solving", None, None]
            try:
                answer = await self._exchange(job, order)
            finally:
                self._running = None
                # Without its answer, the process is dead or still at work on a task that nobody wants.
                if self._studies or not answer:
                    await self._end()
            return answer or (_STOPPED if job.stopped.is_set() else _DIED)

    async def _exchange(self, job: _Job, order: str) -> bytes:
        process = await self.start()
        assert process.stdin and process.stdout
        process.stdin.write(order.encode() + b"\n")
        while (line := await process.stdout.readline()).startswith(b'{"progress"') and line.endswith(b"\n"):
            job.progress = json.loads(line)["progress"]
        return line if line.endswith(b"\n") else b""

    def _interrupt(self, job: _Job) -> bool:
        if not (self._studies and self._running is job and self._process) or sys.platform == "win32":
            return False
        with suppress(ProcessLookupError):
            self._process.send_signal(signal.SIGINT)
        return True

    async def _end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with suppress(ProcessLookupError):
                if sys.platform == "win32":
                    process.kill()
                elif process.returncode is None:
                    os.killpg(process.pid, signal.SIGKILL)  # with any IPOPT executable that it started
            await process.wait()
