"""Which rows and which column of a user's table are a series."""

import re

from emberflow.inputs.user_tables.cells import is_number
from emberflow.inputs.user_tables.columns import Column, UserTable, has_number, is_missing, narrowed
from emberflow.inputs.user_tables.headings import demand_kind
from emberflow.inputs.user_tables.series_units import currencies, with_unit
from emberflow.inputs.user_tables.time_columns import places_rows, time_columns

_KIND_WORDS = {
    "price": r".*(price|tariff|preis).*|prix|precio|lb?mp|rrp",
    "wind": "wind",
    "heat": "heat|heating|thermal",
    "demand": ".*demand|load|consumption|netzlast",
}
_WEATHER = {"speed", "direction"}
_GROUP = re.compile("zone|area|region|node|provider|name|sequence|id$", re.IGNORECASE)


def series_kind(column: Column) -> str | None:
    """The kind of series that the heading or its unit suggests."""
    column = with_unit(column)
    if re.search(r"(/|per ?)[kmg]wh", column.unit, re.IGNORECASE):
        return "price"
    carrier = demand_kind(column)
    named = (kind for kind in _KIND_WORDS if _names(column, kind) or carrier == kind)
    return next(named, "demand" if carrier else None)


def _names(column: Column, kind: str) -> bool:
    return any(re.fullmatch(_KIND_WORDS[kind], word) for word in column.words) and not column.words & _WEATHER


def is_called(column: Column, name: str) -> bool:
    """Whether `name` is the heading, or its first part, whatever its case and punctuation."""
    forms = name, column.name, column.name + column.unit, with_unit(column).name
    wanted, *headings = (re.sub(r"[\s_,()\[\]]", "", text).casefold() for text in forms)
    return wanted in headings


def kept_rows(table: UserTable, kind: str, where: str | None) -> UserTable:
    """The rows that meet conditions such as "Node=NP15, Type=LMP"."""
    given = f'series.{kind}.where is "{where}"'
    for condition in re.split(r"(?:[,;&]| and )(?=[^,;&=]+=)", where) if where else ():
        name, _, wanted = (" ".join(part.strip(" \"'=").split()) for part in condition.partition("="))
        column = next((column for column in table.columns if is_called(column, name)), None)
        if column is None or "=" not in condition:
            raise table.fault(f'{given}. Allowed: "heading=value", with one of {_headings(table)}.')
        meant = wanted.casefold(), f"{name} {wanted}".casefold()  # some cells repeat their heading
        rows = [row for row, cell in enumerate(column.cells) if _text(cell).casefold() in meant]
        if not rows:
            raise table.fault(f'{given}, but "{column.name}" holds {_values(column)}.')
        table = table.take(rows)
    return table


def chosen_column(table: UserTable, kind: str, name: str | None, unit: str) -> Column:
    """The column with this heading or number, or else the only one that can be meant."""
    if name:
        found = [column for column in table.columns if is_called(column, name)]
        found = found or [x for place, x in enumerate(table.columns, 1) if str(place) == name.strip()]
        problem = f'there is {"more than one" if found else "no"} column "{name}"'
        if len(found) == 1 and len(table.columns) > 1 and places_rows(table, found[0], by_name=False):
            found, problem = [], f'column "{name}" holds the times'
    else:
        found = _likeliest(table, kind, unit)
        problem = f"it is not clear which column is the {kind}" if found else "no column holds values"
        if len(found) == 1 and (headed := series_kind(found[0])) not in (kind, None):
            if len(table.columns) > 1 and "price" in (kind, headed):
                found, problem = [], f"no column is headed as the {kind}"
            elif not (kind == "wind" and re.search("(?i)power|electr", found[0].name)):
                table.warn(f'its column "{found[0].name}" is read as the {kind}.')
    if len(found) != 1:
        remedy = f"Set series.{kind}.column to a heading or a number. The columns are {_headings(table)}."
        raise table.fault(f"{problem}. {remedy}")
    _refuse_mixed_rows(table, kind, found[0])
    return found[0]


def _likeliest(table: UserTable, kind: str, unit: str) -> list[Column]:
    is_alone = len(table.columns) == 1
    return narrowed(
        [x for x in table.columns if not places_rows(table, x, by_name=not (is_alone or series_kind(x)))],
        lambda column: has_number(column) or all(map(is_missing, column.cells)),
        lambda column: series_kind(column) == kind,
        has_number,
        lambda column: _names(column, kind),
        lambda column: not column.words & _WEATHER,
        lambda column: series_kind(column) == kind and "forecast" not in column.name.lower(),
        lambda column: kind == "price" and currencies(unit) & currencies(f"{column.name} {column.unit}"),
    )


def _refuse_mixed_rows(table: UserTable, kind: str, chosen: Column) -> None:
    """Refuse a table with a row for each zone, provider or fuel at each time."""
    times, dates = time_columns(table, [column for column in table.columns if column is not chosen])
    stamps = list(zip(*(column.cells for column in times + dates), strict=True))
    count = len(set(stamps))
    if count >= 0.9 * len(stamps):  # a clock change repeats an hour
        return
    # Without both a date and a time, a label such as the day of the week also parts equal stamps.
    is_stamped = bool(times) and (bool(dates) or len(str(times[0].cells[0])) > len("00:00 - 01:00"))
    groups = [
        column
        for column in table.columns
        if column is not chosen
        and (not is_number(column.cells[0]) or column.name.lower().endswith(("id", "sequence")))
        and (is_stamped or _GROUP.search(column.name))
        and len(set(zip(stamps, column.cells, strict=True))) > 1.1 * count
    ]
    if groups:
        group = min(groups, key=lambda column: (is_number(column.cells[0]), len(set(column.cells))))
        raise table.fault(
            f'each time has a row for each "{group.name}": {_values(group)}. Choose one with '
            f'series.{kind}.where, as in "{group.name}={_text(group.cells[0])}"; part conditions by commas.'
        )


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0")


def _values(column: Column) -> str:
    texts = [f'"{_text(cell)}"' for cell in dict.fromkeys(column.cells)]
    return ", ".join(texts[:25]) + (" and more" if len(texts) > 25 else "")


def _headings(table: UserTable) -> str:
    return ", ".join(
        f'{place} "{column.name}"' if table.has_header else f'{place} (starting "{column.cells[0]}")'
        for place, column in enumerate(table.columns[:40], 1)
    )
