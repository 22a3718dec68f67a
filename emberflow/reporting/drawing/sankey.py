"""The energy that enters a plant and where it goes, as bands whose width is to scale."""

from collections.abc import Mapping
from typing import Any

from emberflow.reporting.drawing.scene import Box, Polygon, Scene, Text, text_width
from emberflow.reporting.formatting import cell_text, clipped

KINDS = {  # heading, colour of the bar, colour of the band
    "input": ("In", "#b7791f", "#f3dfb4"),
    "product": ("Delivered", "#2f855a", "#bfe3cd"),
    "stored": ("Left in store", "#6b46c1", "#dcd2f3"),
    "stream": ("Lost in streams", "#52606d", "#d5dbe1"),
    "heat": ("Lost as heat", "#c53030", "#f5cfcb"),
}
_FULL = 300.0  # px for all that enters
_REACH = 230.0  # px from the plant to either side
_BAR, _ROW, _SPACE, _TEXT = 8.0, 15.0, 5.0, 12.0  # px
_SMALL = 0.01  # of what enters; two or more flows of a kind below this are drawn as one
_CURVE = [(step / 20, 3 * (step / 20) ** 2 - 2 * (step / 20) ** 3) for step in range(21)]


def sankey_scene(energy: Mapping[str, Any]) -> Scene | None:
    total = sum(amount for kind, _, amount in energy.get("flows", []) if kind == "input")
    if not total > 0:
        return None
    unit, basis = clipped(energy["unit"], 10), supplied(energy)

    def said(name: str, amount: float) -> str:
        return f"{name}: {cell_text(float(amount))} {unit} ({100 * amount / basis:.1f} %)"

    sides: list[list[tuple[str, str, float | None]]] = [[], []]  # kind, words, and a band's width
    for kind, (heading, _, _) in KINDS.items():
        if flows := _merged([flow[1:] for flow in energy["flows"] if flow[0] == kind], total):
            side = sides[kind != "input"]
            side.append((kind, said(heading.upper(), sum(amount for _, amount in flows)), None))
            side += [(kind, said(clipped(name, 44), x), _FULL * x / total) for name, x in flows]
    widths = [max((text_width(words, _TEXT) for _, words, _ in side), default=0) + 2 * _BAR for side in sides]
    heights = [sum(_pitch(band) for _, _, band in side) for side in sides]
    scene = Scene(sum(widths) + 2 * _REACH + 2 * _SPACE, max(heights) + 2 * _SPACE)
    centre, plant_top = widths[0] + _REACH + _SPACE, (scene.height - _FULL) / 2
    for side, height, sign in zip(sides, heights, (-1, 1), strict=True):
        y, inner, edge = (scene.height - height) / 2, plant_top, centre + sign * _REACH
        anchor = "start" if sign > 0 else "end"
        for kind, words, band in side:
            _, dark, light = KINDS[kind]
            middle, y = y + _pitch(band) / 2, y + _pitch(band)
            if band is None:
                scene.shapes.append(Text(edge + sign * (_BAR + _SPACE), y - 9, words, _TEXT, anchor, dark))
                continue
            top, drawn = middle - band / 2, max(band, 0.7)
            upper = [(centre + (edge - centre) * x, inner + (top - inner) * rise) for x, rise in _CURVE]
            scene.shapes += [
                Polygon([*upper, *((x, level + drawn) for x, level in reversed(upper))], light),
                Box(edge - _BAR * (sign < 0), top, _BAR, drawn, dark),
                Text(edge + sign * (_BAR + _SPACE), middle, words, _TEXT, anchor),
            ]
            inner += band
    scene.shapes += [Box(centre - 24, plant_top, 48, _FULL, "#243b53")]
    scene.shapes += [Text(centre, scene.height / 2, "Plant", _TEXT, colour="white")]
    return scene


def supplied(energy: Mapping[str, Any]) -> float:
    """What shares are of: as for the efficiencies, the fuel and electricity, or failing those all inputs."""
    inputs = {name: amount for kind, name, amount in energy["flows"] if kind == "input"}
    paid = [amount for name, amount in inputs.items() if name.endswith(("heating value", "Electricity"))]
    return float(sum(paid or inputs.values()))


def _pitch(band: float | None) -> float:
    return 2 * _ROW if band is None else max(band + _SPACE, _ROW + 2)


def _merged(flows: list[Any], total: float) -> list[Any]:
    small = [amount for _, amount in flows if amount < _SMALL * total]
    if len(small) < 2:
        return flows
    return [*(flow for flow in flows if flow[1] >= _SMALL * total), (f"{len(small)} others", sum(small))]
