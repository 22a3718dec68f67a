"""Whether a model's equations determine its variables, and which do not if the count alone looks right."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentSet
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from scipy.sparse import coo_array, coo_matrix, csc_array, csr_array
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching
from scipy.sparse.linalg import splu

from emberflow.solver.problem import Problem, Setting

_MOST_NAMED = 12
# Our own choices, for a Jacobian whose rows and columns are scaled to a largest entry of one.
_SINGULAR = 1e12  # the growth of a unit vector in a solve with it
_SHIFT = 1e-15  # on its diagonal, so that an exactly singular one can be factorised
_INVOLVED = 1e-6  # the share of a null vector's largest entry at which a row or column belongs to it


@dataclass(frozen=True)
class Part:
    """Some equations, and the free variables that they are left to determine."""

    variables: list[VarData]
    constraints: list[ConstraintData]

    def __bool__(self) -> bool:
        return bool(self.variables or self.constraints)

    @property
    def fixed(self) -> list[VarData]:
        """The fixed variables that these equations hold."""
        found = (var for row in self.constraints for var in identify_variables(row.expr) if var.fixed)
        return list(ComponentSet(found))


@dataclass(frozen=True)
class Structure:
    """The part of a model with too many equations, and the part with too few. Both may be empty."""

    over: Part
    under: Part

    def describe(self) -> str:
        sentences = []
        if self.under.variables:
            sentences.append(f"Under-determined: the equations do not set {names(self.under.variables)}.")
        if self.over:
            free = f" for {names(self.over.variables)}" if self.over.variables else ""
            sentences.append(
                f"Over-determined: one or more of {names(self.over.constraints)} is not needed{free}."
            )
            if fixed := self.over.fixed:
                sentences.append(f"The variables fixed there are {names(fixed)}.")
        return " ".join(sentences)


def analyse_structure(block: Any) -> Structure:
    """The over- and under-determined parts of the active equations of `block`, with no solve.

    A variable that is only multiplied by a fixed zero is under-determined, and an equation with no free
    variable is over-determined.
    """
    problem = Problem(block, outline=True)
    return partition(problem, problem.setting)


def names(components: Sequence[Any]) -> str:
    listed = ", ".join(component.name for component in components[:_MOST_NAMED])
    return listed + (f" and {len(components) - _MOST_NAMED} more" if len(components) > _MOST_NAMED else "")


def partition(problem: Problem, setting: Setting) -> Structure:
    """The Dulmage-Mendelsohn partition. A variable between equal bounds counts as fixed."""
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn  # slow to import

    rows, columns = problem.equations, np.flatnonzero(setting.lower < setting.upper)

    def part(row_places: Iterable[int], column_places: Iterable[int], others: Sequence[Any] = ()) -> Part:
        variables = [problem.variables[columns[k]] for k in sorted(column_places)]
        return Part([*others, *variables], [problem.constraints[rows[k]] for k in sorted(row_places)])

    if not (rows.size and columns.size):
        return Structure(part(range(rows.size), ()), part((), range(columns.size), problem.vanished))
    by_row, by_column = dulmage_mendelsohn(coo_matrix(problem.pattern[rows][:, columns]))
    return Structure(
        part(by_row.unmatched + by_row.overconstrained, by_column.overconstrained),
        part(by_row.underconstrained, by_column.unmatched + by_column.underconstrained, problem.vanished),
    )


def singular_structure(problem: Problem, setting: Setting, strict: bool) -> Structure | None:
    """The parts of a model that counts no degrees of freedom, yet has variables that nothing sets.

    Unless `strict`, a variable that has vanished from every equation may keep its value.
    """
    free = setting.lower < setting.upper
    vanished = len(problem.vanished) if strict else 0
    if np.sum(free) + vanished > len(problem.equations):
        return None
    if problem.structural_rank(free) == np.sum(free):
        return partition(problem, setting) if vanished else None
    if problem.degrees_of_freedom(setting) > 0 and problem.has_aim:
        return None  # an optimisation, beside equations that hold only fixed variables
    return partition(problem, setting)


def dependent_equations(problem: Problem, setting: Setting, solution: np.ndarray) -> Structure | None:
    """The equations of a square model that repeat each other, as the balances round a closed loop do.

    They must do so both at the solution and beside it. At the solution alone a sound model can be singular,
    as one with a stream that has no flow is.
    """
    rows = np.intersect1d(problem.equations, problem.live)
    columns = np.flatnonzero(setting.lower < setting.upper)
    if not 0 < rows.size == columns.size:
        return None
    matched = maximum_bipartite_matching(problem.pattern[rows][:, columns], perm_type="column")
    if (matched < 0).any():
        return None
    columns = columns[matched]
    # Only the blocks that must be solved together can be singular; a long chain of them merely looks so.
    _, blocks = connected_components(problem.pattern[rows][:, columns], connection="strong")
    suspect = np.ones(rows.size, dtype=bool)
    for point in (problem.beside(solution, setting), solution):
        entries = problem.slopes(point, setting.parameters)[3]
        entries /= problem.variable_scales(point)[problem.entry_columns]
        whole = csr_array((entries, (problem.entry_rows, problem.entry_columns)), problem.pattern.shape)
        repeated, unset = _null_spaces(whole[rows][:, columns].tocoo(), blocks, suspect)
        if not (suspect := np.isin(blocks, blocks[unset])).any():
            return None
    return Structure(
        Part([], [problem.constraints[row] for row in rows[repeated]]),
        Part([problem.variables[column] for column in np.sort(columns[unset])], []),
    )


def _null_spaces(matrix: coo_array, blocks: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which rows and columns make the `wanted` diagonal blocks singular, by a step of inverse iteration."""
    size = len(blocks)
    inside = blocks[matrix.row] == blocks[matrix.col]
    wanted = wanted & ~np.isin(blocks, blocks[matrix.row[inside & ~np.isfinite(matrix.data)]])
    kept = inside & wanted[matrix.row]
    entries, rows, columns = matrix.data[kept], matrix.row[kept], matrix.col[kept]
    for places in (rows, columns):
        largest = np.full(size, np.finfo(float).tiny)
        np.maximum.at(largest, places, np.abs(entries))
        entries = entries / largest[places]
    generator, diagonal = np.random.default_rng(0), np.arange(size)
    shift = np.where(wanted, _SHIFT * generator.uniform(1, 2, size), 1.0)
    places = (np.append(rows, diagonal), np.append(columns, diagonal))
    try:
        factors = splu(csc_array((np.append(entries, shift), places), (size, size)), relax=1, panel_size=1)
    except RuntimeError:  # singular even so, and in no block that can be told
        return wanted, wanted
    found = []
    for side in "TN":
        growth = np.abs(
            factors.solve(generator.uniform(0.5, 1.5, size) * generator.choice([-1, 1], size), side)
        )
        peaks = np.zeros(size)
        np.fmax.at(peaks, blocks, growth)
        found.append((peaks[blocks] > _SINGULAR) & (growth > _INVOLVED * peaks[blocks]))
    return found[0], found[1]
