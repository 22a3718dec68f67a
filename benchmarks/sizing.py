"""`optimize --dispatch` against plain dispatches of other sizes, and its time against one of them.

    python benchmarks/sizing.py PRICES.csv UNIT CASE grid|near

`grid` dispatches three sizes of each input, and `near` one step either way from the optimum. Capital is
lowered so that the optimum lies inside the ranges. Times are of the processor, and leave out the imports.
"""

import sys
import time
from itertools import product

import emberflow
from emberflow.studies.sizing import report  # noqa: F401 - imported before the clock starts

STUDIES = {
    "a-caes": (
        {"costs.capital_multiplier": 0.3},
        {"operation.charge_time": (2, 16), "air_store.hours": (2, 40)},
    ),
    "hybrid-caes": (
        {"costs.capital_multiplier": 0.15},
        {"engine.power": (200, 3000), "air_store.hours": (2, 30)},
    ),
}
STEP = 1.2


def main(file: str, unit: str, name: str, points: str) -> None:
    settings, ranges = STUDIES[name]
    case = emberflow.load_case(name, {"series.price.file": file, "series.price.unit": unit, **settings})
    given = case.inputs.flatten()

    def typed(key: str, number: float) -> str:
        return f"{number} {given[key].unit}"

    vary = {key: [typed(key, end) for end in ends] for key, ends in ranges.items()}
    start = time.process_time()
    found = emberflow.optimize(case, maximize="npv", vary=vary, dispatch=True)
    seconds = time.process_time() - start
    best = {key: found.inputs[key].value for key in ranges}
    npv, gap = (found.results[x].value for x in ("npv", "sizing_gap"))
    print(
        f"{best}: NPV {npv:,.0f}, gap {gap:,.0f}, {found.study['samples']} designs, {seconds:.1f} s",
        flush=True,
    )
    print({cause: round(amount) for cause, amount, _ in found.tables["gap"].rows}, found.notes[1], flush=True)
    if points == "grid":
        axes = [[low * (high / low) ** x for x in (0.2, 0.5, 0.8)] for low, high in ranges.values()]
        others = [dict(zip(ranges, point, strict=True)) for point in product(*axes)]
    else:
        others = [best | {key: best[key] * by} for key in ranges for by in (1 / STEP, STEP)]
    for values in others:
        start = time.process_time()
        try:
            result = emberflow.dispatch(case, {key: typed(key, x) for key, x in values.items()})
        except emberflow.InfeasibleError as error:
            print(f"{values}: {error}", flush=True)
            continue
        one = time.process_time() - start
        print(
            f"{values}: {result.results['npv'].value - npv:+,.0f} on the optimum; {one:.1f} s, and "
            f"sizing takes {seconds / one:.1f} times that",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
