"""A flowsheet from top to bottom, with each stream's number and state on its line."""

from collections.abc import Mapping
from typing import Any

from emberflow.reporting.drawing.layout import Edge, Node, arrange, join, reaches
from emberflow.reporting.drawing.scene import Box, Line, Point, Polygon, Scene, Text, text_width
from emberflow.reporting.formatting import clipped
from emberflow.studies.result import Quantity, Result

MOST_STREAMS = 400
COLOURS = {"Air and exhaust": "#52606d", "Fuel gas": "#c2410c", "Water and steam": "#1d6fb8"}
COLOURS["Solids and liquid fuel"] = "#3f7d20"
_UNIT_TEXT, _STREAM_TEXT = 12.5, 10.5  # px
_MARGIN = 10.0  # px
_LEGEND = 30.0  # px
_LONGEST = 36  # letters
_BURNS = 0.02  # mole fraction of H2, CO and CH4


def flowsheet_scenes(result: Result) -> list[Scene]:
    """One for each part of the plant that no stream joins to another, such as charge and discharge."""
    streams = {name: ends for name, ends in result.flowsheet.get("streams", {}).items() if any(ends)}
    if len(streams) > MOST_STREAMS:
        return []
    parts: list[set[str]] = []
    for ends in streams.values():
        units = set(filter(None, ends))
        parts = [p for p in parts if not p & units] + [units.union(*(p for p in parts if p & units))]
    groups = [{name: ends for name, ends in streams.items() if part & set(ends)} for part in parts]
    groups.sort(key=lambda group: list(streams).index(next(iter(group))))
    return [_scene(result, group) for group in groups]


def _scene(result: Result, streams: Mapping[str, list[Any]]) -> Scene:
    numbers = {name: number for number, name in enumerate(result.streams, 1)}
    labels = {x: clipped(result.flowsheet["units"][x], _LONGEST) for e in streams.values() for x in e if x}
    units = {x: Node(max(text_width(label, _UNIT_TEXT) + 14, 110), 26) for x, label in labels.items()}
    words = {name: stream_words(numbers[name], name, result.streams[name]) for name in streams}
    tags = {name: Node(max(text_width(x, _STREAM_TEXT) for x in words[name]) + 4, 30) for name in streams}
    edges: dict[Edge, tuple[str, bool]] = {}  # the stream, and whether it flows upwards
    # The richest streams are laid first, so that a loop's poorest is the one that runs back up.
    for name in sorted(streams, key=lambda name: -_exergy(result.streams[name])):
        source, target = (units.get(end) for end in streams[name])
        returns = bool(source and target and reaches(target, source))
        upper, lower = (target, source) if returns else (source, target)
        for pair in ((upper, tags[name]), (tags[name], None if lower is upper else lower)):
            if pair[0] and pair[1]:
                join(pair[0], pair[1])
                edges[pair[0], pair[1]] = (name, returns)
    nodes = [*units.values(), *tags.values()]
    routes = arrange(nodes)

    kinds = {name: _kind(result.streams[name]) for name in streams}
    legend, legend_width = _legend([kind for kind in COLOURS if kind in kinds.values()])
    right = max([*(n.x + n.width / 2 for n in nodes), *(x for line in routes.values() for x, _ in line)])
    width = max(right, legend_width) + 2 * _MARGIN
    across, down = (width - right) / 2, _LEGEND
    scene = Scene(width, max(n.y + n.height / 2 for n in nodes) + down + _MARGIN, legend)
    for edge, (name, returns) in edges.items():
        points = [(x + across, y + down) for x, y in routes[edge]][:: -1 if returns else 1]
        scene.shapes.append(Line(points, COLOURS[kinds[name]]))
        if edge[0 if returns else 1] is not tags[name] or not streams[name][1]:
            scene.shapes.append(_arrow(points[-1], -1 if returns else 1, COLOURS[kinds[name]]))
    for node in nodes:
        node.x, node.y = node.x + across, node.y + down
    for key, node in units.items():
        scene.shapes += [
            _box(node, "#243b53", None, 3),
            Text(node.x, node.y, labels[key], _UNIT_TEXT, colour="white"),
        ]
    for name, node in tags.items():
        colour, (title, state) = COLOURS[kinds[name]], words[name]
        scene.shapes.append(_box(node, "white" if all(streams[name]) else "#fff6d6", colour, 8))
        scene.shapes.append(Text(node.x, node.y - 6.5, title, _STREAM_TEXT, colour=colour))
        scene.shapes.append(Text(node.x, node.y + 6.5, state, _STREAM_TEXT))
    return scene


def stream_words(number: int, name: str, state: Mapping[str, Quantity]) -> tuple[str, str]:
    parts = []
    for key in ("temperature", "pressure", "mass_flow"):
        if key in state and isinstance(value := state[key].value, int | float):
            parts.append(f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 7):z.3g}")
            parts[-1] += f" {clipped(state[key].unit, _LONGEST)}"
    return f"{number} \u00b7 {clipped(name.replace('_', ' '), _LONGEST)}", ", ".join(parts)


def _exergy(state: Mapping[str, Quantity]) -> float:
    return float(state.get("exergy_flow", Quantity(0)).value or 0)


def _kind(state: Mapping[str, Quantity]) -> str:
    if any(key.startswith("y_") for key in state):
        burns = sum(float(state[key].value or 0) for key in ("y_H2", "y_CO", "y_CH4") if key in state)
        return "Fuel gas" if burns > _BURNS else "Air and exhaust"
    return "Water and steam" if "pressure" in state else "Solids and liquid fuel"


def _legend(kinds: list[str]) -> tuple[list[Any], float]:
    shapes: list[Any] = []
    x = _MARGIN
    for kind in kinds:
        shapes += [
            Line([(x, 12), (x + 18, 12)], COLOURS[kind]),
            Text(x + 23, 12, kind, _STREAM_TEXT, "start"),
        ]
        x += 33 + text_width(kind, _STREAM_TEXT)
    return shapes, x - _MARGIN


def _box(node: Node, fill: str, outline: str | None, radius: float) -> Box:
    return Box(
        node.x - node.width / 2, node.y - node.height / 2, node.width, node.height, fill, outline, radius
    )


def _arrow(tip: Point, direction: int, colour: str) -> Polygon:
    x, y = tip
    return Polygon([tip, (x - 4, y - 7 * direction), (x + 4, y - 7 * direction)], colour)
