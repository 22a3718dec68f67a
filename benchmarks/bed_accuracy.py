"""Print the bed's errors on its default grid, against Schumann and a time-marching model of the cascade.

Needs the `test` extra. Usage: python benchmarks/bed_accuracy.py
"""

import sys
from pathlib import Path

import numpy as np

import emberflow

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import bed_reference as reference

TOLERANCE = 2e-3
TRANSFER_UNITS = (5, 12, 25, 56, 99, 150)  # 25, 56 and 99 are about the most that their cells serve
FILLINGS = (0.5, 1, 2)  # durations, over the time in which the front crosses the bed


def main() -> int:
    print("Worst outlet error at any reported time, as a share of the inlet step")
    print("transfer units" + "".join(f"{fillings:>6g} fillings" for fillings in FILLINGS))
    worst = 0.0
    for transfer_units in TRANSFER_UNITS:
        errors = [reference.schumann_error(transfer_units, fillings)[0] for fillings in FILLINGS]
        print(f"{transfer_units:>14}" + "".join(f"{error:>15.3%}" for error in errors), flush=True)
        worst = max(worst, *errors)

    result = emberflow.run("pcm-store", solver="embedded")
    stored, outlet = reference.Cascade(cells=600).run(16.45, 600.15, 12, step=20)
    hours, ours = np.array([row[1:3] for row in result.tables["bed_history"].rows]).T
    gaps = np.abs(ours - outlet(hours))
    print(f"pcm-store: {result.results['stored_energy'].value:,.0f} kWh, against {stored:,.0f} by marching")
    print(f"Its outlet differs by {gaps.mean():.1f} K on average, and by {gaps.max():.1f} K at most")
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
