"""What the page and the workbook both show, drawn once."""

from dataclasses import dataclass, replace

from emberflow.inputs.display import Units
from emberflow.reporting.conversions import plotted_in_per_cent
from emberflow.reporting.csv_format import stream_table
from emberflow.reporting.display_units import in_units
from emberflow.reporting.drawing.flowsheet import flowsheet_scenes
from emberflow.reporting.drawing.sankey import KINDS, sankey_scene, supplied
from emberflow.reporting.drawing.scene import Scene
from emberflow.reporting.plots import chart_png
from emberflow.studies.result import Chart, Result, Table

_STUDIES = {
    "optimize": "Optimisation",
    "compare": "Comparison",
    "sobol": "Sobol sensitivity",
    "calibrate": "Calibration",
    "validate": "Validation",
}
_FIRST_COLUMNS = ("stream", "mass_flow", "temperature", "pressure")
_CUMULATIVE = ("cumulative_cash_flow", "cumulative_present_value")
SECTIONS = ("exergy", "capital", "cash_flow")
"""The tables that have a section of their own."""
ENERGY_BASIS = (
    "Fuels count by their lower heating value, and streams by their heat above ambient. Water that the plant "
    "evaporates into a gas, or condenses from one, is a flow of its own. Electricity is net of own use. "
    "Shares are of the fuel and electricity supplied or, with neither, of all that enters."
)


@dataclass(frozen=True)
class Contents:
    """`design` is the solved point behind the diagrams; `plots` are the result's charts as PNG, by name."""

    result: Result
    design: Result
    plots: dict[str, bytes]
    flowsheets: list[Scene]
    sankey: Scene | None
    cash_flow_plot: bytes | None

    @property
    def study(self) -> str:
        kind = str(self.result.study.get("kind", "design point"))
        return _STUDIES.get(kind, kind.capitalize())

    def section(self, name: str) -> Table | None:
        table = self.result.tables.get(name) or self.design.tables.get(name)
        return table if table and table.rows else None

    def streams(self) -> Table:
        """Numbered as in the diagram."""
        table = stream_table(self.design.streams)
        order = sorted(range(len(table.columns)), key=lambda n: table.columns[n][0] not in _FIRST_COLUMNS)
        rows = [[number, *(row[n] for n in order)] for number, row in enumerate(table.rows, 1)]
        return Table(table.title, [("number", ""), *(table.columns[n] for n in order)], rows)

    def energy(self) -> Table:
        flows, unit = self.design.energy["flows"], self.design.energy["unit"]
        total = supplied(self.design.energy)
        rows = [[KINDS[k][0], name, x, x / total] for k in KINDS for kind, name, x in flows if kind == k]
        title = "Energy flows in one cycle" if unit.endswith("Wh") else "Energy flows"
        return Table(title, [("kind", ""), ("flow", ""), ("energy", unit), ("share", "")], rows)

    def warnings(self) -> list[str]:
        own = self.result.warnings
        return [
            *own,
            *(f"Design point: {text}" for text in self.design.warnings if not any(text in x for x in own)),
        ]

    def notes(self) -> list[str]:
        return list(dict.fromkeys([*self.result.notes, *self.design.notes]))

    def facts(self) -> list[tuple[str, str]]:
        """How the result was made."""
        result, solver = self.result, self.result.solver or self.design.solver
        balances = result.balances or self.design.balances
        settings = {k: x for k, x in result.study.items() if k not in ("kind", "tables")}
        facts = {
            "Command": result.provenance.get("command"),
            "Study settings": "; ".join(f"{key}: {_listed(x)}" for key, x in settings.items()),
            "Emberflow": result.version,
            **result.provenance.get("versions", {}),
            "Solver": ", ".join(str(solver[key]) for key in ("name", "termination") if key in solver),
            "Balances, relative residuals": ", ".join(
                f"{k} {x:.1e}" for k, x in balances.items() if x is not None
            ),
        }
        return [(name, str(text)) for name, text in facts.items() if text]


def gather(result: Result, units: Units | None = None) -> Contents:
    result = in_units(result, units)
    design = result.design or result
    plots = {}
    for name, chart in result.charts.items():
        table = result.tables[chart.table]
        plots[name] = chart_png(chart, plotted_in_per_cent(chart, table) if result.study else table)
    contents = Contents(result, design, plots, flowsheet_scenes(design), sankey_scene(design.energy), None)
    cash = contents.section("cash_flow")
    if cash is None or not {"year", *_CUMULATIVE} <= dict(cash.columns).keys():
        return contents
    chart = Chart("Cumulative cash flow", "cash_flow", "year", _CUMULATIVE)
    return replace(contents, cash_flow_plot=chart_png(chart, cash))


def _listed(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {item}" for key, item in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
