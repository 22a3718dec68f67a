"""A dispatch by calendar year and month, its store through the series, and its duration curves."""

from math import ceil

import numpy as np

from emberflow.inputs.units import HOURS_A_YEAR
from emberflow.inputs.user_tables.time_steps import DAY
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.result import Chart, Table

_MOST_POINTS = 400
_MOST_BARS = 36


def period_tables(
    best: Operation, fixed: Operation, perfect: Operation
) -> tuple[dict[str, Table], dict[str, Chart]]:
    plans = {"dispatch": best, "fixed_schedule": fixed}
    if perfect is not best:
        plans["perfect_foresight"] = perfect
    years, months = _calendar(best.market)
    tables = {
        "months": _by_period("month", months, plans),
        "store_level": _store_level(best),
        "duration": _duration(best),
    }
    if years[0] != years[-1]:
        tables["years"] = _by_period("year", years, plans)
    bars = "months" if len(tables["months"].rows) <= _MOST_BARS else "years"
    store = best.model.stores[0].name
    return tables, {
        "margin_by_period": Chart(tables[bars].title, bars, bars[:-1], tuple(plans), kind="bar"),
        "store_level": Chart(
            f"Share of the {store} store in use", "store_level", "elapsed", ("lowest", "mean", "highest")
        ),
        "power_duration": Chart("Duration curve of net power", "duration", "hours_above", ("net_power",)),
        "price_duration": Chart("Duration curve of price", "duration", "hours_above", ("sell_price",)),
    }


def _calendar(market: Market) -> tuple[np.ndarray, np.ndarray]:
    """Each step's year and month. A series with no dates counts from its start, and shares out leap days."""
    if market.dated:
        days = np.datetime64("0001-01-01") + (market.starts // DAY - 1).astype("timedelta64[D]")
        return days.astype("datetime64[Y]").astype(str), days.astype("datetime64[M]").astype(str)
    hours = np.arange(len(market)) * market.step
    count, rest = divmod(round(len(market) * market.step), HOURS_A_YEAR)
    has_leap_days = rest % 24 == 0 and 0 < rest / 24 <= ceil(count / 4)
    year = HOURS_A_YEAR + (rest / count if has_leap_days else 0)
    months = (12 * hours // year).astype(int)
    return (months // 12 + 1).astype(str), (months + 1).astype(str)


def _by_period(period: str, labels: np.ndarray, plans: dict[str, Operation]) -> Table:
    best = plans["dispatch"]
    firsts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    rates = {
        ("hours", "h"): np.ones(len(labels)),
        **{(name, "GBP"): np.sum(list(x.earnings().values()), axis=0) for name, x in plans.items()},
        ("start_costs", "GBP"): -best.earnings()["start_costs"],
        ("charged_energy", "kWh"): best.intake,
        ("discharged_energy", "kWh"): best.output,
    }
    totals = np.add.reduceat(np.column_stack(list(rates.values())), firsts) * best.market.step + 0.0
    rows = [[str(label), *row] for label, row in zip(labels[firsts], totals.tolist(), strict=True)]
    return Table(f"Operating margin by {period}", [(period, ""), *rates], rows)


def _store_level(operation: Operation) -> Table:
    levels, step = operation.levels[0, :-1], operation.market.step
    day = round(24 / step)
    span = 1 if len(levels) <= _MOST_POINTS else day * -(-len(levels) // (day * _MOST_POINTS))
    parts = ((first * step, levels[first : first + span]) for first in range(0, len(levels), span))
    return Table(
        f"The first store's level in each {span * step:g} h",
        [("elapsed", "h"), ("lowest", ""), ("mean", ""), ("highest", "")],
        [[hour, float(x.min()), float(x.mean()), float(x.max())] for hour, x in parts],
    )


def _duration(operation: Operation) -> Table:
    market = operation.market
    ranks = np.unique(np.linspace(0, len(market) - 1, _MOST_POINTS).round().astype(int))
    curves = (np.sort(x)[::-1][ranks] for x in (operation.output - operation.intake, market.sell))
    return Table(
        "Duration curves, each sorted on its own",
        [("hours_above", "h"), ("net_power", "kW"), ("sell_price", "GBP/kWh")],
        np.column_stack([ranks * market.step, *curves]).tolist(),
    )
