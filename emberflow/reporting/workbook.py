"""A result as an Excel workbook."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.chart import BarChart, Reference
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from emberflow.reporting.contents import ENERGY_BASIS, SECTIONS, Contents
from emberflow.reporting.conversions import has_case_columns, in_per_cent
from emberflow.reporting.drawing.scene import PNG_SCALE
from emberflow.reporting.formatting import LEAST_POWER, as_shown, clipped
from emberflow.reporting.json_format import plain
from emberflow.studies.cells import heading
from emberflow.studies.result import Quantity, Table

_MOST_ROWS = 1_048_575  # Excel's, below the headings
_LONGEST_TEXT = 16_000  # letters; Excel takes 32,767 UTF-16 units
_MOST_FORMATTED = 5000  # cells; a format for each makes a long table three times slower to write
_SAMPLED = 200  # rows that decide a column's width and format
_ROW_PIXELS = 20
_PLOT_SCALE = 1.3  # pixels of a plot for each on the screen
_HEADING = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="243B53"),
    "alignment": Alignment(wrap_text=True, vertical="center"),
}
_PER_CENT = {"number_format": "0.00%"}
_BOLD = {"font": Font(bold=True)}
_PROSE = {"alignment": Alignment(wrap_text=True, vertical="top")}


def workbook_xlsx(contents: Contents) -> bytes:
    result, design = contents.result, contents.design
    book = Workbook(write_only=True)
    book.properties.creator = "Emberflow"
    _summary(book, contents)
    own = [name for name in result.study.get("tables", []) if name not in SECTIONS]
    for name in own:
        _table(book, name, result.tables[name])
    if contents.plots:
        _stack(_sheet(book, "Plots"), contents.plots.values(), _PLOT_SCALE)
    _quantities(book, "Results", result.results)
    if design is not result:
        _quantities(book, "Design point", design.results)
    if contents.flowsheets:
        _stack(_sheet(book, "Flowsheet"), (scene.png() for scene in contents.flowsheets), PNG_SCALE)
    if design.streams:
        _table(book, "Streams", contents.streams(), keys=2)
    if contents.sankey:
        _stack(_table(book, "Energy", contents.energy()), [contents.sankey.png()], PNG_SCALE, "F")
    for name in ("exergy", "capital"):
        if table := contents.section(name):
            _bar_chart(_table(book, name, table), table)
    if table := contents.section("cash_flow"):
        beside = get_column_letter(len(table.columns) + 2)
        _stack(_table(book, "cash_flow", table), filter(None, [contents.cash_flow_plot]), _PLOT_SCALE, beside)
    for name, table in result.tables.items():
        if name not in (*own, *SECTIONS):
            _table(book, name, table)
    _quantities(book, "Inputs", result.inputs)
    if text := result.provenance.get("case_file"):
        sheet = _sheet(book, "Case file", [110])
        for line in text.splitlines():
            sheet.append([_cell(sheet, line)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _sheet(book: Any, name: str, widths: Sequence[float] = ()) -> Any:
    """A new sheet, under the nearest name that Excel allows."""
    stem = re.sub(r"[^A-Za-z0-9.()-]+", " ", name).strip()[:27].strip() or "Table"
    title = stem = stem[0].upper() + stem[1:]
    taken, number = {"history", *map(str.lower, book.sheetnames)}, 1
    while title.lower() in taken:
        number += 1
        title = f"{stem} {number}"
    sheet = book.create_sheet(title)
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    return sheet


def _cell(sheet: Any, value: Any, **style: Any) -> Any:
    """Text stays text, whatever it starts with, and a number that is not finite is blank."""
    if type(value) is not float or not math.isfinite(value):
        value = plain(value)
    is_text = not (value is None or isinstance(value, int | float))
    if is_text:
        value = clipped(value, _LONGEST_TEXT) or None
    if value is None or not (style or (is_text and value.startswith(("=", "#")))):
        return value
    cell = WriteOnlyCell(sheet, value)
    if is_text:
        cell.data_type = "s"
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _format(name: str, unit: str, values: Sequence[Any]) -> dict[str, str]:
    sizes = sorted(abs(x) for x in values if isinstance(x, float) and math.isfinite(x) and x)
    if not sizes:
        return {}
    if not unit and as_shown(name, unit, sizes[:1])[1] == "%":
        return _PER_CENT
    if not unit and len(values) > 1:  # it may hold different kinds of thing
        return {}
    typical = max(sizes[len(sizes) // 2], sizes[-1] / 100)
    if not 1e-4 <= typical < 1e13:
        return {"number_format": "0.000E+00"}
    decimals = max(3 - math.floor(math.log10(typical)), 0)
    if unit.startswith("MW"):  # a small power beside large ones must not read as 0
        decimals = max(decimals, -math.floor(math.log10(next(x for x in sizes if x >= LEAST_POWER))))
    return {"number_format": ("#,##0." + "0" * decimals).rstrip(".")}


def _table(book: Any, name: str, table: Table, keys: int = 1) -> Any:
    titles = [heading(*column) for column in table.columns]
    samples = [[row[n] for row in table.rows[:_SAMPLED]] for n in range(len(titles))]
    widths = [
        min(max(13, min(len(title), 30), *(len(x) for x in values if isinstance(x, str))) + 2, 60)
        for title, values in zip(titles, samples, strict=True)
    ]
    is_short = len(table.rows) * len(titles) <= _MOST_FORMATTED
    by_case = has_case_columns(name)
    styles = [
        _format(*column, x) if is_short else {} for column, x in zip(table.columns, samples, strict=True)
    ]
    sheet = _sheet(book, name, widths)
    sheet.freeze_panes = f"{get_column_letter(keys + 1)}2"
    sheet.append([_cell(sheet, title, **_HEADING) for title in titles])
    per_cent = in_per_cent(name, table) if is_short and not by_case else table
    for row, shown in zip(table.rows[:_MOST_ROWS], per_cent.rows, strict=False):
        own = styles
        if by_case:  # a row holds one kind of thing, and a column's name is a user's
            own = [_format(row[0], row[1], [x]) for x in row]
        elif per_cent is not table:
            cells = zip(row, shown, styles, strict=True)
            own = [_PER_CENT if isinstance(x, float) and x and y == 100 * x else z for x, y, z in cells]
        sheet.append([_cell(sheet, x, **style) for x, style in zip(row, own, strict=True)])
    return sheet


def _quantity_row(sheet: Any, name: str, entry: Quantity, **style: Any) -> list[Any]:
    value = _cell(sheet, entry.value, **_format(name, entry.unit, [entry.value]), **style)
    return [_cell(sheet, name), value, _cell(sheet, entry.unit)]


def _quantities(book: Any, name: str, entries: dict[str, Quantity]) -> None:
    if entries:
        sheet = _sheet(book, name, [44, 22, 14])
        sheet.freeze_panes = "A2"
        sheet.append([_cell(sheet, title, **_HEADING) for title in ("name", "value", "unit")])
        for key, entry in entries.items():
            sheet.append(_quantity_row(sheet, key, entry))


def _summary(book: Any, contents: Contents) -> None:
    result = contents.result
    sheet = _sheet(book, "Summary", [34, 18, 100])
    sheet.sheet_view.showGridLines = False

    def section(title: str, rows: list[list[Any]]) -> None:
        if rows:
            for row in [[], [_cell(sheet, text, **_HEADING) for text in (title, " ", " ")], *rows]:
                sheet.append(row)

    def prose(pairs: Iterable[tuple[str, str]]) -> list[list[Any]]:
        return [[_cell(sheet, name, **_PROSE), None, _cell(sheet, text, **_PROSE)] for name, text in pairs]

    sheet.append([_cell(sheet, result.case, font=Font(bold=True, size=16))])
    sheet.append([_cell(sheet, contents.study), None, _cell(sheet, result.description, **_PROSE)])
    shown = [name for name in result.headline if name in result.results]
    section("Headline results", [_quantity_row(sheet, x, result.results[x], **_BOLD) for x in shown])
    section("Warnings", prose((f"Warning {n}", text) for n, text in enumerate(contents.warnings(), 1)))
    notes = [*contents.notes(), *([ENERGY_BASIS] if contents.sankey else [])]
    section("Notes", prose((f"Note {n}", text) for n, text in enumerate(notes, 1)))
    section("To repeat this", prose(contents.facts()))


def _stack(sheet: Any, pictures: Iterable[bytes], scale: float, column: str = "A") -> None:
    row = 2
    for png in pictures:
        image = Image(io.BytesIO(png))
        image.width, image.height = image.width / scale, image.height / scale
        sheet.add_image(image, f"{column}{row}")
        row += math.ceil(image.height / _ROW_PIXELS) + 2


def _bar_chart(sheet: Any, table: Table) -> None:
    chart, last = BarChart(barDir="bar", varyColors=False, gapWidth=40), len(table.rows) + 1
    chart.add_data(Reference(sheet, min_col=2, min_row=1, max_row=last), titles_from_data=True)
    chart.set_categories(Reference(sheet, min_col=1, min_row=2, max_row=last))
    chart.title, chart.y_axis.title = clipped(table.title, 200), clipped(heading(*table.columns[1]), 200)
    chart.title.overlay = chart.y_axis.title.overlay = False
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.scaling.orientation, chart.y_axis.crosses = "maxMin", "max"
    chart.legend, chart.width, chart.height = None, 20, 4 + 0.55 * last  # cm
    sheet.add_chart(chart, f"{get_column_letter(len(table.columns) + 2)}2")
