"""Time and memory of `emberflow dispatch`, and what its rolling horizon and rounding cost.

    python benchmarks/dispatch.py PRICES.csv UNIT

The file holds a year of hourly prices. Ten years are that year ten times over.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import emberflow
from emberflow.studies.dispatching.horizon import Horizon
from emberflow.studies.dispatching.market import build_market, read_user_series

YEAR = 8760
SAMPLE = 72  # h


def timed(*arguments: str) -> tuple[float, float]:
    """Seconds, and the most MB that any command so far has held."""
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024


def speed(prices: np.ndarray) -> None:
    peer, _ = timed("-c", "import idaes.core")
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for years in (1, 10):
            file = Path(folder, f"{years}.csv")
            rows = (f"{hour},{price:.8f}" for hour, price in enumerate(np.tile(prices[:YEAR], years)))
            file.write_text("\n".join(["hour,price [GBP/kWh]", *rows]))
            seconds, megabytes = timed(
                "-m", "emberflow", "dispatch", "hybrid-caes", "--set", f"series.price.file={file}"
            )
            times.append(seconds)
            print(f"{years} years: {seconds:.1f} s, {seconds / peer:.1f} x the import, {megabytes:.0f} MB")
    print(f"ten years over one: {times[1] / times[0]:.1f}")


def optimality(name: str, settings: dict[str, object]) -> None:
    case = emberflow.load_case(name, settings)
    model = emberflow.reduced_model(case)
    market = build_market(case.inputs, model, read_user_series(case.inputs)).part(slice(YEAR))
    rolling = Horizon(model, market)
    bound = Horizon(model, market, whole=True).best(relaxed=True).margin
    relaxed, found = rolling.best(relaxed=True).margin, rolling.best().margin
    samples = [market.part(slice(start, start + SAMPLE)) for start in range(0, YEAR - SAMPLE, 1464)]
    rounded, exact = (
        sum(Horizon(model, sample, exact=flag).best().margin for sample in samples) for flag in (False, True)
    )
    print(
        f"{name}, demand.homes {settings.get('demand.homes', 'as given')}: margin {found:,.0f} GBP, "
        f"fixed schedule {rolling.fixed_schedule(model.day.charge_start).margin:,.0f}; rolling costs "
        f"{1 - relaxed / bound:.3%}, with rounding at most {1 - found / bound:.2%}; on {len(samples)} "
        f"spans of {SAMPLE} h rounding costs {1 - rounded / exact:.2%} against the mixed-integer search"
    )


if __name__ == "__main__":
    series: dict[str, object] = {"series.price.file": sys.argv[1], "series.price.unit": sys.argv[2]}
    # First, since a child process is charged with the memory of its parent.
    speed(read_user_series(emberflow.load_case("it-ess", series).inputs).aligned.values["price"])
    optimality("hybrid-caes", series)
    optimality("hybrid-caes", series | {"demand.homes": 0})
    optimality("it-ess", series)
