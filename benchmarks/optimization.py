"""The built-in hybrid-caes study against scipy's differential evolution around our own compiled re-solve.

Each side pays for its own building and compiling, in CPU time.
Evolution stops when its best design meets every limit and
is within `--gap` of IPOPT's optimum, or when its time is up.
"""

import argparse
import time

import numpy as np
from scipy.optimize import differential_evolution

import emberflow
from emberflow.flowsheets.solving import solve_plant
from emberflow.solver import CompiledModel
from emberflow.studies.optimization.request import read_request

PENALTY = 10.0
MOST_ITERATIONS = 15  # so that evolution loses little time on impossible designs


def evolve(target: float, seconds: float, seed: int) -> tuple[float, int]:
    """The best cost found, and the number of solves."""
    began, case = time.process_time(), emberflow.load_case("hybrid-caes")
    ranges, plant = read_request(case).ranges, case.plant.build(case.inputs)
    plant.spec.link(ranges)
    solve_plant(plant, "embedded")
    outputs = [plant.outputs()["coe"].in_unit(), *(limit.margin for limit in plant.limits())]
    model = CompiledModel(
        plant.fs, [plant.spec[key] for key in ranges], outputs, {"max_iter": MOST_ITERATIONS}
    )
    last = model.solve()

    def cost(inputs: np.ndarray) -> float:
        nonlocal last
        solution = model.solve(inputs, start=last, retry=False)
        if not solution.outcome.converged:
            return 10 * PENALTY
        last, breach = solution, -np.minimum(solution.outputs[1:] + 1e-6, 0).sum()
        return solution.outputs[0] + PENALTY * breach / (1 + breach)

    def stop(intermediate_result) -> bool:
        return intermediate_result.fun <= target or time.process_time() - began > seconds

    found = differential_evolution(cost, list(ranges.values()), rng=seed, tol=0, polish=False, callback=stop)
    return found.fun, found.nfev


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gap", type=float, default=1e-6, help="relative")
    parser.add_argument("--most", type=float, default=30, help="times IPOPT's time")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    emberflow.run("gasifier")  # loads the libraries, for both sides
    began = time.process_time()
    optimum = emberflow.optimize("hybrid-caes", solver="embedded").results["coe"].value
    ours = time.process_time() - began
    best, solves = evolve(optimum * (1 + arguments.gap), arguments.most * ours, arguments.seed)
    theirs = time.process_time() - began - ours
    print(f"emberflow optimize      {ours:7.1f} s  coe {optimum:.7f}")
    print(
        f"differential evolution  {theirs:7.1f} s  coe {best:.7f}  {solves:,} solves  {theirs / ours:.1f} x"
    )


if __name__ == "__main__":
    main()
