"""Cold starts of all 18 gasifier-engine configurations at the corners of the published ranges."""

import argparse
from collections import Counter
from itertools import product

import emberflow
from emberflow.flowsheets.solving import solve_plant

GASIFIERS = (("reverse-flow", "auto"), ("reverse-flow", "none"), ("updraft", "none"))
# Dry t/h, moisture before and after the dryer in % of the dry mass, and O2 in an enriched oxidant.
POINTS = (
    *((0.5, 100, 10, 0.6), (2.0, 50, 35, 0.28), (2.0, 100, 50, 0.4), (0.5, 50, 10, 0.28)),
    *((2.0, 100, 10, 0.28), (0.5, 50, 35, 0.6), (0.5, 100, 50, 0.6), (2.0, 50, 10, 0.6)),
)


def try_design(design: dict[str, object]) -> str:
    case = emberflow.load_case("gasifier-engine", design)
    plant = case.plant.build(case.inputs)
    try:
        solve_plant(plant, "embedded")
    except emberflow.InfeasibleError as error:
        print(design, error, sep="\n", flush=True)
        return "infeasible" if "too little heat for this drying" in str(error) else "failed"
    return "converged" if min(plant.exergy_destroyed().values()) > -1e-3 else "failed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=range(len(POINTS)), help="which corners")
    for feed, wet, dried, oxygen in (POINTS[k] for k in parser.parse_args().points):
        tally: Counter[str] = Counter()
        dryers = ("rotary", "rotary-burner", "band")
        for (gasifier, plant), dryer, chp in product(GASIFIERS, dryers, (False, True)):
            design = {
                "fuel.feed_rate": f"{feed} t/h",
                "fuel.moisture": wet / (100 + wet),
                "dryer.outlet_moisture": dried / (100 + dried),
                "dryer.type": dryer,
                "gasifier.type": gasifier,
                "gasifier.oxygen_fraction": oxygen,
                "oxygen.plant": plant,
                "heat.chp": chp,
            }
            tally[try_design(design)] += 1
        print(f"{feed} dry t/h, {wet} to {dried} %: {dict(tally)}", flush=True)


if __name__ == "__main__":
    main()
