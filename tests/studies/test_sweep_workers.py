"""Sweeps on real processes and a real Dask cluster, which are interrupted and killed."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import pandas as pd
import psutil
import pytest
from threadpoolctl import threadpool_info

import emberflow
from emberflow.errors import InputError
from emberflow.studies.batch import pools
from emberflow.studies.batch.chunks import ChunkQueue
from emberflow.studies.batch.running import solved_rows
from emberflow.studies.sweeps.study import plan_sweep, read_sweep
from emberflow.studies.sweeps.table import SweepTable

pytestmark = [pytest.mark.integration, pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")]

GRID = {"gasifier.equivalence_ratio": "0.25:0.45:12", "fuel.moisture": "0:0.3:12"}
PATIENCE = 180  # s; only a fault takes this long


def wait_until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments):
    """A Python process in a group of its own, as a shell starts one."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def after_each(monkeypatch, action):
    """Call `action` whenever rows have reached a sweep's file."""
    append = SweepTable.append

    def append_and_act(table, rows):
        append(table, rows)
        action()

    monkeypatch.setattr(SweepTable, "append", append_and_act)


@pytest.fixture(scope="module")
def alone():
    frame = emberflow.sweep("gasifier", vary=GRID)
    assert (frame["status"] == "ok").all()
    return frame


def test_ctrl_c_keeps_the_rows_and_the_sweep_resumes(alone, tmp_path, monkeypatch):
    path, calls = tmp_path / "grid.csv", iter(range(10**6))

    def interrupt():
        if next(calls) == 29:
            raise KeyboardInterrupt

    after_each(monkeypatch, interrupt)
    with pytest.raises(KeyboardInterrupt):
        emberflow.sweep("gasifier", vary=GRID, out=path)
    assert len(read_sweep(path)) == 30
    pd.testing.assert_frame_equal(emberflow.sweep("gasifier", vary=GRID, out=path), alone, rtol=1e-7)
    assert next(calls) == len(alone)  # no point was solved twice


def two_workers_of(process):
    found = []

    def have_started():
        assert process.poll() is None, process.stderr.read()
        children = psutil.Process(process.pid).children()
        with suppress(psutil.NoSuchProcess):
            found[:] = [child for child in children if "popen_loky" in " ".join(child.cmdline())]
        return len(found) == 2

    wait_until(have_started)
    return found


def test_a_killed_command_leaves_no_worker(tmp_path):
    vary = [f"--vary={key}={axis}" for key, axis in GRID.items()]
    with started(
        "-m", "emberflow", "sweep", "gasifier", *vary, "--jobs=2", "--out", tmp_path / "a.csv"
    ) as process:
        workers = two_workers_of(process)
    # Sooner than a worker would leave for being idle.
    wait_until(lambda: all(map(has_ended, workers)), patience=55)


def test_two_jobs_in_an_unguarded_script_give_the_same_rows_although_one_is_killed(alone, tmp_path):
    path, script = tmp_path / "grid.csv", tmp_path / "unguarded.py"
    script.write_text(
        f"import emberflow\nemberflow.sweep('gasifier', vary={GRID}, out={str(path)!r}, jobs=2)\n"
    )
    with started(script) as process:
        workers = two_workers_of(process)
        assert [worker.environ()["OPENBLAS_NUM_THREADS"] for worker in workers] == ["1", "1"]
        workers[0].kill()
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 0, errors
    assert "leaked" not in errors
    assert all(map(has_ended, workers))
    pd.testing.assert_frame_equal(read_sweep(path), alone, check_exact=True)


def test_one_blas_thread_while_solving():
    plan = plan_sweep(emberflow.load_case("gasifier"), GRID)
    with closing(solved_rows(ChunkQueue(plan.job, plan.points))) as rows:
        next(rows)
        assert {library["num_threads"] for library in threadpool_info()} == {1}


def test_a_cluster_gives_the_same_rows_although_a_worker_is_killed(alone, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    scheduler = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    worker = ["-m", "distributed.cli.dask_worker", "--host", "127.0.0.1", "--no-dashboard", "--no-nanny"]
    worker += ["--dashboard-address", "127.0.0.1:0", "--nthreads", "2", "--local-directory", tmp_path]
    with (
        distributed.LocalCluster(n_workers=0, **scheduler) as cluster,
        started(*worker, cluster.scheduler_address) as victim,
        started(*worker, cluster.scheduler_address),
    ):
        wait_until(lambda: len(cluster.scheduler.workers) == 2)
        after_each(monkeypatch, victim.kill)
        frame = emberflow.sweep("gasifier", vary=GRID, scheduler=cluster.scheduler_address)
        assert victim.wait() == -signal.SIGKILL
    pd.testing.assert_frame_equal(frame, alone, check_exact=True)


def test_no_scheduler_is_bad_input_and_costs_no_rows(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    path, vary = tmp_path / "grid.csv", {"fuel.moisture": [0.1]}
    emberflow.sweep("gasifier", vary=vary, out=path)
    before = path.read_bytes()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    monkeypatch.setattr(pools, "_CONNECT_TIME", 0.2)
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        emberflow.sweep("gasifier", vary=vary, out=path, overwrite=True, scheduler=address)
    assert path.read_bytes() == before
