"""Solving all the points of a study, here or on a pool of workers."""

import os
from collections.abc import Generator, Hashable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import closing
from time import sleep

from emberflow.errors import EmberflowError, InputError
from emberflow.studies.batch.chunks import Chunk, ChunkQueue
from emberflow.studies.batch.points import Row
from emberflow.studies.batch.pools import ClusterPool, LocalPool, Pool

MOST_JOBS = 256
_POLL = 1.0  # s between looks at which workers there are
_MOST_DEATHS = 3


def check_workers(jobs: int, scheduler: str | None, solver: str) -> None:
    if type(jobs) is not int or not 1 <= jobs <= MOST_JOBS:
        raise InputError(
            f"--jobs {jobs} is not allowed. Give a whole number from 1 to {MOST_JOBS}; "
            f"this machine has {os.cpu_count()} cores."
        )
    if scheduler is not None and (jobs > 1 or not scheduler.strip()):
        raise InputError("Give --scheduler with its ADDRESS, or --jobs, but not both.")
    if solver not in ("auto", "embedded"):
        from emberflow.solver.single import choose_solver

        choose_solver(solver)


def solved_rows(
    queue: ChunkQueue, jobs: int = 1, scheduler: str | None = None
) -> Generator[list[Row], None, None]:
    """Rows as they finish, in no set order. Closing the iterator stops the workers."""
    if not queue:
        return
    if scheduler is None and min(jobs, len(queue)) == 1:
        yield from _solve_here(queue)
        return
    with closing(LocalPool(min(jobs, len(queue))) if scheduler is None else ClusterPool(scheduler)) as pool:
        yield from _solve_on(pool, queue)


def _solve_here(queue: ChunkQueue) -> Iterator[list[Row]]:
    from threadpoolctl import threadpool_limits

    from emberflow.studies.batch.worker import chunk_rows, forget_models

    try:
        with threadpool_limits(1):
            while queue:
                yield from ([row] for row in chunk_rows(queue.take("here")))
    finally:
        forget_models()


def _solve_on(pool: Pool, queue: ChunkQueue) -> Iterator[list[Row]]:
    running: dict[Future[list[Row]], tuple[Hashable, Chunk]] = {}
    while queue or running:
        busy = {worker for worker, _ in running.values()}
        for worker in pool.workers():
            if queue and worker not in busy:
                chunk = queue.take(worker)
                running[pool.submit(worker, chunk)] = (worker, chunk)
        if not running:
            sleep(_POLL)
        for future in wait(running, _POLL, FIRST_COMPLETED).done:
            worker, chunk = running.pop(future)
            try:
                rows = future.result()
            except CancelledError:
                raise EmberflowError("The cluster has cancelled the study's work, or has gone.") from None
            except pool.deaths:
                pool.replace(worker)
                if chunk.deaths + 1 < _MOST_DEATHS:
                    queue.put_back(chunk.after_a_death())
                    continue
                reason = "Its worker died each time, perhaps for lack of memory."
                rows = [Row(number, reason) for number in chunk.numbers]
            yield rows
