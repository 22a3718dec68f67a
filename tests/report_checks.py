"""What must hold for the pictures of any result."""

from itertools import combinations, pairwise

from pytest import approx

from emberflow.reporting.drawing.flowsheet import flowsheet_scenes
from emberflow.reporting.drawing.sankey import sankey_scene
from emberflow.reporting.drawing.scene import Box, Line, Text


def overlap(a, b):
    return a[0] < b[2] - 0.01 and b[0] < a[2] - 0.01 and a[1] < b[3] - 0.01 and b[1] < a[3] - 0.01


def within(inner, outer):
    return all(outer[n] <= inner[n] and inner[n + 2] <= outer[n + 2] for n in (0, 1))


def assert_legible(scene):
    """Everything is on the canvas, a word is inside a box or clear of it, and no line crosses a box."""
    boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in scene.shapes if isinstance(s, Box)]
    texts = [shape.bounds() for shape in scene.shapes if isinstance(shape, Text)]
    steps = [step for shape in scene.shapes if isinstance(shape, Line) for step in pairwise(shape.points)]
    lines = [(min(a[0], b[0]), min(a[1], b[1]), max(a[0], b[0]), max(a[1], b[1])) for a, b in steps]
    assert all(within(shape, (0, 0, scene.width, scene.height)) for shape in boxes + texts + lines)
    assert not any(overlap(*pair) for shapes in (boxes, texts) for pair in combinations(shapes, 2))
    assert all(within(text, box) for text in texts for box in boxes if overlap(text, box))
    assert all(a[0] == approx(b[0]) or a[1] == b[1] for a, b in steps)
    assert not any(overlap(line, shape) for line in lines for shape in boxes + texts)


def checked_flowsheets(result):
    scenes = flowsheet_scenes(result)
    for scene in scenes:
        assert_legible(scene)
    words = [shape.text for scene in scenes for shape in scene.shapes if isinstance(shape, Text)]
    numbers = [int(text.split()[0]) for text in words if " \u00b7 " in text]
    assert sorted(numbers) == list(range(1, len(result.streams) + 1))
    return scenes


def checked_energy(result):
    """The flows by (kind, name)."""
    flows = {(kind, name): amount for kind, name, amount in result.energy["flows"]}
    entering = sum(amount for (kind, _), amount in flows.items() if kind == "input")
    assert sum(flows.values()) - entering == approx(entering, rel=1e-7)
    assert min(flows.values()) > 0
    assert_legible(sankey_scene(result.energy))
    return flows
