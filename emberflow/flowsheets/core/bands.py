"""How far a plant's capital and cost of electricity may be off."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from emberflow.costing.errors import AMOUNTS, COMMON_SHARE, DEFAULT_ERROR, deviation, uncertain_items
from emberflow.costing.finance import Project
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.tables import Table
from emberflow.solver.evaluation import Evaluator

_MONEY = "GBP"  # in an Output or a table of the economics, this stands for the plant's own money
_ENDS = {"low": "high", "high": "low"}


def band_outputs(costing: Any) -> dict[str, Output]:
    """The 10th and 90th percentiles of capital, `coe` and `npv`, as smooth expressions."""
    outputs = {}
    project = costing.project_model()
    for end, extra in _extras(costing).items():
        outputs[f"capital_cost_{end}"] = Output(costing.capital_cost + extra.capital, _MONEY)
        if costing.component("coe") is not None:
            outputs[f"coe_{end}"] = Output(costing.coe + _extra_coe(costing, extra), f"{_MONEY}/kWh")
        if project.tax_losses == "credited":  # else each end would need its own chain of losses
            outputs[f"npv_{_ENDS[end]}"] = Output(costing.npv - extra.life_cycle_cost, _MONEY)
    return dict(sorted(outputs.items(), key=lambda entry: (entry[0].rpartition("_")[0], "high" in entry[0])))


def storage_cost_band(costing: Any) -> dict[str, Output]:
    """The same for the levelised cost of storage."""
    output = costing.annual_electricity * costing.base_period
    return {
        f"levelised_cost_of_storage_{end}": Output(
            costing.cost_before_tax + extra.cost_before_tax(output), f"{_MONEY}/kWh"
        )
        for end, extra in _extras(costing).items()
    }


def _extras(costing: Any) -> dict[str, Project]:
    """What each end of the band adds to the investment. With losses credited, every cost is linear in it."""
    if not (items := uncertain_items(costing)):
        return {}
    project = replace(costing.project_model(), tax_losses="credited")
    amounts = [name for name in AMOUNTS if name != "replacement" or project.replacement_interval]
    return {
        end: replace(project, **{x: deviation(items, x, end) * costing.base_currency for x in amounts})
        for end in _ENDS
    }


def _extra_coe(costing: Any, extra: Project) -> Any:
    project, output = costing.project_model(), costing.annual_electricity * costing.base_period
    if costing.config.method == "annuity":
        return extra.annuity_cost(output, 0.0)
    if project.tax_losses == "credited":
        return extra.levelised_cost(output)
    # Running costs pass straight into the revenue that breaks even. The rest of it grows with the capital.
    more, whole = (
        replace(x, operating_cost=0 * costing.base_currency, tax_losses="credited").life_cycle_cost
        for x in (extra, project)
    )
    charge = (
        (project.required_revenue - project.operating_cost) * more / (whole + 1e-9 * costing.base_currency)
    )
    return (1 - project.tax_rate) * (extra.operating_cost + charge) / output


def range_tables(costing: Any, label: Callable[[Any], str], level: float) -> dict[str, Table]:
    """Each item's range, widest first. `level` is the money of the results for one of the package's."""
    number = Evaluator()
    rows: list[list[Any]] = []
    for item in uncertain_items(costing):
        cost = level * number(item.capital)
        rows.append([label(item.block), cost, item.low * cost, item.high * cost])
    rows.sort(key=lambda row: row[2] - row[3])
    columns = [("item", ""), *((name, _MONEY) for name in ("cost", "low", "high"))]
    return (
        {"capital_ranges": Table("Installed capital, with each item's range", columns, rows)} if rows else {}
    )


def band_notes(costing: Any, label: Callable[[Any], str]) -> list[str]:
    if not (blocks := list(costing.capital_by_item())):
        return []
    notes = [
        "A band runs from the 10th to the 90th percentile of the error in equipment prices, with "
        f"{COMMON_SHARE:.0%} of each item's variance common to all. Energy prices, finance and performance "
        "are taken as given."
    ]
    if unstated := dict.fromkeys(label(block) for block in blocks if not getattr(block, "error", None)):
        low, high = DEFAULT_ERROR
        notes.append(
            f"{', '.join(unstated)}: no range of error is stated, so {low} to {high} times is assumed."
        )
    return notes
