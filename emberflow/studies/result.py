"""What a study returns: plain values with their units, and no model."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from emberflow import __version__
from emberflow.flowsheets.tables import Chart, Table
from emberflow.runtime.views import Shown, views

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["Chart", "Quantity", "Result", "Table", "about"]


@dataclass(frozen=True)
class Quantity:
    """A value in its fixed unit ("" if it has none). None means that the value does not exist."""

    value: float | int | str | bool | None
    unit: str = ""


@dataclass(frozen=True, repr=False)
class Result(Shown):
    """A solved case.

    `balances` are relative residuals over the plant boundary, `headline` names the results to show first,
    `notes` state the basis of the figures, and `version` is that of the Emberflow which made them.
    `study` says which study, other than `run`, this is; its "tables" are that study's own.

    The rest serves the reports. `flowsheet` has the "units" and the ends of the "streams"; `energy` has the
    "flows" over the boundary and their "unit"; `provenance` has the "versions", the "case_file" and any
    "command". A study whose own figures are not a design point's keeps that point in `design`.
    """

    case: str
    inputs: dict[str, Quantity]
    results: dict[str, Quantity]
    balances: dict[str, float] = field(default_factory=dict)
    streams: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    solver: dict[str, Any] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    version: str = __version__
    charts: dict[str, Chart] = field(default_factory=dict)
    study: dict[str, Any] = field(default_factory=dict)
    description: str = ""
    flowsheet: dict[str, Any] = field(default_factory=dict)
    energy: dict[str, Any] = field(default_factory=dict)
    provenance: dict[str, Any] = field(default_factory=dict)
    design: "Result | None" = None

    def to_frame(self) -> "pd.DataFrame":
        """The results by name, with the columns `value` and `unit`, and `text` if any is not a number."""
        return views().to_frame(self)

    def inputs_frame(self) -> "pd.DataFrame":
        """The inputs by key, with the columns `value`, `unit` and, for choices, flags and files, `text`."""
        return views().inputs_frame(self)

    def streams_frame(self) -> "pd.DataFrame":
        """The design point's streams by name, with columns headed `name [unit]`."""
        return views().streams_frame(self)

    def plot(self, name: str | None = None) -> "Figure":
        """The plot `name` as a matplotlib figure, by default the first of `plots`."""
        return views().result_figure(self, name)

    def plots(self) -> "dict[str, Figure]":
        """Every plot by name: those in `charts`, then any of "capital", "exergy" and "cash_flow"."""
        return views().result_figures(self)

    def flowsheet_diagram(self) -> Any:
        """The flowsheet, as a picture that a notebook shows. It has `svg()`, `png()` and `save(path)`."""
        return views().flowsheet_diagram(self)

    def energy_diagram(self) -> Any:
        """The energy flows, as a picture like that of `flowsheet_diagram`."""
        return views().energy_diagram(self)


def about(design: Result) -> dict[str, Any]:
    """The fields with which a study's own Result tells of the design point that it started from."""
    tables: dict[str, Table] = {
        name: design.tables[name] for name in ("exergy", "capital", "cash_flow") if name in design.tables
    }
    kept = replace(design, inputs={}, tables=tables, charts={}, provenance={})
    return {"description": design.description, "provenance": design.provenance, "design": kept}
