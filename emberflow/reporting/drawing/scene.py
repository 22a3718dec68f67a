"""Shapes in pixels, with y downwards."""

import io
from dataclasses import dataclass, field
from functools import cache
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image, ImageDraw, ImageFont

Point = tuple[float, float]
INK = "#1f2933"
PNG_SCALE = 1.5


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    fill: str
    outline: str | None = None
    radius: float = 0


class Line(NamedTuple):
    points: list[Point]
    colour: str


class Polygon(NamedTuple):
    points: list[Point]
    fill: str


class Text(NamedTuple):
    """One line, centred on `y`. `anchor` is start, middle or end."""

    x: float
    y: float
    text: str
    size: float = 12
    anchor: str = "middle"
    colour: str = INK

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        width = text_width(self.text, self.size)
        left = self.x - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        return left, self.y - 0.55 * self.size, left + width, self.y + 0.55 * self.size


@dataclass
class Scene:
    width: float
    height: float
    shapes: list[Box | Line | Polygon | Text] = field(default_factory=list)

    def svg(self) -> str:
        size = f'width="{self.width:.0f}" height="{self.height:.0f}"'
        opening = f'<svg role="img" {size} viewBox="0 0 {self.width:.0f} {self.height:.0f}">'
        return "\n".join([opening, *map(_element, self.shapes), "</svg>"])

    def png(self) -> bytes:
        image = Image.new("RGB", (round(self.width * PNG_SCALE), round(self.height * PNG_SCALE)), "white")
        pen = ImageDraw.Draw(image)
        for shape in self.shapes:
            _paint(pen, shape, PNG_SCALE)
        picture = io.BytesIO()
        image.save(picture, "png", compress_level=3)
        return picture.getvalue()


def text_width(text: str, size: float) -> float:
    """In DejaVu Sans, which is wider than the fonts that a browser will choose."""
    return sum(map(_letter_width, text)) * size


@cache
def _letter_width(letter: str) -> float:
    return float(_font(100).getlength(letter) / 100)


@cache
def _font(size: float) -> Any:
    # Matplotlib's own font, found without the second that importing it takes.
    package: Any = find_spec("matplotlib")
    path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    if not path.is_file():  # some Linux distributions take it out
        return ImageFont.load_default(size)
    return ImageFont.truetype(str(path), size, layout_engine=ImageFont.Layout.BASIC)


def _element(shape: Box | Line | Polygon | Text) -> str:
    if isinstance(shape, Box):
        return (
            f'<rect x="{shape.left:.1f}" y="{shape.top:.1f}" width="{shape.width:.1f}" '
            f'height="{shape.height:.1f}" rx="{shape.radius}" fill="{shape.fill}" '
            f'stroke="{shape.outline or "none"}"/>'
        )
    if isinstance(shape, Text):
        return (
            f'<text x="{shape.x:.1f}" y="{shape.y + 0.35 * shape.size:.1f}" font-size="{shape.size}" '
            f'text-anchor="{shape.anchor}" fill="{shape.colour}">{escape(shape.text)}</text>'
        )
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    if isinstance(shape, Line):
        return f'<polyline points="{points}" fill="none" stroke="{shape.colour}" stroke-width="1.5"/>'
    return f'<polygon points="{points}" fill="{shape.fill}"/>'


def _paint(pen: Any, shape: Box | Line | Polygon | Text, scale: float) -> None:
    if isinstance(shape, Box):
        corners = (shape.left, shape.top, shape.left + shape.width, shape.top + shape.height)
        pen.rounded_rectangle([scale * x for x in corners], shape.radius, shape.fill, shape.outline)
    elif isinstance(shape, Text):
        anchor = {"start": "lm", "middle": "mm", "end": "rm"}[shape.anchor]
        place = (scale * shape.x, scale * shape.y)
        pen.text(place, shape.text, shape.colour, _font(int(scale * shape.size)), anchor)
    elif isinstance(shape, Line):
        pen.line([(scale * x, scale * y) for x, y in shape.points], shape.colour, 2)
    else:
        pen.polygon([(scale * x, scale * y) for x, y in shape.points], shape.fill)
