"""Sizing the three beds of hybrid-caes-beds over 2 to 300 m^3 and over seeded random ranges (Linux).

Each study is a whole command, and its CPU time is a ratio to that of `import idaes.core`. The starts of one
study may join, so agreement is measured between studies, whose starts and paths differ.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys

import numpy as np
from commands import PEER, measure

CASE = "hybrid-caes-beds"
KEYS = [f"tes.{number}.volume" for number in (1, 2, 3)]


def ranges(count: int, seed: int) -> list[np.ndarray]:
    """By bed, the low and high end in m^3."""
    random = np.random.default_rng(seed)
    drawn = [
        np.exp(random.uniform(np.log([2, 50]), np.log([20, 400]), (3, 2))).round(1) for _ in range(count)
    ]
    return [np.array([[2.0, 300.0]] * 3), *drawn]


def size(spans: np.ndarray) -> tuple[dict, float, float]:
    """The result, the CPU seconds and the peak MB."""
    command = [sys.executable, "-m", "emberflow", "optimize", CASE, "--minimize", "coe", "--json"]
    command += [f"--vary={key}={low}:{high} m^3" for key, (low, high) in zip(KEYS, spans, strict=True)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return json.loads(printed), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def least_nearby(volumes: np.ndarray, step: float) -> float:
    """The least coe of plain runs with one bed larger or smaller by the share `step`."""
    import emberflow

    factors = 1 + step * np.vstack([np.eye(3), -np.eye(3)])
    designs = [{key: f"{x} m^3" for key, x in zip(KEYS, volumes * row, strict=True)} for row in factors]
    return min(emberflow.run(CASE, design).results["coe"].value for design in designs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--random", type=int, default=10, help="how many random ranges")
    parser.add_argument("--first", type=int, default=0, help="the study to begin with; 0 is 2 to 300 m^3")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--nearby", type=float, default=0.1, help="the step of the plain runs; 0 for none")
    arguments = parser.parse_args()
    optima = []
    for spans in ranges(arguments.random, arguments.seed)[arguments.first :]:
        peer = statistics.median(measure(PEER, cpu=True)[0] for _ in range(3))
        result, seconds, memory = size(spans)
        optima.append(np.array([result["inputs"][key]["value"] for key in KEYS]))
        coe, distinct = result["results"]["coe"]["value"], "local_optima" in result["tables"]
        print(
            f"{spans.tolist()}: {seconds:.0f} s, {seconds / peer:.1f} x, {memory:.0f} MB, "
            f"{optima[-1].round(1)} m^3, coe {coe:.6f}, {'several optima' if distinct else 'one optimum'}",
            flush=True,
        )
    print(f"Greatest departure from the median volume: {np.abs(optima / np.median(optima, 0) - 1).max():.1%}")
    if arguments.nearby:
        excess = least_nearby(optima[-1], arguments.nearby) / coe - 1
        print(f"The best plain run near the last optimum costs {excess:+.4%} more")


if __name__ == "__main__":
    main()
