"""The tables and plots that a plant or a study reports, as plain values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from emberflow.runtime.views import Shown, views

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Table(Shown):
    """Rows under columns of (name, unit)."""

    title: str
    columns: list[tuple[str, str]]
    rows: list[list[Any]]

    def to_frame(self) -> "pd.DataFrame":
        """The rows under headings `name [unit]`. An empty cell is NaN, and a dated `time` is a real date."""
        return views().to_frame(self)


@dataclass(frozen=True, repr=False)
class Chart(Shown):
    """Lines from the table named `table`: each column in `y` against the column `x`.

    With `group`, each value of that column gives a line of its own. Other values of `kind`:
    "bar", a bar of each `y` for each label in `x`, with any column `<y>_error` as its error;
    "tornado", where `y` is the base value, then those at the input's low and high ends;
    "histogram" of `x`; "scatter"; "steps", where each value holds until the next;
    and "contour" of `y[1]` over a grid of `x` and `y[0]`.
    """

    title: str
    table: str
    x: str
    y: tuple[str, ...]
    group: str = ""
    kind: str = "line"

    def plot(self, table: Table) -> "Figure":
        """This chart of `table`, as a matplotlib figure."""
        return views().chart_figure(self, table)


def with_currency(tables: Mapping[str, Table], currency: str) -> dict[str, Table]:
    """Tables whose "GBP" stands for the case's money, under that money's own code."""
    return {
        name: replace(table, columns=[(x, unit.replace("GBP", currency)) for x, unit in table.columns])
        for name, table in tables.items()
    }


def plain_columns(*names: str) -> list[tuple[str, str]]:
    """Columns that have no unit."""
    return [(name, "") for name in names]
