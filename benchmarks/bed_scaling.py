"""Print what ten times the grid points cost in time and memory. Each run has a process of its own.

Usage: python benchmarks/bed_scaling.py   (Linux or macOS)
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import emberflow

MOST = 15
BASE = (6, 10)
LARGER = ((60, 10), (6, 100), (24, 25))
_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss


def _usage() -> tuple[float, float]:
    return time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MEGABYTE


def cost(cells: int, elements: int) -> tuple[float, float]:
    """CPU seconds and MB that `pcm-store` takes, beyond those of loading the libraries."""
    emberflow.run("pcm-store", {"grid.cells": 3, "grid.time_elements": 1}, solver="embedded")
    before = _usage()
    emberflow.run("pcm-store", {"grid.cells": cells, "grid.time_elements": elements}, solver="embedded")
    after = _usage()
    return after[0] - before[0], after[1] - before[1]


def main() -> int:
    costs = {}
    for grid in (BASE, *LARGER):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, memory = costs[grid] = pool.submit(cost, *grid).result()
        print(
            f"{grid[0]:>3} cells x {grid[1]:>3} time elements: {seconds:5.1f} s, {memory:4.0f} MB; "
            f"{seconds / costs[BASE][0]:4.1f} and {memory / costs[BASE][1]:4.1f} times the first",
            flush=True,
        )
    return int(any(costs[grid][k] > MOST * costs[BASE][k] for grid in LARGER for k in (0, 1)))


if __name__ == "__main__":
    sys.exit(main())
