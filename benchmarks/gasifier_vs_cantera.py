"""Print the Gibbs gasifier's worst error against Cantera, from cold starts. Needs the `test` extra.

Usage: python benchmarks/gasifier_vs_cantera.py [random points]
"""

import sys
from pathlib import Path

from idaes.core.util.exceptions import InitializationError

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import gasifier_reference as reference

TOLERANCE = 1e-3


def main(count: int = 300) -> int:
    points = reference.corners() + reference.random_points(count)
    errors = {}
    for point in points:
        model = reference.build(point)
        try:
            model.fs.unit.initialize()
        except InitializationError as failure:
            print(f"{point}: {failure}")
        else:
            errors[point] = reference.errors(model.fs.unit, point)
    print(f"{len(errors)} of {len(points)} cold starts converged ({count} random, the rest corners)")
    for column, name in enumerate(("mole fraction", "solid share of the carbon")):
        worst = max(errors, key=lambda point: errors[point][column])
        print(f"Worst error in {name}: {errors[worst][column]:.1e} at {worst}")
    return int(len(errors) < len(points) or max(gas for gas, _ in errors.values()) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
