"""Declarations of the inputs in a `Section`. A default or annotation of None makes one optional.

Bounds are the keywords `ge`, `gt`, `le` and `lt`, in the input's fixed unit.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from pydantic import Field

from emberflow.inputs import kinds
from emberflow.inputs.points import Points
from emberflow.inputs.quantity_lists import QuantityList


def quantity(default: float | None, unit: str, doc: str, *, difference: bool = False, **bounds: float) -> Any:
    """A dimensioned input, held as a float in `unit`. With `difference`, "10 degC" means 10 K."""
    return _field(default, doc, kinds.Dimensioned, unit=unit, difference=difference, **bounds)


def number(default: float | None, doc: str, **bounds: float) -> Any:
    """A dimensionless input."""
    return _field(default, doc, kinds.Number, **bounds)


def fraction(default: float | None, doc: str, **bounds: float) -> Any:
    """A share, typed as 0.8 or "80 %". It lies from 0 to 1 unless other bounds are given."""
    if "gt" not in bounds:
        bounds.setdefault("ge", 0)
    if "lt" not in bounds:
        bounds.setdefault("le", 1)
    return _field(default, doc, kinds.Fraction, **bounds)


def count(default: int | None, doc: str, **bounds: float) -> Any:
    """A whole number."""
    return _field(default, doc, kinds.Count, **bounds)


def choice(default: str | None, options: Sequence[str] | Callable[[], Sequence[str]], doc: str) -> Any:
    """One of `options`, which may be a function that lists them."""
    return _field(default, doc, kinds.Choice, options=options)


def flag(default: bool, doc: str) -> Any:
    """True or false."""
    return _field(default, doc, kinds.Flag)


def text(doc: str) -> Any:
    """An optional short text."""
    return _field(None, doc, kinds.Text)


def currency_code(default: str, doc: str) -> Any:
    """Three letters, such as "EUR"."""
    return _field(default, doc, kinds.Currency)


def file_path(doc: str) -> Any:
    """An optional file, named relative to the case file."""
    return _field(None, doc, kinds.FilePath)


def point_list(axes: Mapping[str, kinds.Number], doc: str) -> Any:
    """Optional (x, y) points; `axes` names the two and gives their kinds. `point_pairs` reads the value."""
    x, y = axes.values()
    return _field(None, doc, Points, x=x, y=y, names=tuple(axes))


def quantity_list(unit: str, doc: str, most: int, **bounds: Any) -> Any:
    """Optional quantities of one dimension. `listed_numbers` reads the value."""
    return _field(None, doc, QuantityList, each=kinds.Dimensioned(unit=unit, **bounds), most=most)


def _field(default: object, doc: str, kind: type[kinds.Kind], **settings: Any) -> Any:
    field: Any = Field(default=default, description=doc, validate_default=True)
    field.metadata.append(kind(optional=default is None, **settings))
    return field
