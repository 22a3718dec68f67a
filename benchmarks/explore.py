"""The explorer in Chromium: the time from a slider's move to its results, a burst, and memory.

python benchmarks/explore.py [MOVES]
"""

import os
import sys
from pathlib import Path

import numpy as np
import psutil

import emberflow

KEYS = ("air_store.max_pressure", "wind.power", "compressor.efficiency", "finance.discount_rate")
ROUNDS = 5

# Each move is timed until the frame that shows its results has been drawn.
MOVES = """async ([key, count, seed]) => {
    const slider = document.querySelector(`#found [data-key="${key}"] [type=range]`);
    const [middle, span] = [+slider.value, slider.max - slider.min];
    const times = [];
    for (let move = 0; move < count; move++) {
        const began = performance.now();
        slider.value = move === count - 1 ? middle : middle + 0.1 * span * Math.sin(seed + 0.37 * move);
        slider.dispatchEvent(new Event("input"));
        await new Promise((solved) => {
            const watcher = new MutationObserver(() => {
                if (document.body.dataset.state !== "solving") solved(watcher.disconnect());
            });
            watcher.observe(document.body, { attributes: true });
        });
        if (document.body.dataset.state !== "current") throw new Error(`${key} = ${slider.value} failed`);
        await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
        times.push(performance.now() - began);
    }
    return times;
}"""
BURST = """async (slider) => {
    for (let tenths = 701; tenths <= 900; tenths++) {
        slider.value = tenths / 10;
        slider.dispatchEvent(new Event("input"));
        await new Promise((next) => setTimeout(next, 4));
    }
}"""


def memory(server, tools):
    """MB in the server with its solving process, MB in the page's scripts, and the page's nodes."""
    processes = [psutil.Process(server.pid), *psutil.Process(server.pid).children()]
    tools.send("HeapProfiler.collectGarbage")
    page = {x["name"]: x["value"] for x in tools.send("Performance.getMetrics")["metrics"]}
    return sum(x.memory_info().rss for x in processes) / 1e6, page["JSHeapUsedSize"] / 1e6, page["Nodes"]


def main(moves):
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from explorer_session import AT_REST, browser, found, headline, opened, served

    with served("hybrid-caes") as (server, address), browser() as window:
        page = opened(window, address)
        page.wait_for_selector("#ranked .row")
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")
        times = []
        for seed in range(ROUNDS):
            for key in KEYS:
                found(page, key)
                times += page.evaluate(MOVES, [key, moves // ROUNDS // len(KEYS), seed])
            held = "server {:.0f} MB, page {:.1f} MB in {:.0f} nodes".format(*memory(server, tools))
            print(f"After {len(times):,} moves: {held}; load {os.getloadavg()[0]:.1f}", flush=True)
        median, high = np.percentile(times, [50, 95])
        print(f"Move to results: median {median:.0f} ms, 95th percentile {high:.0f} ms")

        page.click("#reset")
        page.wait_for_selector(AT_REST)
        solves = []
        page.on("request", lambda sent: sent.url.endswith("solve") and solves.append(sent))
        found(page, KEYS[0]).locator("[type=range]").evaluate(BURST)
        page.wait_for_selector(AT_REST)
        shown = headline(page)
    results = emberflow.run("hybrid-caes", {KEYS[0]: "90 bar"}).results
    worst = max(abs(value / results[name].value - 1) for name, value in shown.items())
    print(f"A burst of 200 moves took {len(solves)} solves, and ended within {worst:.0e} of run")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5000)
