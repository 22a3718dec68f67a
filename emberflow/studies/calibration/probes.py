"""A user's table of temperatures measured in a bed, with a row or a column for each probe."""

import os
import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from emberflow.inputs.units import convert
from emberflow.inputs.user_tables.columns import Column, Floats, UserTable, is_missing, read_table

MOST_READINGS = 500_000
_EXAMPLE = "time [min],depth [m],fluid_temperature [degC],medium_temperature [degC]"
_WIDE_EXAMPLE = "time [min],fluid 0.25 m [degC],medium 0.25 m [degC]"
_KELVIN = (150.0, 2500.0)  # outside this, a reading is a logger's mark for a fault
_OVERHANG = 0.02  # of the height: how far outside the bed a probe may be said to lie

_HOURS = {"s|secs?|seconds?": 1 / 3600, "mins?|minutes?": 1 / 60, "h|hrs?|hours?": 1.0, "days?": 24.0}
_METRES = {"mm": 1e-3, "cm": 1e-2, "m|metres?|meters?": 1.0, "in|inch(?:es)?": 0.0254, "ft|feet": 0.3048}
_NUMBER = r"(\d+(?:[.,]\d+)?|\.\d+)"
_SHARE = r"[xzy]\s*/\s*[lh](?![a-z])|share|fraction"
_TIME_WORDS = {"time", "elapsed", "timestamp", "datetime", "date"}
_PLACE_WORDS = {"depth", "height", "position", "distance", "location", "length", "x", "y", "z"}
_TEMPERATURE_WORDS = {"t", "temp", "temperature", "tc"}
_FLUID_WORDS = {
    "fluid",
    "air",
    "gas",
    "water",
    "oil",
    "htf",
    "liquid",
    "tf",
    "tg",
    "outlet",
    "tfluid",
    "tair",
}
_MEDIUM_WORDS = {
    *("medium", "solid", "rock", "rocks", "stone", "pebble", "particle", "sphere", "filler", "alumina"),
    *("hematite", "pcm", "paraffin", "wax", "capsule", "ts", "tp", "tsolid", "tpcm"),
}
_ELSEWHERE_WORDS = {"wall", "vessel", "ambient", "room", "insulation", "inlet", "error", "std", "uncertainty"}


class Vessel(NamedTuple):
    """What the reader must know of the bed. Depths are in m from the top."""

    height: float
    outlet_depth: float | None = None
    fluid_is_salt: bool = False


@dataclass(frozen=True)
class Readings:
    """One entry for each measured temperature, in h, m from the top and K, sorted by probe and time."""

    times: Floats
    depths: Floats
    in_medium: np.ndarray
    temperatures: Floats
    warnings: list[str]

    def probes(self) -> dict[tuple[str, float], np.ndarray]:
        """The places in the arrays of each probe's readings, by what it measures and its depth."""
        moves = (np.diff(self.depths) != 0) | (self.in_medium[1:] != self.in_medium[:-1])
        groups = np.split(np.arange(len(self.times)), np.flatnonzero(moves) + 1)
        return {("medium" if self.in_medium[g[0]] else "fluid", float(self.depths[g[0]])): g for g in groups}


def read_probes(path: str | os.PathLike[str], vessel: Vessel) -> Readings:
    """The readings in a CSV, TSV or xlsx file. An empty cell is a reading that was not taken."""
    table = read_table(path, is_wanted=_is_axis, example=_EXAMPLE)
    clock = _only(table, [c for c in table.columns if _is_time(_heading(c))], "the time")
    place = _only(table, [c for c in table.columns if c is not clock and _is_place(_heading(c))], "the depth")
    others = [c for c in table.columns if c is not clock and c is not place]
    labels = next((c for c in others if all(_in_medium(x, vessel) is not None for x in set(c.cells))), None)
    times = None if clock is None else _times(table, clock)
    depths = None if place is None else _depths(table, place, vessel)
    parts, unused = [], []
    for column in (c for c in others if c is not labels):
        heading = _heading(column)
        is_probe = not _words(heading) & _ELSEWHERE_WORDS and _is_temperature(table, column, vessel)
        when = _stated(table, heading, _HOURS) if is_probe and times is None else times
        where = _stated_depth(table, heading, vessel) if is_probe and depths is None else depths
        has_own_depth = is_probe and depths is not None and "outlet" in _words(heading)
        if not is_probe or has_own_depth or when is None or where is None:
            unused.append(column.name)
            continue
        in_medium: bool | np.ndarray | None = _in_medium(heading, vessel)
        if in_medium is None and labels is not None:
            in_medium = np.array([_in_medium(cell, vessel) for cell in labels.cells])
        if in_medium is None:
            in_medium = False
            table.warn("temperatures that are headed neither fluid nor medium are taken as the fluid's.")
        kelvin = _temperatures(table, column)
        parts.append(np.array(np.broadcast_arrays(when, where, in_medium, kelvin), dtype=np.float64))
    if not parts:
        headings = ", ".join(f'"{_heading(column)}"' for column in table.columns)
        raise table.fault(
            f'no temperature has both a time and a depth. Head the columns as in "{_EXAMPLE}", or as in '
            f'"{_WIDE_EXAMPLE}". The headings are {headings}.'
        )
    if unused:
        table.warn(f"these columns were not used: {', '.join(map(repr, unused))}.")
    return _gathered(table, np.hstack(parts), vessel)


def _gathered(table: UserTable, found: Floats, vessel: Vessel) -> Readings:
    found = found[:, ~np.isnan(found[3])]
    times, depths, in_medium, kelvin = found[:, np.lexsort(found[:3])]
    if not 0 < len(times) <= MOST_READINGS:
        raise table.fault(f"there are {len(times):,} temperatures. Allowed: 1 to {MOST_READINGS:,}.")
    if times.min() < 0 or not times.max() > 0:
        raise table.fault(
            f"the times run from {times.min():g} to {times.max():g} h. Count from the start of the flow, "
            "and leave out any rows before it."
        )
    if (outside := depths[np.abs(depths / vessel.height - 0.5) > 0.5 + _OVERHANG]).size:
        raise table.fault(
            f"a probe is {outside[0]:g} m below the top, but bed.height is {vessel.height:g} m. Check the "
            "unit of the depths, and that the case describes the rig."
        )
    warnings = list(dict.fromkeys(table.warnings))
    return Readings(times, depths.clip(0, vessel.height), in_medium > 0, kelvin, warnings)


def _heading(column: Column) -> str:
    return f"{column.name} [{column.unit}]" if column.unit else column.name


def _words(text: object) -> set[str]:
    return Column(re.sub(r"\d", " ", str(text)), "", []).words


def _unit_in(text: str, units: dict[str, float]) -> float | None:
    # "in" is inches only as the last word, unlike that of "depth in m".
    words = _words(re.sub(r"(?i)(?<![a-z])in[\s_]+(?=[a-z])", " ", text))
    return next((size for name, size in units.items() if any(re.fullmatch(name, x) for x in words)), None)


def _is_time(heading: str) -> bool:
    words = _words(heading)
    if re.search(r"\d", heading) or "/" in heading.replace("dd/mm", ""):
        return False
    rest = {word for word in words - {"t"} if not _unit_in(word, _HOURS)}
    return bool(words & _TIME_WORDS) or (not rest and _unit_in(heading, _HOURS) is not None)


def _is_place(heading: str) -> bool:
    words = _words(heading)
    return bool(words & _PLACE_WORDS) and not words & _TEMPERATURE_WORDS and not re.search(r"\d", heading)


def _is_axis(heading: str) -> bool:
    is_unit_alone = heading.strip("[]() ").lower() in ("s", "sec", "min", "h", "hr")  # as in a row of units
    return (_is_time(heading) and not is_unit_alone) or _is_place(heading)


def _only(table: UserTable, columns: list[Column], meaning: str) -> Column | None:
    """The one such column, or the one with a unit, as a logger's elapsed time is beside its date."""
    with_unit = [c for c in columns if _unit_in(_heading(c), _HOURS | _METRES)]
    if len(columns) > 1 and len(with_unit) != 1:
        raise table.fault(f'"{columns[0].name}" and "{columns[1].name}" both give {meaning}. Keep one.')
    return next(iter(with_unit or columns), None)


def _in_medium(text: object, vessel: Vessel) -> bool | None:
    """Whether the words speak of the medium or of the fluid, if of just one."""
    words = _words(text)
    medium, fluid = bool(words & _MEDIUM_WORDS), bool(words & _FLUID_WORDS)
    if not (medium or fluid) and "salt" in words:
        return not vessel.fluid_is_salt
    return medium if medium != fluid else None


def _times(table: UserTable, column: Column) -> Floats:
    if any(":" in str(cell) for cell in column.cells):
        return _clock_times(table, column)
    size = _unit_in(f"{_heading(column)} {table.remark(column)}", _HOURS)
    if size is None:
        raise table.fault(
            f'"{column.name}" needs a unit, as in "{column.name} [min]". Allowed: s, min, h, days.'
        )
    return size * np.array(table.numbers(column))


def _clock_times(table: UserTable, column: Column) -> Floats:
    """Hours since the earliest of some dates and times, or readings of a clock."""
    seconds = []
    for index, cell in enumerate(map(str, column.cells)):
        if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d(?:[.,]\d+)?)", cell):
            seconds.append(3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", ".")))
            continue
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            remedy = "Give the elapsed time with a unit, or write 14:05:00 or 2024-03-01 14:05."
            raise table.error(index, f'"{column.name}" holds "{cell[:40]}". {remedy}') from None
        seconds.append((moment - datetime(2000, 1, 1, tzinfo=moment.tzinfo and UTC)).total_seconds())
    if min(seconds) < seconds[0]:
        remedy = "Start with the earliest reading, and give dates if the run passes midnight."
        raise table.error(seconds.index(min(seconds)), f"this time is before that of the first row. {remedy}")
    if seconds[0]:
        table.warn(f"the flow is taken to start at the first row's time, {column.cells[0]}.")
    return (np.array(seconds) - seconds[0]) / 3600


def _depths(table: UserTable, column: Column, vessel: Vessel) -> Floats:
    heading = f"{_heading(column)} {table.remark(column)}"
    size = _unit_in(heading, _METRES)
    if size is None and (re.search(_SHARE, heading.lower()) or column.unit in ("-", "%")):
        size = vessel.height / (100 if column.unit == "%" else 1)
    if size is None:
        raise table.fault(
            f'"{column.name}" needs a unit, as in "{column.name} [m]". Allowed: m, cm, mm, in, ft, or "-" '
            "for a share of the bed's height."
        )
    return np.asarray(_from_top(table, heading, size * np.array(table.numbers(column)), vessel))


def _from_top(table: UserTable, heading: str, distance: Floats | float, vessel: Vessel) -> Floats | float:
    words = _words(heading)
    if words & {"depth", "top"}:
        return distance
    if words & {"height", "bottom"}:
        return vessel.height - distance
    table.warn(
        'positions are taken as depths below the top. If they are from the bottom, head them "height".'
    )
    return distance


def _stated(table: UserTable, heading: str, units: dict[str, float]) -> float | None:
    """The quantity in a heading such as "fluid 25 cm"."""
    for name, size in units.items():
        if found := re.search(rf"{_NUMBER}[\s_]*(?:{name})(?![a-z])", heading.lower()):
            if re.search(r"(?<![a-z\d])\d+[_p]$", heading.lower()[: found.start()]):
                raise table.fault(f'the number in "{heading}" is unclear. Write it with a decimal point.')
            return size * float(found[1].replace(",", "."))
    return None


def _stated_depth(table: UserTable, heading: str, vessel: Vessel) -> Floats | float | None:
    if share := re.search(rf"(?:{_SHARE})[\s_=]*{_NUMBER}", heading.lower()):
        return _from_top(table, heading, vessel.height * float(share[1].replace(",", ".")), vessel)
    if (metres := _stated(table, heading, _METRES)) is not None:
        return _from_top(table, heading, metres, vessel)
    return vessel.outlet_depth if "outlet" in _words(heading) else None


def _scale(table: UserTable, column: Column) -> str | None:
    """The unit of temperature that a heading names."""
    text = unicodedata.normalize(
        "NFKC", f"{_heading(column)} {table.remark(column)}".replace("º", "°")
    ).strip()
    found = (
        re.search(
            r"(?i)(?:°|deg(?:rees?)?\.?|[\[(]o?)[\s_]*([CFK])(?:elsius|ahrenheit|elvin)?(?![a-z])", text
        )
        or re.search(r"(?i)(?<![a-z])(C(?=elsius)|F(?=ahrenheit)|K(?=elvin))", text)
        or re.search(r"(?i:temp.*[\s_/]([CK])$)|[\s_/]([CK])$", text)
    )
    return found and {"C": "degC", "F": "degF", "K": "K"}[found[found.lastindex or 0].upper()]


def _is_temperature(table: UserTable, column: Column, vessel: Vessel) -> bool:
    if _scale(table, column):
        return True
    heading = _heading(column)
    words = _words(heading)
    names_a_place = re.search(rf"\d[\s_]*({'|'.join(_METRES | _HOURS)})(?![a-z])", heading.lower())
    is_other = words & {"flow", "pressure", "velocity", "p", "dp"} or (column.unit and not names_a_place)
    return not is_other and bool(words & _TEMPERATURE_WORDS or names_a_place or _in_medium(heading, vessel))


def _temperatures(table: UserTable, column: Column) -> Floats:
    """In K, with NaN for a gap."""
    if (scale := _scale(table, column)) is None:
        raise table.fault(
            f'"{column.name}" needs a unit, as in "{column.name} [degC]". Allowed: degC, K, degF.'
        )
    gaps = np.array([is_missing(cell) for cell in column.cells])
    filled = replace(column, cells=[0.0 if gap else x for x, gap in zip(column.cells, gaps, strict=True)])
    zero, one = (convert(x, scale, "K") for x in (0.0, 1.0))
    kelvin = np.where(gaps, np.nan, zero + (one - zero) * np.array(table.numbers(filled)))
    for index in np.flatnonzero((kelvin < _KELVIN[0]) | (kelvin > _KELVIN[1])).tolist()[:1]:
        raise table.error(
            index,
            f'"{column.name}" is {column.cells[index]} {scale}. Allowed: {_KELVIN[0]:g} to {_KELVIN[1]:g} K. '
            "Check the unit, and leave the cell of a failed reading empty.",
        )
    return kelvin
