"""Read the text of an NL file into casadi, filling the gaps in casadi's own reader."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import casadi
import numpy as np
from pyomo.repn.ampl import nl_operators

_HEADER_LINES = 10
_SUM = 54
# NL operator codes (Gay 2005) that `import_nl` refuses.
_MISSING = {35: casadi.if_else, 47: casadi.atanh, 50: casadi.asinh, 52: casadi.acosh}
_ANY_MISSING = re.compile(rf"^o({'|'.join(map(str, _MISSING))})$", re.MULTILINE)


@dataclass
class ImportedNl:
    """`function` maps the columns to the objective, negated if maximised, and the rows."""

    function: Any
    row_lower: np.ndarray
    row_upper: np.ndarray


def import_nl(text: str) -> ImportedNl:
    """Import what Pyomo's `NLWriter` wrote without suffixes, labels or external functions."""
    n_columns, n_rows = (int(word) for word in text.split("\n", 2)[1].split()[:2])
    hoister = _Hoister(n_columns, n_rows)
    if _ANY_MISSING.search(text):
        text = hoister.rewrite(text)
    builder = casadi.NlpBuilder()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.nl")
        path.write_text(text, encoding="utf-8", newline="")
        builder.import_nl(str(path))
    objective = casadi.MX(0) if builder.f.is_empty() else builder.f
    rows = casadi.vcat(builder.g) if n_rows or hoister.operators else casadi.MX(0, 1)
    function = casadi.Function("nl", [casadi.vcat(builder.x)], [objective, rows]).expand()
    if hoister.operators:
        function = hoister.restore(function)
    return ImportedNl(function, np.array(builder.g_lb[:n_rows]), np.array(builder.g_ub[:n_rows]))


class _Hoister:
    """Swaps each missing operator for a new column and its arguments for new rows, and back again.

    Arithmetic stand-ins would lose digits, and let a NaN through from the branch an `Expr_if` did not take.
    """

    def __init__(self, n_columns: int, n_rows: int) -> None:
        self.n_columns = n_columns
        self.n_rows = n_rows
        self.operators: list[tuple[int, slice]] = []  # innermost first, with the rows of their arguments
        self.arguments: list[list[str]] = []

    def rewrite(self, text: str) -> str:
        added = len(_ANY_MISSING.findall(text))

        def renumber(match: re.Match[str]) -> str:
            # Defined variables are numbered after the columns.
            index = int(match[2])
            return f"{match[1]}{index + added if index >= self.n_columns else index}"

        lines = re.sub(r"^([vV])(\d+)", renumber, text, flags=re.MULTILINE).splitlines()
        header, remaining = lines[:_HEADER_LINES], iter(lines[_HEADER_LINES:])
        body: list[str] = []
        for line in remaining:
            if line.startswith("k"):  # Jacobian column counts, which casadi only checks for length
                for _ in range(int(line[1:])):
                    next(remaining)
            else:
                body += self._hoist(line, remaining)
        for segment, after, extra in (("r", self.n_rows, len(self.arguments)), ("b", self.n_columns, added)):
            end = body.index(segment) + 1 + after
            body[end:end] = ["3"] * extra  # 3: unbounded
        for row, argument in enumerate(self.arguments, self.n_rows):
            body += [f"C{row}", *argument]
        sizes = [str(self.n_columns + added), str(self.n_rows + len(self.arguments))]
        header[1] = " ".join(sizes + header[1].split()[2:])
        return "\n".join([*header, *body, ""])

    def _hoist(self, line: str, remaining: Iterator[str]) -> list[str]:
        if not line.startswith("o") or (code := int(line[1:])) not in _MISSING:
            return [line]
        arguments = [self._read_expression(remaining) for _ in range(nl_operators[code][0])]
        first_row = self.n_rows + len(self.arguments)
        self.arguments += arguments
        self.operators.append((code, slice(first_row, first_row + len(arguments))))
        return [f"v{self.n_columns + len(self.operators) - 1}"]

    def _read_expression(self, remaining: Iterator[str]) -> list[str]:
        lines: list[str] = []
        pending = 1
        while pending:
            lines += self._hoist(next(remaining), remaining)
            pending -= 1
            if lines[-1] == f"o{_SUM}":
                lines.append(next(remaining))
                pending += int(lines[-1])
            elif lines[-1].startswith("o"):
                pending += nl_operators[int(lines[-1][1:])][0]
        return lines

    def restore(self, function: Any) -> Any:
        columns = casadi.SX.sym("x", self.n_columns)
        stand_ins = casadi.SX.sym("hoisted", len(self.operators))
        objective, rows = function(casadi.vertcat(columns, stand_ins))
        meanings = [_MISSING[code](*casadi.vertsplit(rows[place])) for code, place in self.operators]
        _, restored = casadi.substitute_inplace(
            casadi.vertsplit(stand_ins), meanings, [objective, rows[: self.n_rows, 0]], False
        )
        return casadi.Function("nl", [columns], restored)
