"""The gasifier-engine grid of Brammer (2001), Table 8.2, on one and two workers; and scaling (Linux)."""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections import Counter
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

HEADINGS = [
    *("heat.chp", "dryer.type", "gasifier.type", "oxygen.plant", "engine.enriched", "fuel.feed_rate [t/h]"),
    *("gasifier.oxygen_fraction", "fuel.moisture", "dryer.outlet_moisture", "costs.reverse_flow_factor"),
    "prices.dry_wood [GBP/t]",
]
REFUSAL = "This design cannot work."


def write_grid(path: Path) -> None:
    """Moistures are on a dry basis in the source. Fuel that is dry enough already gets no dryer."""
    gasifiers = [("updraft", 0.21, False, dried, 1.0) for dried in (10, 20, 35, 50, 75, 100)]
    gasifiers += product(
        ["reverse-flow"], (0.21, 0.28, 0.4, 0.6), (False, True), (10, 20, 35, 50), (1.0, 1.5)
    )
    rest = product((False, True), ("band", "rotary", "rotary-burner"), (0.5, 1.0, 1.5, 2.0), (50, 75, 100))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(HEADINGS)
        for (chp, dryer, feed, wet), (kind, oxygen, enriched, dried, factor) in product(rest, gasifiers):
            structure = [chp, dryer if dried < wet else "none", kind]
            structure += ["auto" if enriched or oxygen > 0.21 else "none", enriched]
            moistures = [wet / (100 + wet), dried / (100 + dried)]
            for price in (20, 50, 80):
                writer.writerow([*structure, feed, max(oxygen, 0.215), *moistures, factor, price])


def sweep(out: Path, *arguments: str) -> tuple[float, float]:
    """Seconds, and the peak MB of the largest process, of one command."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "emberflow", "sweep", "gasifier-engine", *arguments, "--out", str(out)]
    _, status, usage = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def grid(folder: Path, jobs: list[int]) -> None:
    write_grid(folder / "grid.csv")
    seconds = {}
    for count in jobs:
        out = folder / f"jobs-{count}.csv"
        seconds[count], memory = sweep(out, "--points", str(folder / "grid.csv"), "--jobs", str(count))
        with out.open() as file:
            kinds = Counter(
                "solved"
                if row["status"] == "ok"
                else "break a limit"
                if REFUSAL in row["message"]
                else "unsolved"
                for row in csv.DictReader(file)
            )
        speed = seconds[jobs[0]] / seconds[count]
        print(
            f"--jobs {count}: {seconds[count]:.0f} s, {speed:.2f} x, {memory:.0f} MB, {dict(kinds)}",
            flush=True,
        )


def scaling(folder: Path) -> None:
    axes = ["--vary", "fuel.moisture=0.3:0.5:10", "--vary", "prices.dry_wood=20:80 GBP/t:3"]
    (small, little), (large, much) = (
        sweep(folder / f"{feeds}.csv", "--vary", f"fuel.feed_rate=0.5:2 t/h:{feeds}", *axes)
        for feeds in (50, 500)
    )
    print(f"1,500 points: {small:.1f} s, {little:.0f} MB; 15,000: {large:.1f} s, {much:.0f} MB")
    print(
        f"ten times the points take {large / small:.1f} times as long, {much / little:.2f} times the memory"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="*", default=[1, 2], help="for the grid; none skips it")
    parser.add_argument("--no-scaling", action="store_true")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        grid(Path(folder), arguments.jobs)
        if not arguments.no_scaling:
            scaling(Path(folder))


if __name__ == "__main__":
    main()
