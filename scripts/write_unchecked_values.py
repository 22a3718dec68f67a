"""Write docs/unchecked-values.md from the marks on inputs, data and constants.

python scripts/write_unchecked_values.py

A value is marked by "assumed", "guess" or "not checked" in its description, its `source` or its comment.
What has no single value is listed by hand in unchecked_values.txt.
"""

import ast
import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import emberflow
from emberflow.flowsheets.wiring.kinds import KINDS
from emberflow.studies.case import builtin_cases

ROOT = Path(__file__).parents[1]
PACKAGE, PAGE = ROOT / "emberflow", ROOT / "docs" / "unchecked-values.md"
MARKS = {"not checked": "unchecked", "guess": "guess", "assumed": "assumed"}
MODELS = ("property_packages", "unit_models", "costing", "flowsheets", "data")

# The hand-written part of the page covers these.
_SKIPPED_FILES = {"dual_fuel_engine", "gasifier_errors"}
_SKIPPED_KEYS = {"error_source", "range_source", "range", "wide_range", "largest", "year", "reference_size"}
_LISTED_INPUTS = {"debt_interest", "gasifier_pressure_exponent"}
# For a key whose file gives its unit in the heading: that unit, and the input that replaces the value.
_KEYS = {
    "coefficient": ("W/m^2/K", "air_store.heat_transfer_coefficient"),
    "outside_coefficient": ("W/m^2/K", "air_store.outside_coefficient"),
    "wall_temperature": ("K", "air_store.wall_temperature"),
    "pressure_rating": ("bar", "air_store.pressure_rating"),
    "max_pressure_rate": ("bar/h", "air_store.max_pressure_rate"),
    "min_temperature": ("K", "air_store.min_temperature"),
    "max_temperature": ("K", "air_store.max_temperature"),
    "area": ("m^2/m^3", "air_store.wall_area"),
    "volume": ("m^3", "air_store.wall_area"),
    "heat_capacity": ("J/kg/K", "air_store.wall_heat_capacity"),
    "in_tanks": ("K", "tes.cold_temperature, tes.max_temperature"),
    "supply_pressure": ("bar", "fuel_gas.supply_pressure"),
    "allowable_stress": ("MPa", "costs.allowable_stress"),
    "minimum_wall": ("m", "costs.minimum_wall"),
    "condenser_coefficient": ("W/m^2/K", "costs.condenser_coefficient"),
    "cooling_water_temperature": ("K", "costs.cooling_water_temperature"),
    "other": ("1/year", "finance.maintenance_fraction"),
    "max_moisture": ("", "prices.wood"),
}
# The word by which a medium's source names a property, and that property's key and unit.
_MEDIUM = {
    "density": ("density", "kg/m^3"),
    "conductivit": ("solid_conductivity", "W/m/K"),
    "price": ("price", "GBP/m^3"),
    "range": ("range", "K"),
}
_UNIT = re.compile(r"(K|Pa|h|bar|ft|m\^3 s/kg|[JW]/[\w/^]+)(?=$|[;, ])")


def mark(text: str) -> str:
    return next((name for word, name in MARKS.items() if re.search(rf"\b{word}", text, re.I)), "")


def _number(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " to ".join(map(_number, value))
    return f"{value:,.{6 if abs(value) < 1e5 else 9}g}" if isinstance(value, int | float) else str(value)


def _amount(value: Any, unit: str) -> str:
    return f"{_number(value)} {unit}".strip()


def _unit_in(comment: str) -> str:
    return found[1] if (found := _UNIT.match(comment)) else ""


def _code(names: str) -> str:
    return ", ".join(f"`{name}`" for name in names.split(", ") if name)


def _table(heading: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [f"| {heading} |", "|---" * (heading.count("|") + 1) + "|"]
    return "\n".join(lines + [f"| {' | '.join(row)} |".replace("|  ", "| ") for row in rows])


def input_rows() -> Iterator[tuple[str, ...]]:
    plants: dict[str, Any] = {}
    for case in map(emberflow.load_case, sorted(builtin_cases())):
        plants.setdefault(case.plant.name, case.inputs)
    holders = list(plants.items())
    holders += [(f"wired {name}", kind.inputs()) for name, kind in KINDS.items()]
    users: dict[tuple[str, str, str], dict[str, None]] = {}
    seen = set()
    for holder, inputs in holders:
        values = inputs.flatten()
        for key, section, *_ in inputs.walk():
            x = values[key]
            docs = " ".join(x.__doc__ or "" for x in type(section).__mro__)
            whole_table = "assumed" * ("defaults are assumed" in docs)
            is_wired = holder.startswith("wired")
            if not (found := mark(x.doc) or whole_table) or not isinstance(x.value, int | float):
                continue
            if isinstance(x.value, bool) or (is_wired and (x.doc, x.value) in seen):
                continue
            seen.add((x.doc, x.value))
            row = (re.sub(r"\.\d+\.", ".N.", key), _amount(x.value, x.unit), found)
            users.setdefault(row, {})[holder] = None
    for (key, value, found), names in sorted(users.items()):
        families = dict.fromkeys(x.removesuffix("-beds") if x[:-5] in names else x for x in names)
        yield f"`{key}`", value, ", ".join(families) if len(families) < 4 else "most", found


def _source_row(file: str, entry: dict[str, Any]) -> tuple[str, str]:
    """The value and input of an entry that its `source` marks."""
    if "cost" in entry:
        size = _amount(entry.get("reference_size", 1), entry["size_unit"] or f"({entry['size']})")
        price = f"{_number(entry['cost'])} {entry['currency']} ({entry['year']}) for {size}"
        return price, entry.get("price_input", "costs.liquid_price" * (entry["size"] == "mass"))
    if file == "media":
        marked = [part for part in entry["source"].split(";") if mark(part)]
        named = [(key, unit) for word, (key, unit) in _MEDIUM.items() if word in " ".join(marked)]
        shown = [f"{key.removeprefix('solid_')} {_amount(entry[key], unit)}" for key, unit in named]
        is_whole = any(not re.search("|".join(_MEDIUM), part) for part in marked)
        return ", ".join(["its properties"] * is_whole + shown), ""
    if file == "fuels":
        return "analysis, HHV", "fuel.*" * ("gas oil" not in entry["source"])
    return f"lowest temperature {_number(entry['range'][0])} K", ""


def data_rows() -> Iterator[tuple[str, ...]]:
    for path in sorted((PACKAGE / "data").glob("*.toml")):
        if path.stem in _SKIPPED_FILES:
            continue
        text, table = path.read_text(encoding="utf-8"), ""
        data, rows = tomllib.loads(text), {}
        for line in text.splitlines():
            if heading := re.match(r"\[([\w.-]+)\]", line):
                table = heading[1]
            if not (found := re.match(r"(\w+) = ([^#]*)#? ?(.*)", line)) or found[1] in _SKIPPED_KEYS:
                continue
            key, comment = found[1], found[3]
            if not mark(line.partition("=")[2]) or key in _LISTED_INPUTS:
                continue
            entry, name = reduce(getitem, table.split("."), data), table.rpartition(".")[2]
            if key == "source" and "year assumed" not in entry[key]:
                value, changed_by = _source_row(path.stem, entry)
                rows[name, changed_by] = [(value, x) for x in map(mark, entry[key].split(";")) if x]
            elif key != "source":
                unit, changed_by = _KEYS.get(key, (_unit_in(comment), ""))
                value = "its rates" if isinstance(entry[key], dict) else _amount(entry[key], unit)
                if table.startswith("kinds."):
                    rows.setdefault((key, changed_by), []).append((f"{name} {value}", mark(comment)))
                else:
                    rows[f"{name}.{key}", changed_by] = [(value, mark(comment))]
        for n, ((name, changed_by), marked) in enumerate(rows.items()):
            values, marks = (", ".join(dict.fromkeys(column)) for column in zip(*marked, strict=True))
            yield path.stem * (n == 0), name, values, _code(changed_by), marks


def _literal(node: ast.expr) -> Any:
    """A number, a product or quotient of numbers, or a pair. None for anything else."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        left, right = _literal(node.left), _literal(node.right)
        return left and right and (left * right if isinstance(node.op, ast.Mult) else left / right)
    if isinstance(node, ast.Tuple) and len(node.elts) == 2:
        return ", ".join(_number(_literal(x)) for x in node.elts)
    return node.value if isinstance(node, ast.Constant) else None


def _commented_values(text: str) -> Iterator[tuple[Any, str]]:
    """Each constant and each default of a unit, with its comment in the form "unit; meaning; mark"."""
    lines = text.splitlines()
    for node in ast.walk(ast.parse(text)):
        if not isinstance(node, ast.Assign):
            continue
        if isinstance(call := node.value, ast.Call) and ast.unparse(call.func) == "fixed_var":
            unit = "W/m^2/K; " * (ast.unparse(call.args[1]) == "COEFFICIENT_UNIT")
            yield _literal(call.args[0]), unit + str(_literal(call.args[2]))
        elif ast.unparse(node.targets[0]).isupper():
            beside, above = lines[node.lineno - 1].partition("  # ")[2], lines[node.lineno - 2].strip()
            yield _literal(node.value), beside or above[2:] * above.startswith("# ")


def constant_rows() -> Iterator[tuple[str, ...]]:
    users: dict[tuple[str, str, str], list[str]] = {}
    for path in (path for folder in MODELS for path in sorted((PACKAGE / folder).rglob("*.py"))):
        if not mark(text := path.read_text(encoding="utf-8")):
            continue
        where = path.relative_to(PACKAGE).with_suffix("").as_posix().partition("/")[2]
        for value, comment in _commented_values(text):
            *parts, last = comment.split("; ")
            if parts and mark(last):
                shown = "" if value is None else _amount(value, _unit_in(comment))
                meaning = parts[-1][0].upper() + parts[-1][1:]
                users.setdefault((meaning, shown, mark(last)), []).append(where)
    for (meaning, value, found), places in users.items():
        yield meaning, value, ", ".join(places), found


def page() -> str:
    template = Path(__file__).with_name("unchecked_values.txt").read_text(encoding="utf-8")
    return template.format(
        inputs=_table("Input | Default | Plant | Mark", input_rows()),
        data=_table("File | Entry | Value | Input | Mark", data_rows()),
        constants=_table("Constant | Value | Module | Mark", constant_rows()),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
