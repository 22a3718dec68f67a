"""Turn a Pyomo block into a casadi function, leaving the block as it was."""

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from pyomo.common.modeling import unique_component_name
from pyomo.environ import Block, Constraint, Objective, SOSConstraint, Suffix, Var, value
from pyomo.repn.plugins.nl_writer import NLWriter

from emberflow.errors import InputError
from emberflow.solver.nl_import import ImportedNl, import_nl


class ExternalFunctionError(InputError):
    """The model calls compiled code that only an IPOPT executable can load."""


@dataclass
class Translation:
    """`function` maps `columns` to the minimised objective, the constraint rows and the outputs."""

    function: Any
    columns: list[Any]
    constraints: list[Any]
    objective: Any | None
    row_lower: np.ndarray
    row_upper: np.ndarray


def translate(block: Any, parameters: Sequence[Any], outputs: Sequence[Any]) -> Translation:
    """Translate the active part of `block`. The fixed Vars in `parameters` stay symbolic."""
    objectives = list(block.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        names = ", ".join(objective.name for objective in objectives)
        raise InputError(f"IPOPT takes one active objective, but there are {len(objectives)}: {names}.")
    for sos in block.component_data_objects(SOSConstraint, active=True):
        raise InputError(f"IPOPT cannot solve the SOS constraint {sos.name}.")

    text = io.StringIO()
    with _prepared(block, parameters, outputs) as output_rows:
        try:
            info = NLWriter().write(
                block, text, linear_presolve=False, scale_model=False, skip_trivial_constraints=False
            )
        except ValueError as error:
            raise InputError(f"{block.name} cannot be written for IPOPT: {error}") from error
    for var in info.variables:
        if not var.fixed and not var.is_continuous():
            raise InputError(f"IPOPT cannot solve for the discrete variable {var.name}. Fix or relax it.")
    if info.external_function_libraries:
        raise ExternalFunctionError(
            "The embedded IPOPT cannot call an ExternalFunction "
            f"({', '.join(map(str, info.external_function_libraries))}). Use an ipopt executable."
        )

    imported = import_nl(text.getvalue()) if info.variables else _constant_problem(info, output_rows, outputs)
    row_of = {id(constraint): row for row, constraint in enumerate(info.constraints)}
    output_index = [row_of.pop(id(row)) for row in output_rows]
    constraint_index = list(row_of.values())
    columns = casadi.SX.sym("x", len(info.variables))
    objective, rows = imported.function(columns)
    # The writer moves a row's constant term into its bound.
    output_values = rows[output_index, 0] - imported.row_upper[output_index]
    return Translation(
        function=casadi.Function("model", [columns], [objective, rows[constraint_index, 0], output_values]),
        columns=info.variables,
        constraints=[info.constraints[row] for row in constraint_index],
        objective=objectives[0] if objectives else None,
        row_lower=imported.row_lower[constraint_index],
        row_upper=imported.row_upper[constraint_index],
    )


@contextmanager
def _prepared(block: Any, parameters: Sequence[Any], outputs: Sequence[Any]) -> Iterator[list[Any]]:
    """Free the parameters, add a row for each output and hide the suffixes, which casadi cannot read."""
    with ExitStack() as undo:
        for suffix in list(block.component_objects(Suffix, active=True)):
            suffix.deactivate()
            undo.callback(suffix.activate)
        for parameter in parameters:
            parameter.fixed = False
            undo.callback(setattr, parameter, "fixed", True)
        if not outputs:
            yield []
            return
        holder = Block(concrete=True)
        holder.zero = Var()  # keeps a plain number a legal constraint body
        holder.zero.fix(0)
        holder.rows = Constraint(range(len(outputs)), rule=lambda b, i: (None, b.zero + outputs[i], 0))
        block.add_component(unique_component_name(block, "compiled_outputs"), holder)
        undo.callback(block.del_component, holder)
        yield list(holder.rows.values())


def _constant_problem(info: Any, output_rows: list[Any], outputs: Sequence[Any]) -> ImportedNl:
    """A model with nothing free, which the NL format cannot express."""
    output_of = {id(row): output for row, output in zip(output_rows, outputs, strict=True)}
    bodies = [value(output_of.get(id(row), row.body)) for row in info.constraints]
    objective = sum(int(objective.sense) * value(objective) for objective in info.objectives)
    return ImportedNl(
        casadi.Function("nl", [casadi.SX.sym("x", 0)], [casadi.SX(objective), casadi.SX(casadi.DM(bodies))]),
        np.array([-np.inf if row.lb is None else row.lb for row in info.constraints], dtype=float),
        np.array([np.inf if row.ub is None else row.ub for row in info.constraints], dtype=float),
    )
