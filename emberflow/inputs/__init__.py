"""Case files, quantities with units, and users' tables."""

from emberflow.inputs.fields import choice, count, file_path, flag, fraction, number, quantity
from emberflow.inputs.section import InputValue, Section
from emberflow.inputs.sections import Ambient, Fuel

__all__ = [
    "Ambient",
    "Fuel",
    "InputValue",
    "Section",
    "choice",
    "count",
    "file_path",
    "flag",
    "fraction",
    "number",
    "quantity",
]
