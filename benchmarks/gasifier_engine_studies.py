"""The economic studies of Brammer (2001, chapter 9), solved again with closed balances.

Each configuration is built and compiled once. Moistures are in per cent of the dry mass, as in the source.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

import emberflow
from emberflow.flowsheets.solving import accept_solution, solve_plant
from emberflow.solver.compiled import CompiledModel, Solution

FEEDS = (0.5, 1.0, 1.5, 2.0)  # dry t/h
GASIFIERS = ("reverse-flow", "updraft")
MOISTURES = [(wet, dried) for wet, dried in product((50, 75, 100), (10, 20, 35, 50)) if dried < wet]
_HALVINGS = 4
_RESULTS = {"coe": 100, "total_efficiency": 100, "gross_power": 1, "oxygen_plant_power": 1}


class Point(NamedTuple):
    coe: float  # p/kWh
    efficiency: float  # per cent, heat included
    gross_power: float  # kW
    oxygen_power: float  # kW


class Configuration:
    """One flowsheet, to be solved at many values of the source's variables."""

    def __init__(self, overrides: dict[str, object]) -> None:
        case = emberflow.load_case("gasifier-engine", {"prices.dry_wood": "20 GBP/t", **overrides})
        self.plant = plant = case.plant.build(case.inputs)
        solve_plant(plant, "embedded")
        self.keys = [key for key in _inputs() if key in plant.spec.variables]
        plant.spec.link(self.keys)
        results = plant.outputs()
        self.model = CompiledModel(
            plant.fs, [plant.spec[key] for key in self.keys], [results[name].in_unit() for name in _RESULTS]
        )
        self.baseline = self.model.solve()

    def at(self, **variables: float) -> Point:
        """Raises InfeasibleError unless the point converges within the hard limits."""
        inputs = _inputs(**variables)
        solution = self._walk(np.array([inputs[key] for key in self.keys]), self.baseline, _HALVINGS)
        self.model.load(solution)
        accept_solution(self.plant, solution.outcome)
        return Point(*(solution.outputs * list(_RESULTS.values())).tolist())

    def _walk(self, target: np.ndarray, start: Solution, halvings: int) -> Solution:
        solution = self.model.solve(target, start=start, retry=not halvings)
        if solution.outcome.converged or not halvings:
            return solution
        middle = self._walk((start.parameters + target) / 2, start, halvings - 1)
        return self._walk(target, middle, halvings - 1) if middle.outcome.converged else middle


def _inputs(
    feed: float = 1.5,
    wet: float = 75,
    dried: float = 10,
    price: float = 20,
    oxygen: float = 0.4,
    factor: float = 1,
) -> dict[str, float]:
    return {
        "fuel.feed_rate": feed / 3.6,
        "fuel.moisture": wet / (100 + wet),
        "dryer.outlet_moisture": dried / (100 + dried),
        "prices.dry_wood": price,
        "gasifier.oxygen_fraction": oxygen,
        "costs.reverse_flow_factor": factor,
    }


def plant(
    dryer: str = "band",
    gasifier: str = "reverse-flow",
    chp: bool = False,
    oxygen: str = "none",
    enriched: bool = False,
) -> Configuration:
    keys = ("dryer.type", "gasifier.type", "heat.chp", "oxygen.plant", "engine.enriched")
    return _configuration(tuple(zip(keys, (dryer, gasifier, chp, oxygen, enriched), strict=True)))


@cache
def _configuration(overrides: tuple[tuple[str, object], ...]) -> Configuration:
    return Configuration(dict(overrides))


def scale_exponent(configuration: Configuration) -> float:
    costs = [configuration.at(feed=feed).coe for feed in FEEDS]
    return float(np.polyfit(np.log(FEEDS), np.log(costs), 1)[0])


def burner_penalty(feed: float, gasifiers: tuple[str, ...], moistures: list[tuple[int, int]]) -> float:
    """The mean COE of CHP plants with a burner dryer less that with a band dryer."""
    gaps = [
        plant("rotary-burner", gasifier, chp=True).at(feed=feed, wet=wet, dried=dried).coe
        - plant("band", gasifier, chp=True).at(feed=feed, wet=wet, dried=dried).coe
        for gasifier, (wet, dried) in product(gasifiers, moistures)
    ]
    return float(np.mean(gaps))


def dryer_crossover(
    gasifiers: tuple[str, ...] = GASIFIERS, moistures: list[tuple[int, int]] = MOISTURES
) -> float:
    """The feed above which the burner dryer is the cheaper for CHP, or NaN if that is not from 0.8 to 1.5."""
    feeds = np.array([1.5, 0.8])
    gaps = [burner_penalty(feed, gasifiers, moistures) for feed in feeds]
    # Fixed costs make the gap nearly linear in 1 / feed.
    return float(1 / np.interp(0, gaps, 1 / feeds, left=np.nan, right=np.nan))


def show(study: str, *figures: float) -> None:
    print(f"{study:<72}", ", ".join(f"{figure:.2f}" for figure in figures), flush=True)


def main() -> None:
    power, updraft, chp = plant(), plant(gasifier="updraft"), plant("rotary-burner", chp=True)
    chp_updraft = plant("rotary-burner", "updraft", chp=True)
    # At this scale 60 % oxygen still takes less than the 15 t a day at which VSA starts.
    psa = plant(oxygen="psa")
    show("COE at 21, 28, 40, 60 % oxygen", power.at().coe, *(psa.at(oxygen=y).coe for y in (0.28, 0.4, 0.6)))
    plain, rich = psa.at(oxygen=0.28), plant(oxygen="psa", enriched=True).at(oxygen=0.28)
    gains = np.subtract(rich, plain)
    show("Enriched engine, 28 % oxygen: added COE, kW made, kW used", gains[0], *gains[2:])
    show("Reverse-flow less updraft, power: COE, points", *np.subtract(power.at(), updraft.at())[:2])
    show("The same at a cost factor of 1.5: COE", power.at(factor=1.5).coe - updraft.at().coe)
    show("Reverse-flow less updraft, CHP: COE, points", *np.subtract(chp.at(), chp_updraft.at())[:2])
    show(
        "COE by band, rotary, burner dryer", *(plant(x).at().coe for x in ("band", "rotary", "rotary-burner"))
    )
    show(
        "CHP dryer crossover, dry t/h: mean, baseline",
        dryer_crossover(),
        dryer_crossover(GASIFIERS[:1], [(75, 10)]),
    )
    show("Points that the burner adds to CHP", chp.at().efficiency - plant(chp=True).at().efficiency)
    for label, configuration in (("Power", power), ("CHP", chp)):
        for variable, values in (("dried", (10, 20, 35, 50)), ("wet", (50, 75, 100))):
            points = [configuration.at(**{variable: moisture}) for moisture in values]
            show(f"{label}, {variable} moisture {values}: COE", *(point.coe for point in points))
            show("    efficiency", *(point.efficiency for point in points))
    for feed, is_chp in product((0.5, 1.0), (False, True)):
        pair = plant("none", "updraft", is_chp), plant("band", "updraft", is_chp)
        gaps = [
            np.subtract(*(x.at(feed=feed, wet=50, price=price).coe for x in pair)) for price in (20, 50, 80)
        ]
        show(
            f"No dryer less band, {'CHP' if is_chp else 'power'}, {feed} t/h at 20, 50, 80 GBP/t: COE", *gaps
        )
    show("Scale exponent: power, CHP", scale_exponent(power), scale_exponent(chp))
    show(
        "COE for 10 GBP/t: reverse-flow, updraft",
        *(x.at(price=30).coe - x.at().coe for x in (power, updraft)),
    )


if __name__ == "__main__":
    main()
