"""The tables and plots of a dispatch."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from math import expm1
from typing import Any

import numpy as np

from emberflow.flowsheets.reduced import Check
from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.user_tables.time_steps import DAY
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.result import Chart, Table

_WEEK = 168  # h
_MOST_POINTS = 400  # of a running total
_DECIMALS = 6
_TALLEST = 10  # times the plant's rating


def model_tables(operation: Operation, checks: Sequence[Check]) -> dict[str, Table]:
    """The reduced model, how much each mode is used, and its error."""
    model = operation.model
    least = {machine.name: machine.least_load for machine in model.machines}
    flows = [(store.name, "kg/h" if store.unit == "kg" else "kW") for store in model.stores]
    modes = [
        [
            *(mode.name, mode.power, *(mode.flows.get(name) for name, _ in flows), mode.fuel_cost),
            *(least[mode.machine], mode.load * operation.total(shares), mode.load, mode.level),
        ]
        for mode, shares in zip(model.modes, operation.shares, strict=True)
    ]
    columns = [("mode", ""), ("power", "kW"), *flows, ("fuel_cost", "GBP/h")]
    return {
        "modes": Table(
            "Reduced model: power out, and flows into the stores, at each rated point",
            [
                *columns,
                ("min_load_fraction", ""),
                ("full_load_hours", "h"),
                ("load_fraction", ""),
                ("store_fraction", ""),
            ],
            modes,
        ),
        "stores": Table(
            "Reduced model: stores",
            plain_columns("store", "capacity", "unit", "hourly_loss_fraction", "start_and_end_fraction"),
            [
                [store.name, store.capacity, store.unit, 0.0 - expm1(-store.decay), float(levels[0])]
                for store, levels in zip(model.stores, operation.levels, strict=True)
            ],
        ),
        "model_error": Table(
            "Reduced model against the flowsheet",
            plain_columns("check", "unit", "flowsheet", "reduced_model", "relative_change"),
            [[*check[:4], check.error] for check in checks],
        ),
    }


def time_tables(best: Operation, fixed: Operation) -> tuple[dict[str, Table], dict[str, Chart]]:
    """Every step, a typical week, and the margins as they build up."""
    market = best.market
    schedule = _schedule(best)
    earned = [
        np.concatenate([[0.0], np.cumsum(np.sum(list(x.earnings().values()), axis=0))]) * market.step
        for x in (best, fixed)
    ]
    span = min(round(_WEEK / market.step), len(market))
    weekly = np.diff(earned[0][::span])
    first = span * int(np.argsort(weekly, kind="stable")[len(weekly) // 2])
    marks = np.unique(np.linspace(0, len(market), _MOST_POINTS).astype(int))
    running = np.column_stack([marks * market.step, *(x[marks] for x in earned)])
    week = f"A typical week, from {schedule.rows[first][0]}" if span < len(market) else "Operation"
    tables = {
        "cumulative_margin": Table(
            "Operating margin so far",
            [("elapsed", "h"), ("dispatch", "GBP"), ("fixed_schedule", "GBP")],
            running.tolist(),
        ),
        "week": Table(week, schedule.columns, schedule.rows[first : first + span]),
        "schedule": schedule,
    }
    names = [name for name, _ in schedule.columns]
    # A whole country's demand would flatten the plant's own line.
    tallest = _TALLEST * max(best.model.output_rating, best.model.wind_rating)
    beside = {"wind": market.wind, "demand": market.demand}
    powers = ("net_power", *(name for name, x in beside.items() if name in names and x.max() <= tallest))
    charts = {
        "cumulative_margin": Chart(
            "Operating margin so far", "cumulative_margin", "elapsed", ("dispatch", "fixed_schedule")
        ),
        "week_power": Chart(f"{week}: power", "week", "elapsed", powers, kind="steps"),
        "week_price": Chart(f"{week}: price", "week", "elapsed", ("sell_price",), kind="steps"),
        "week_stores": Chart(
            f"{week}: share of each store in use", "week", "elapsed", tuple(x for x in names if "_level" in x)
        ),
    }
    return tables, charts


def _schedule(operation: Operation) -> Table:
    """Powers are means over a step, and levels those at its start."""
    market, model = operation.market, operation.model
    columns: dict[tuple[str, str], Any] = {
        ("elapsed", "h"): np.arange(len(market)) * market.step,
        ("buy_price", "GBP/kWh"): market.buy,
        ("sell_price", "GBP/kWh"): market.sell,
        ("net_power", "kW"): operation.output - operation.intake,
    }
    if np.isfinite(market.wind).all():
        columns["wind", "kW"] = market.wind
    if market.demand.any():
        columns |= {("demand", "kW"): market.demand, ("demand_met", "kW"): operation.served}
    if market.heat.any():
        columns |= {("heat_demand", "kW"): market.heat, ("heat_sold", "kW"): operation.heat_sold}
    columns |= {(f"{machine.name}_load", ""): operation.load(machine.name) for machine in model.machines}
    for store, levels in zip(model.stores, operation.levels, strict=True):
        columns[f"{store.name}_level", ""] = levels[:-1]
    rows = (np.column_stack(list(columns.values())).round(_DECIMALS) + 0.0).tolist()
    return Table(
        "Operation in each step",
        [("time", ""), *columns],
        [[time, *row] for time, row in zip(_times(market), rows, strict=True)],
    )


def _times(market: Market) -> list[str]:
    if market.dated:
        return [
            (datetime.min + timedelta(minutes=start - DAY)).isoformat(" ", "minutes")
            for start in market.starts.tolist()
        ]
    minutes = (market.starts - market.starts[0] // DAY * DAY).tolist()
    return [f"day {x // DAY + 1} {x % DAY // 60:02}:{x % 60:02}" for x in minutes]
