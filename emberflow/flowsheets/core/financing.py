"""The returns on a plant's investment, and the tables of its cash flow."""

from dataclasses import replace
from typing import Any

from pyomo.environ import Block, Constraint, Var

from emberflow.costing.finance import CashFlowYear, LoanYear, Project
from emberflow.costing.returns import CarriedLosses, debt_cover_error, irr_error, payback_error
from emberflow.data.returns import RETURNS
from emberflow.errors import InputError
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.tables import Table

_RATES_OF_RETURN = (-0.6, 10)


def returns(project: Project) -> dict[str, tuple[float | None, str]]:
    """None where one does not exist."""
    found = {name: getattr(project, name)() for name in RETURNS if name != "equity_irr" or project.loan}
    return {name: (found.get(name, found["irr"]), unit) for name, unit in RETURNS.items()}


def add_return(costing: Any, name: str) -> Output:
    """Add one of `RETURNS` to the model, as a variable with its equation."""
    start, unit = returns(costing.project())[name]
    project: Project = costing.project_model()
    if name == "min_debt_cover" and start is None:
        raise InputError("There is no min_debt_cover while finance.debt_fraction is 0. Give a share above 0.")
    error, bounds, guess = {
        "irr": (irr_error, _RATES_OF_RETURN, 0.0),
        "equity_irr": (irr_error, _RATES_OF_RETURN, 0.0),
        "payback": (payback_error, (0, project.lifetime), project.lifetime),
        "min_debt_cover": (debt_cover_error, (-1e6, 1e6), 0.0),
    }[name]
    block = Block()
    costing.parent_block().add_component(name, block)
    block.root = Var(
        initialize=min(max(guess if start is None else start, bounds[0]), bounds[1]), bounds=bounds
    )
    project = project.without_debt() if name in ("irr", "payback") else project
    losses = CarriedLosses(block, project.capital) if project.tax_losses == "carried-forward" else None
    block.equation = Constraint(
        expr=error(replace(project, larger=losses.larger) if losses else project, block.root) == 0
    )
    if losses:
        losses.initialize()
    return Output(block.root * pyomo_unit(unit), unit)


def replaced_blocks(names: str | None, items: dict[str, list[Block]]) -> list[Block]:
    """The costing blocks that `finance.replaced_items` names, among `items` by their label."""
    by_name = {label.casefold(): blocks for label, blocks in items.items()}
    wanted = dict.fromkeys(name.strip().casefold() for name in (names or "").split(",") if name.strip())
    if unknown := [name for name in wanted if name not in by_name]:
        raise InputError(
            f'finance.replaced_items is "{names}", but the plant has no "{unknown[0]}". '
            f"Allowed: {', '.join(items)}."
        )
    return [block for name in wanted for block in by_name[name]]


def cash_flow_table(project: Project) -> Table:
    money = [(name, "GBP") for name in CashFlowYear._fields[1:]]
    years = [list(year) for year in project.cash_flow()]
    return Table("Cash flow, in each year's money", [("year", ""), *money], years)


def loan_tables(project: Project) -> dict[str, Table]:
    if not project.loan:
        return {}
    columns = [("year", ""), *((name, "GBP") for name in LoanYear._fields[1:-1]), ("cover", "")]
    return {"loan": Table("Loan, in each year's money", columns, [list(x) for x in project.loan_schedule()])}


def financing_notes(project: Project, method: str) -> list[str]:
    notes = []
    if project.loan:
        costs = "and break_even_price" if method == "annuity" else "coe and break_even_price"
        notes.append(
            f"The cash flow, npv, equity_irr, {costs} are the owner's, after the loan, so "
            "finance.discount_rate is the return that the owner asks. irr and payback are those with no loan."
        )
    if project.construction_years:
        notes.append("Year 0 is the end of construction, and present values are those of that date.")
    return notes
