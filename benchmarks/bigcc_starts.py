"""Cold starts of the combined cycle, at the corners of its design range and at random points inside it.

Each start is from the inputs alone, with no continuation. A refusal must name a limit.
"""

import argparse
import random
from collections import Counter
from itertools import product

import emberflow
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.solving import solve_plant

RANGES = {
    "gas_turbine.pressure_ratio": (6, 20),
    "gas_turbine.inlet_temperature": (1200, 1550),
    "fuel.moisture": (0, 0.35),
    "firing.fuel_ratio": (0, 0.5),
}


def try_design(plant: Plant, design: dict[str, float]) -> str:
    plant.spec.update(design)
    try:
        solve_plant(plant, "embedded")
    except emberflow.InfeasibleError as error:
        broken = [limit.name for limit in plant.limits() if limit.hard and limit.is_broken()]
        if broken and ("cannot work" in str(error) or "likely cause" in str(error)):
            return f"refused for {broken[0]}"
        print(error)
        return "failed"
    return "converged"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=24, help="random ones, besides the 16 corners")
    parser.add_argument("--seed", type=int, default=2011)
    arguments = parser.parse_args()
    rng, tally = random.Random(arguments.seed), Counter()
    inside = [[rng.uniform(*span) for span in RANGES.values()] for _ in range(arguments.points)]
    case = emberflow.load_case("bigcc")
    for point in (*product(*RANGES.values()), *inside):
        # A new model each time, so that no value is left from the last solution.
        outcome = try_design(case.plant.build(case.inputs), dict(zip(RANGES, point, strict=True)))
        print(*(f"{number:8.4g}" for number in point), outcome, flush=True)
        tally[outcome] += 1
    for outcome, count in tally.most_common():
        print(f"{count} of {tally.total()} {outcome}")


if __name__ == "__main__":
    main()
