"""Results and tables as DataFrames, at full precision and in their fixed units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from emberflow.reporting.csv_format import stream_table
from emberflow.reporting.notebook.tables import case_inputs, checks_table, modes_table
from emberflow.studies.case import Case
from emberflow.studies.cells import heading
from emberflow.studies.result import Quantity, Result, Table

if TYPE_CHECKING:
    import pandas as pd

_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


def to_frame(item: Any) -> pd.DataFrame:
    if isinstance(item, Result):
        return _quantities(item.results, "result")
    if isinstance(item, Table):
        return _table(item)
    return _table(checks_table(item) if hasattr(item, "failures") else modes_table(item))


def inputs_frame(item: Result | Case) -> pd.DataFrame:
    return _quantities(case_inputs(item) if isinstance(item, Case) else item.inputs, "input")


def streams_frame(result: Result) -> pd.DataFrame:
    return _table(stream_table((result.design or result).streams)).set_index("stream")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _quantities(entries: Mapping[str, Quantity], kind: str) -> pd.DataFrame:
    """Words and flags have a column of their own, so that `value` stays numeric."""
    import pandas as pd

    index = pd.Index(list(entries), name=kind)
    values = [entry.value for entry in entries.values()]
    columns = {
        "value": pd.Series([x if _is_number(x) else None for x in values], index, float),
        "unit": [entry.unit for entry in entries.values()],
    }
    if any(texts := [_text(value) for value in values]):
        columns["text"] = texts
    return pd.DataFrame(columns, index)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or _is_number(value) else str(value)


def _table(table: Table) -> pd.DataFrame:
    import pandas as pd

    columns = {n: _column(name, [row[n] for row in table.rows]) for n, (name, _) in enumerate(table.columns)}
    return pd.DataFrame(columns).set_axis([heading(*column) for column in table.columns], axis=1)


def _column(name: str, cells: list[Any]) -> pd.Series:
    import pandas as pd

    if all(cell is None for cell in cells):
        return pd.Series(cells, dtype=float)
    if name == "time" and all(isinstance(cell, str) and _DATE.fullmatch(cell) for cell in cells):
        return pd.Series(cells, dtype="datetime64[s]")
    return pd.Series(cells)
