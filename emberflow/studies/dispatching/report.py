"""A dispatch as a result: its figures, its money, and what they rest on."""

from dataclasses import replace
from typing import Any

import numpy as np

from emberflow.costing.finance import Project
from emberflow.flowsheets.tables import plain_columns, with_currency
from emberflow.inputs.units import HOURS_A_YEAR
from emberflow.studies.dispatching.comparison import Comparison
from emberflow.studies.dispatching.emissions import co2_rate
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.dispatching.periods import period_tables
from emberflow.studies.dispatching.program import IDLE
from emberflow.studies.dispatching.tables import model_tables, time_tables
from emberflow.studies.result import Quantity, Result, Table

_HEADLINE = (
    "operating_margin",
    "fixed_schedule_margin",
    "optimality_gap",
    "hours",
    "discharged_energy",
    "cycles",
    "npv",
    "coe",
)
_SHORTEST_YEAR = 360 * 24  # h
_NOTABLE_ERROR = 0.05
_NOTABLE_DAY_ERROR = 0.01
_NOTABLE_WIND = 0.2  # of the wind's energy
_NOTABLE_VENT = 1e-3  # of a store


def dispatch_result(design: Result, plant: Any, comparison: Comparison) -> Result:
    """`design` with the dispatched year in place of its yearly figures. Streams and capital are kept."""
    best, fixed, checks, *_ = comparison
    economics = plant.economics
    projects = [_project(economics, operation) for operation in (best, fixed)]
    ours, theirs = (_figures(*pair, plant) for pair in zip((best, fixed), projects, strict=True))
    error = max(abs(check.error) for check in checks)
    results = ours | {
        "fixed_schedule_margin": theirs["operating_margin"],
        **{f"fixed_schedule_{name}": theirs[name] for name in ("discharged_energy", "npv", "coe")},
        "perfect_foresight_margin": Quantity(comparison.perfect.margin, best.market.currency),
        "optimality_gap": Quantity(comparison.gap),
        "capital_cost": design.results["capital_cost"],
        "reduced_model_error": Quantity(error),
    }
    rows = [[name, found.unit, found.value, theirs[name].value] for name, found in ours.items()]
    tables = {
        "dispatch": Table(
            f"Dispatch against the fixed {'daily ' * (best.model.day.period == 24)}schedule",
            plain_columns("result", "unit", "dispatch", "fixed_schedule"),
            [row for row in rows if row[2:] != [None, None]],
        ),
        "series": Table(
            "Series", plain_columns("series", "source"), list(map(list, best.market.sources.items()))
        ),
        **model_tables(best, checks),
    }
    periods, period_charts = period_tables(best, fixed, comparison.perfect)
    if "years" in periods:
        tables["years"] = periods["years"] = _with_npv(periods["years"], economics, best)
    study = {"kind": "dispatch", "step": best.market.step, "tables": list(tables)}
    through_time, charts = time_tables(best, fixed)
    tables |= periods | through_time | {name: design.tables[name] for name in ("exergy", "capital", "limits")}
    tables["cash_flow"] = economics.cash_flow_table(projects[0])
    return replace(
        design,
        results=results,
        tables=with_currency(tables, best.market.currency),
        charts=charts | period_charts,
        study=study,
        headline=[
            _HEADLINE[0],
            *["perfect_foresight_margin"] * (comparison.perfect is not best),
            *_HEADLINE[1:],
        ],
        warnings=[*_warnings(comparison), *design.warnings],
        notes=[*_notes(comparison, error, economics), *(f"Design point: {note}" for note in design.notes)],
    )


def _hours(operation: Operation) -> float:
    return len(operation.market) * operation.market.step


def _to_year(operation: Operation, economics: Any) -> float:
    return float(HOURS_A_YEAR / _hours(operation) * economics.inputs.finance.capacity_factor)


def _project(economics: Any, operation: Operation, steps: slice = slice(None)) -> Project:
    """With these steps standing for every year."""
    hours = HOURS_A_YEAR * economics.inputs.finance.capacity_factor
    yearly = {name: hours * float(rate[steps].mean()) for name, rate in operation.earnings().items()}
    project: Project = economics.project_with(
        revenue=yearly["electricity_revenue"] + yearly["heat_revenue"],
        purchases=-yearly["charging_cost"] - yearly["fuel_cost"] - yearly["start_costs"],
    )
    return project


def _with_npv(years: Table, economics: Any, operation: Operation) -> Table:
    """Each whole year gets the NPV that the plant would have if every year were like it."""
    rows, first = [], 0
    for year, hours, *rest in years.rows:
        steps = slice(first, first := first + round(hours / operation.market.step))
        npv = _project(economics, operation, steps).npv if hours >= _SHORTEST_YEAR else None
        rows.append([year, hours, *rest, npv])
    return Table(years.title, [*years.columns, ("npv", "GBP")], rows)


def _figures(operation: Operation, project: Project, plant: Any) -> dict[str, Quantity]:
    market, total, economics = operation.market, operation.total, plant.economics
    co2 = total(co2_rate(operation, plant)) * _to_year(operation, economics)
    output = total(operation.output) * _to_year(operation, economics)
    energies = {
        "charged_energy": total(operation.intake),
        "discharged_energy": total(operation.output),
        "curtailed_wind": total(operation.curtailed) if np.isfinite(market.wind).all() else None,
        "demand_met": total(operation.served),
        "unmet_demand": total(market.demand - operation.served),
        "heat_sold": total(operation.heat_sold),
        "unmet_heat_demand": total(np.maximum(market.heat - operation.heat_sold, 0.0)),
    }
    return {
        "hours": Quantity(_hours(operation), "h"),
        "operating_margin": Quantity(operation.margin, operation.market.currency),
        **{
            name: Quantity(total(-rate if "cost" in name else rate), operation.market.currency)
            for name, rate in operation.earnings().items()
        },
        **{name: Quantity(energy, "kWh") for name, energy in energies.items()},
        "charging_hours": Quantity(total(operation.intake > 0), "h"),
        "discharging_hours": Quantity(total(operation.output > 0), "h"),
        "discharge_starts": Quantity(int(operation.starts(operation.output > 0).sum())),
        "cycles": Quantity(operation.cycles),
        "annual_electricity": Quantity(output, "kWh/year"),
        "annual_co2": Quantity(co2, "t/year"),
        "co2_intensity": Quantity(1e3 * co2 / output if output else None, "kg/kWh"),
        "npv": Quantity(project.npv, operation.market.currency),
        "coe": Quantity(
            project.levelised_cost(output) if output else None, f"{operation.market.currency}/kWh"
        ),
        "irr": Quantity(project.irr()),
        "payback": Quantity(project.payback(), "year"),
        "equity_irr": Quantity(project.equity_irr()),
        "min_debt_cover": Quantity(project.min_debt_cover()),
    }


def _warnings(comparison: Comparison) -> list[str]:
    best = comparison.best
    warnings = [*best.market.warnings, *best.model.warnings, *comparison.warnings, *_weak_wind(best)]
    if _hours(best) < _SHORTEST_YEAR:
        warnings.append(f"NPV and COE take these {_hours(best):,.6g} h to stand for every year.")
    if not best.output.any():
        warnings.append(f"The plant stays idle, and has no COE: {_why_idle(comparison)}.")
    for check in comparison.checks:
        if check.is_design_day and abs(check.error) > _NOTABLE_DAY_ERROR:
            warnings.append(
                f"{check.name} is {check.error:+.1%} off the flowsheet's, because steps of "
                f"{best.market.step:.3g} h do not fit the cycle. Use shorter steps."
            )
        elif abs(check.error) > _NOTABLE_ERROR:
            warnings.append(f"{check.name}: the reduced model is {check.error:+.1%} off the flowsheet.")
    for mode, shares in zip(best.model.modes, best.shares, strict=True):
        if mode.doubt and (hours := best.total(shares)) > IDLE:
            warnings.append(f'"{mode.name}" runs for {hours:,.4g} full-load hours, in which {mode.doubt}')
    for store, share in zip(best.model.stores, best.vented, strict=True):
        if share > _NOTABLE_VENT:
            warnings.append(
                f"To end empty, {share * store.capacity:,.4g} {store.unit} of {store.name} is let go in the "
                "last step, as the plant cannot use it."
            )
    return warnings


def _why_idle(comparison: Comparison) -> str:
    if comparison.perfect.output.any():
        return "no cycle that pays comes within dispatch.foresight"
    return "no cycle that pays was found" if comparison.gap else "these series allow no cycle that pays"


def _weak_wind(operation: Operation) -> list[str]:
    machine, wind = operation.model.machines[0], operation.market.wind
    rated = [-x.power for x in operation.model.modes if x.machine == machine.name and x.load < 1]
    least = min(rated, default=machine.least_load * operation.model.wind_rating)
    if not wind.any():
        return ["There is no wind to charge with."]
    if not np.isfinite(wind).all() or (share := wind[wind < least].sum() / wind.sum()) < _NOTABLE_WIND:
        return []
    return [
        f"{share:.0%} of the wind's energy is lost because it is below the {least:,.0f} kW minimum of "
        f"the {machine.name}. Check series.wind.rated_power and the minimum loads in [dispatch]."
    ]


def _notes(comparison: Comparison, error: float, economics: Any) -> list[str]:
    market, model = comparison.best.market, comparison.best.model
    return [
        f"The reduced model is within {error:.2%} of the flowsheet where it was checked.",
        "The operating margin is sales less charging power, fuel and starts, over the whole series. "
        f"Output earns prices.electricity ({market.tariff:g} {market.currency}/kWh) up to the demand, "
        "unless the market pays more.",
        "NPV and COE take the series' prices as those of the cost year, scale it to 8,760 h, and apply "
        f"finance.capacity_factor ({economics.inputs.finance.capacity_factor:g}) as the availability.",
        *comparison.notes,
        *market.notes,
        *model.notes,
    ]
