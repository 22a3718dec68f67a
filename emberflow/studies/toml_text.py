"""Keys and values as TOML, in ASCII."""

import json
import re
from pathlib import Path
from typing import Any

from emberflow.data.money_basis import Price
from emberflow.inputs.kinds import Kind, Number
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.points import Points, point_pairs
from emberflow.inputs.pricing import price_text


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _string(name)


def toml_literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(toml_literal, value))}]"
    return str(value).lower() if isinstance(value, int | float) else _string(str(value))


def toml_value(value: object, kind: Kind) -> str:
    if value is None:
        return '"none"'
    if isinstance(kind, Points):
        return toml_literal([list(pair) for pair in point_pairs(str(value))])
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and isinstance(kind, Number):
        return _string(f"{exact_text(value)} {kind.unit}") if kind.unit else exact_text(value)
    return _string(value.as_posix() if isinstance(value, Path) else str(value))


def _string(text: str) -> str:
    """Escapes keep the file intact through a shell that re-encodes it."""
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[^\x20-\x7e]", lambda letter: _escape(ord(letter.group())), quoted)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def entry_value(value: object, kind: Kind, source: Price | None) -> str:
    """As `toml_value`, but a price as its source gave it, so that it holds in any money."""
    if source is not None and isinstance(kind, Number):
        return toml_literal(price_text(source, kind.unit))
    return toml_value(value, kind)
