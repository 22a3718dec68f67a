"""How much a result owes to the grid of its beds."""

from dataclasses import replace

from emberflow.errors import InputError
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Quantity, Result, Table

REFINEMENT = 1.5
NOTABLE_CHANGE = 0.005


def has_grid(case: Case) -> bool:
    """Whether the plant has beds. This shows in its inputs, with no model built."""
    return "grid.refinement" in case.inputs.flatten()


def finer_case(case: Case) -> Case:
    """The same case with half as many cells, time elements and shells again."""
    if not has_grid(case):
        raise InputError(f"{case.name} has no grid to check: nothing in it is discretised.")
    stated = load_case(case, case.plant.settled_inputs(case.inputs))
    finer = load_case(
        stated, {"grid.refinement": REFINEMENT * case.inputs.flatten()["grid.refinement"].value}
    )
    return replace(finer, given=case.given)


def with_grid_check(result: Result, finer: Result) -> Result:
    """`result`, with how each of its results changes on the finer grid."""
    rows, changes = [], {}
    for name, coarse in result.results.items():
        fine = finer.results[name].value
        if isinstance(coarse.value, float) and isinstance(fine, float):
            # A share near zero, such as the melt left in an empty bed, is measured against the whole.
            size = max(abs(fine), abs(coarse.value), 1.0 if "melt_fraction" in name else 1e-12)
            changes[name] = (fine - coarse.value) / size
            if abs(changes[name]) > 1e-7:
                rows.append([name, coarse.value, fine, coarse.unit, changes[name]])
    watched = [name for name in result.headline if name in changes] or list(changes)
    worst = max(watched, key=lambda name: abs(changes[name]))
    columns = [("result", ""), ("value", ""), ("finer", ""), ("unit", ""), ("relative_change", "")]
    largest = abs(changes[worst])
    said = f"On a grid {REFINEMENT:g} times finer, headline results change by up to {largest:.2%} ({worst})."
    notable = largest > NOTABLE_CHANGE
    return replace(
        result,
        results=result.results | {"grid_change": Quantity(largest)},
        tables=result.tables | {"grid_check": Table("Results that change on a finer grid", columns, rows)},
        warnings=[*result.warnings, f"{said} Raise grid.refinement."] if notable else result.warnings,
        notes=result.notes if notable else [*result.notes, said],
    )
