"""Which rows and which column of a user's table are a series."""

import re
from collections.abc import Callable

from emberflow.errors import InputError
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.user_tables.cells import Cell, is_number
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.headings import series_kind
from emberflow.inputs.user_tables.series_units import fits_unit, with_unit
from emberflow.inputs.user_tables.time_columns import places_rows, time_columns

_SECOND_BEST = re.compile("forecast|prognos|speed|direction", re.IGNORECASE)
_GROUP = re.compile("zone|area|region|node|provider|name|sequence|id$", re.IGNORECASE)


def is_called(column: Column, name: str) -> bool:
    """Whether `name` is the heading, or its first part, whatever its case and punctuation."""

    def letters(text: str) -> str:
        return re.sub(r"[\s_,()\[\]]", "", text).casefold()

    return letters(name) in map(letters, (column.name, column.name + column.unit, with_unit(column).name))


def kept_rows(table: UserTable, kind: str, where: str) -> UserTable:
    """The rows that meet conditions such as "Node=NP15, Type=LMP"."""
    key = f"series.{kind}.where"
    for condition in re.split(r"(?:[,;&]| and )(?=[^,;&=]+=)", where):
        name, _, wanted = (" ".join(part.strip(" \"'=").split()) for part in condition.partition("="))
        column = next((column for column in table.columns if is_called(column, name)), None)
        if column is None or "=" not in condition:
            raise InputError(
                f'{table.label}: {key} is "{where}". Allowed: "heading=value", or several parted by commas. '
                f"The columns are {_headings(table)}."
            )
        rows = [row for row, cell in enumerate(column.cells) if _text(cell).casefold() == wanted.casefold()]
        if not rows:
            raise InputError(
                f'{table.label}: {key} is "{where}", but "{column.name}" holds {_values(column)}.'
            )
        table = table.take(rows)
    return table


def refuse_mixed_rows(table: UserTable, kind: str, chosen: Column) -> None:
    """Refuse a table with a row for each zone, provider or fuel at each time."""
    times, dates = time_columns(table, [column for column in table.columns if column is not chosen])
    stamps = list(zip(*(column.cells for column in times + dates), strict=True)) or [()] * len(chosen.cells)
    count = len(set(stamps))
    if count > 0.9 * len(stamps):  # a clock change repeats an hour
        return
    # Without both a date and a time, a label such as the day of the week also parts equal stamps.
    is_stamped = bool(times) and (bool(dates) or len(str(times[0].cells[0])) > len("00:00 - 01:00"))
    groups = [
        column
        for column in table.columns
        if column is not chosen
        and (not is_number(column.cells[0]) or column.name.lower().endswith(("id", "sequence")))
        and (is_stamped or (times + dates and _GROUP.search(column.name)))
        and len(set(zip(stamps, column.cells, strict=True))) > 1.1 * count
    ]
    if groups:
        group = min(groups, key=lambda column: (is_number(column.cells[0]), len(set(column.cells))))
        raise InputError(
            f'{table.label}: each time has a row for each "{group.name}": {_values(group)}. Choose one with '
            f'series.{kind}.where, as in "{group.name}={_text(group.cells[0])}"; part conditions by commas.'
        )


def find_column(table: UserTable, kind: str, name: str) -> Column:
    found = [column for column in table.columns if is_called(column, name)]
    if not found and re.fullmatch(r"\d{1,6}", name.strip()) and 1 <= int(name) <= len(table.columns):
        found = [table.columns[int(name) - 1]]
    if len(found) != 1:
        raise _choose_column(table, kind, f'there is {"more than one" if found else "no"} column "{name}"')
    if len(table.columns) > 1 and places_rows(table, found[0], by_name=False):
        raise _choose_column(table, kind, f'column "{name}" holds the times')
    return found[0]


def obvious_column(table: UserTable, kind: str, unit: str) -> Column:
    """The one column of numbers that is left when each preference in turn has narrowed the choice."""
    found = [
        column
        for column in table.columns
        if not places_rows(table, column, by_name=len(table.columns) > 1 and not series_kind(column))
    ]
    preferences: list[Callable[[Column], object]] = [
        lambda column: any(is_number(str(cell).strip("£€$% ")) for cell in column.cells),
        lambda column: series_kind(column) == kind,
        lambda column: series_kind(with_unit(column), by_unit=True) == kind,
        lambda column: not _SECOND_BEST.search(column.name),
        lambda column: kind == "price" and fits_unit(column, unit),
    ]
    for prefers in preferences:
        found = list(filter(prefers, found)) or found
    if len(found) != 1:
        problem = f"it is not clear which column is the {kind}" if found else "no column holds values"
        raise _choose_column(table, kind, problem)
    headed = series_kind(with_unit(found[0]), by_unit=True)
    if headed not in (kind, None) and len(table.columns) > 1 and "price" in (kind, headed):
        raise _choose_column(table, kind, f"no column is headed as the {kind}")
    if headed not in (kind, None) and not (kind == "wind" and re.search("(?i)power|electr", found[0].name)):
        table.warnings.append(f'{table.label}: its column "{found[0].name}" is read as the {kind}.')
    return found[0]


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else exact_text(cell)


def _values(column: Column) -> str:
    texts = [f'"{_text(cell)}"' for cell in dict.fromkeys(column.cells)]
    return ", ".join(texts[:25]) + (" and more" if len(texts) > 25 else "")


def _headings(table: UserTable) -> str:
    return ", ".join(
        f'{place} "{column.name}"' if table.has_header else f'{place} (starting "{column.cells[0]}")'
        for place, column in enumerate(table.columns[:40], 1)
    )


def _choose_column(table: UserTable, kind: str, problem: str) -> InputError:
    return InputError(
        f"{table.label}: {problem}. Set series.{kind}.column to a heading or a number. "
        f"The columns are {_headings(table)}."
    )
