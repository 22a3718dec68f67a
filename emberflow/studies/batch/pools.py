"""Where chunks are solved: processes on this machine, or the workers of a Dask cluster."""

import multiprocessing
import os
import signal
import time
from collections.abc import Hashable
from concurrent.futures import Future
from threading import Thread
from typing import Any, Protocol

from emberflow import __version__
from emberflow.errors import EmberflowError, InputError, InstallError
from emberflow.studies.batch.chunks import Chunk
from emberflow.studies.batch.packing import packed, unpacked
from emberflow.studies.batch.points import Row

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_IDLE_LIFE = 60  # s; on Windows, where an orphan keeps its parent's id, this is what ends one
_PARENT_POLL = 0.5  # s
_CONNECT_TIME, _WORKER_WAIT = 10, 60  # s


class Pool(Protocol):
    deaths: tuple[type[BaseException], ...]
    """What a future raises if its worker has died."""

    def workers(self) -> list[Hashable]: ...
    def submit(self, worker: Any, chunk: Chunk) -> "Future[list[Row]]": ...
    def replace(self, worker: Any) -> None: ...
    def close(self) -> None: ...


def _solve(chunk: bytes) -> list[Row]:
    # Imported here, so that only the workers load IDAES.
    from emberflow.studies.batch.worker import solve_chunk

    return solve_chunk(unpacked(chunk))


def _leave_with(parent: int) -> None:
    """A command that is killed cannot stop its workers, so they watch for that."""
    while os.getppid() == parent:
        time.sleep(_PARENT_POLL)
    os._exit(1)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    os.dup2(2, 1)
    if os.name == "posix":
        # Nothing is forked. Under any other method Pyomo's lock is reported as leaked at the end.
        multiprocessing.set_start_method("fork", force=True)
        Thread(target=_leave_with, args=(parent,), daemon=True).start()


class LocalPool:
    """One executor for each process, so that a chunk can go to the one that has its model."""

    def __init__(self, count: int) -> None:
        from loky import BrokenProcessPool

        self.deaths: tuple[type[BaseException], ...] = (BrokenProcessPool,)
        self._executors = [self._executor() for _ in range(count)]

    @staticmethod
    def _executor() -> Any:
        from loky import ProcessPoolExecutor

        return ProcessPoolExecutor(
            1, timeout=_IDLE_LIFE, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
        )

    def workers(self) -> list[Hashable]:
        return list(range(len(self._executors)))

    def submit(self, worker: int, chunk: Chunk) -> "Future[list[Row]]":
        data = packed(chunk)
        try:
            future: Future[list[Row]] = self._executors[worker].submit(_solve, data)
        except self.deaths:  # it died while idle
            self.replace(worker)
            future = self._executors[worker].submit(_solve, data)
        return future

    def replace(self, worker: int) -> None:
        self._executors[worker].shutdown(wait=False, kill_workers=True)
        self._executors[worker] = self._executor()

    def close(self) -> None:
        for executor in self._executors:
            executor.shutdown(wait=True, kill_workers=True)


class ClusterPool:
    """The workers that a scheduler has at each moment. It moves the chunks of any that die."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise InstallError("--scheduler needs Dask. Install it: pip install distributed") from None
        self.deaths: tuple[type[BaseException], ...] = (KilledWorker,)
        self._address, self._checked, self._last_seen = address, set[str](), time.monotonic()
        self._futures: set[Any] = set()
        try:
            self._client: Any = Client(address, timeout=_CONNECT_TIME, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answers there ({error}). "
                "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
            ) from None

    def workers(self) -> list[Hashable]:
        if self._client.status != "running":
            raise EmberflowError(f"The scheduler at {self._address} has gone.")
        present = sorted(self._client.nthreads())
        if present:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > _WORKER_WAIT:
            raise EmberflowError(f"The scheduler at {self._address} has had no worker for {_WORKER_WAIT} s.")
        if new := [worker for worker in present if worker not in self._checked]:
            self._check_versions(new)
        return list(present)

    def _check_versions(self, workers: list[str]) -> None:
        from importlib.metadata import version

        for worker, found in self._client.run(
            version, "emberflow", workers=workers, on_error="return"
        ).items():
            if isinstance(found, OSError):  # it is on its way out
                continue
            if found != __version__:
                has = f"has Emberflow {found}" if isinstance(found, str) else "lacks Emberflow"
                raise InstallError(f"The worker {worker} {has}. Install {__version__} on every worker.")
            self._checked.add(worker)

    def submit(self, worker: str, chunk: Chunk) -> "Future[list[Row]]":
        outcome: Future[list[Row]] = Future()
        remote = self._client.submit(
            _solve, packed(chunk), workers=[worker], allow_other_workers=True, pure=False
        )
        self._futures.add(remote)

        def relay(done: Any) -> None:
            try:
                outcome.set_result(done.result())
            except BaseException as error:  # noqa: BLE001 - it is raised again by whoever reads the outcome
                outcome.set_exception(error)
            self._futures.discard(done)

        remote.add_done_callback(relay)
        return outcome

    def replace(self, worker: str) -> None:
        """Restarting workers is the cluster's own business."""

    def close(self) -> None:
        self._client.close()
