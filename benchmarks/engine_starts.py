"""Cold starts of the hybrid plant over the physical engine's sizes, from diesel alone to its pilot limit.

The compressors grow with the engine. No start is helped by a solved design.
"""

import argparse
from itertools import product

import emberflow
from emberflow.flowsheets.solving import solve_plant
from emberflow.solver.evaluation import evaluate

WIND_PER_ENGINE = 1000 / 300  # as in the built-in case


def start(power: float, share: float) -> tuple[float, bool]:
    """The pilot limit at this design, and whether it converged."""
    design = {
        "engine.power": f"{power} kW",
        "wind.power": f"{WIND_PER_ENGINE * power} kW",
        "engine.syngas_fraction": share,
    }
    case = emberflow.load_case("hybrid-caes", design)
    plant = case.plant.build(case.inputs)
    try:
        outcome = solve_plant(plant, "embedded")
    except emberflow.InfeasibleError as error:
        print(f"{power:g} kW at {share:.4f}: {error}")
        return share, False
    limit = next(evaluate(x.bound) for x in plant.limits() if x.name == "engine.syngas_fraction")
    print(
        f"{power:g} kW at {share:.4f}: efficiency {evaluate(plant.fs.engine.efficiency[0]):.4f}, "
        f"pilot limit {limit:.4f}, {outcome.iterations} iterations, "
        f"balances within {max(plant.balances().values()):.0e}",
        flush=True,
    )
    return limit, True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--powers", type=float, nargs="+", default=[20, 300, 10_000], help="in kW")
    parser.add_argument("--fractions", type=float, nargs="+", default=[0, 0.4, 0.85])
    arguments = parser.parse_args()
    converged = []
    for power, share in product(arguments.powers, sorted(arguments.fractions)):
        limit, solved = start(power, share)
        converged.append(solved)
        if share == max(arguments.fractions):
            converged.append(start(power, limit)[1])
    print(f"{sum(converged)} of {len(converged)} designs converged.")


if __name__ == "__main__":
    main()
