"""Solved cases as one Result, with a column for each."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from emberflow.data.money_basis import MoneyBasis
from emberflow.flowsheets.tables import plain_columns
from emberflow.reporting.comparison.bases import DEFAULT, differing_inputs, differing_meanings
from emberflow.reporting.comparison.money import converted, factors
from emberflow.reporting.conversions import is_number
from emberflow.reporting.rounding import band
from emberflow.studies.result import Chart, Quantity, Result, Table

_COSTS = ("capital_cost", "npv", "coe", "levelised_cost_of_storage", "break_even_price")
_MOST_PAIRS = 6  # named in a note
_ITEMS, _LEAST_ITEMS = 20, 3  # of capital: shared among the cases, and for each
_SHARED_ERRORS = (
    "A band covers equipment prices only. Designs that share equipment share its error, so their difference "
    "is surer than their bands suggest."
)


def side_by_side(
    solved: Mapping[str, Result], own: Mapping[str, MoneyBasis], common: MoneyBasis | None
) -> Result:
    """`own` is the money of each costed case, by its label, and `common` that of the comparison."""
    factor = factors(own, common) if common else {}
    cases = {
        label: converted(result, factor[label], common.currency) if common and label in own else result
        for label, result in solved.items()
    }
    money = f", in {common.currency} of {common.cost_year}" if common else ""
    columns = plain_columns("unit", *cases)
    first = [name for result in cases.values() for name in result.headline if name not in _COSTS]
    first += [name for result in cases.values() for name in result.results if name.endswith("_efficiency")]
    first += [name + end for name in _COSTS for end in ("", "_low", "_high")]
    every = [name for result in cases.values() for name in result.results]
    tables = {
        "comparison": Table(f"Results{money}", [("result", ""), *columns], _rows(cases, first)),
        "comparison_capital": Table(f"Installed capital{money}", [("item", ""), *columns], _capital(cases)),
        "comparison_bases": Table(
            f"Bases that differ{money}", [("basis", ""), *columns], differing_inputs(cases)
        ),
        "meanings": differing_meanings(cases),
        "money": Table(
            "Each case's own money, and the factor that converts it",
            plain_columns("case", "currency", "cost_year", "factor"),
            [[label, x.currency, x.cost_year, factor[label]] for label, x in own.items()],
        ),
    }
    is_converted = len({(x.currency, x.cost_year) for x in (*own.values(), common) if x}) > 1
    shown = [name for name, table in tables.items() if table.rows and (is_converted or name != "money")]
    overlaps = _overlaps(cases)
    tables |= {
        "bands": overlaps,
        "comparison_all": Table(f"Every result{money}", [("result", ""), *columns], _rows(cases, every)),
    }
    plotted = _plotted(cases)
    charts = {x: Chart(x + money, "plotted", "case", (x,), kind="bar") for x, _ in plotted.columns[1:]}
    study = {"kind": "compare", "cases": list(cases), "tables": shown}
    return Result(
        ", ".join(cases),
        {},
        {"currency": Quantity(common.currency), "cost_year": Quantity(common.cost_year)} if common else {},
        tables=tables | {"plotted": plotted},
        warnings=[
            *_doubts(tables["meanings"]),
            *(f"{k}: {text}" for k, x in cases.items() for text in x.warnings),
        ],
        notes=[*_band_notes(overlaps), *_basis_notes(tables["comparison_bases"], len(own), is_converted)],
        charts=charts,
        study=study | ({"currency": common.currency, "cost_year": common.cost_year} if common else {}),
        provenance=_provenance(list(cases.values())),
    )


def _rows(cases: Mapping[str, Result], names: Iterable[str]) -> list[list[Any]]:
    """A result that two plants give in different units has a row for each."""
    rows = []
    for name in dict.fromkeys(names):
        entries = [result.results.get(name) for result in cases.values()]
        for unit in dict.fromkeys(x.unit for x in entries if x):
            rows.append([name, unit, *(x.value if x and x.unit == unit else None for x in entries)])
    return rows


def _capital(cases: Mapping[str, Result]) -> list[list[Any]]:
    tables = [result.tables.get("capital") for result in cases.values()]
    costs = [{row[0]: row[1] for row in table.rows} if table else {} for table in tables]
    unit = next((table.columns[1][1] for table in tables if table), "")
    most = max(_LEAST_ITEMS, _ITEMS // len(cases))
    named = dict.fromkeys(item for own in costs for item in sorted(own, key=own.__getitem__)[::-1][:most])
    rows = [[item, unit, *(own.get(item) for own in costs)] for item in named]
    rest = [sum(cost for item, cost in own.items() if item not in named) or None for own in costs]
    return [*rows, ["All other items", unit, *rest]] if any(rest) else rows


def _plotted(cases: Mapping[str, Result]) -> Table:
    rows = _rows(cases, ("capital_cost", "break_even_price", "levelised_cost_of_storage"))
    rows = [row for row in rows if sum(map(is_number, row[2:])) > 1]
    columns = [("case", ""), *((row[0], row[1]) for row in rows)]
    return Table(
        "Costs by case", columns, [[label, *(row[n] for row in rows)] for n, label in enumerate(cases, 2)]
    )


def _overlaps(cases: Mapping[str, Result]) -> Table:
    rows = []
    for name in _COSTS:
        ends = {label: found for label, result in cases.items() if (found := band(name, result.results))}
        for a, b in combinations(ends, 2):
            rows.append([name, a, b, max(ends[a][0], ends[b][0]) <= min(ends[a][1], ends[b][1])])
    return Table(
        "Whether two bands overlap", plain_columns("result", "case", "against", "within_bands"), rows
    )


def _band_notes(overlaps: Table) -> list[str]:
    notes = []
    for name in dict.fromkeys(row[0] for row in overlaps.rows):
        own = [row for row in overlaps.rows if row[0] == name]
        pairs = [f"{a} and {b}" for _, a, b, is_within in own if is_within]
        if not pairs:
            notes.append(f"{name}: the bands do not overlap.")
            continue
        more = f"; and {len(pairs) - _MOST_PAIRS} more pairs in the table bands" * (len(pairs) > _MOST_PAIRS)
        rest = " The other bands do not overlap." * (len(pairs) < len(own))
        notes.append(
            f"{name}: the difference lies within the bands for {'; '.join(pairs[:_MOST_PAIRS])}{more}.{rest}"
        )
    return [*notes, _SHARED_ERRORS] if notes else []


def _basis_notes(bases: Table, costed: int, is_converted: bool) -> list[str]:
    notes = []
    if is_converted:
        notes.append(
            "Each case is solved in its own money. Its sums and prices are then converted by exchange rates "
            "and the plant cost index, which does not track wages, fuel or power."
        )
    if any(DEFAULT in row[2:] for row in bases.rows):
        notes.append(f'"{DEFAULT}" is a value that the case leaves to its plant\'s default or correlation.')
    if bases.rows:
        notes.append("Only the money is made the same. To give every case one value of an input, use --set.")
    elif costed > 1:
        notes.append("The cases have the same finance, prices, cost basis and hours a year.")
    return notes


def _doubts(meanings: Table) -> list[str]:
    kinds = {text.partition(".")[0] for subject, _, text in meanings.rows if subject == "coe"}
    said = "coe is not found by the same method in every case, so do not rank by it. Use break_even_price."
    return [said] * (len(kinds) > 1)


def _provenance(results: list[Result]) -> dict[str, Any]:
    """The first case's display units, and what any case says of its temperatures."""
    displays = [result.provenance.get("display", {}) for result in results]
    display = dict(displays[0])
    for kind in ("temperatures", "differences"):
        if names := [name for own in displays for name in own.get(kind, ())]:
            display[kind] = names
    return {"versions": results[0].provenance.get("versions", {})} | ({"display": display} if display else {})
