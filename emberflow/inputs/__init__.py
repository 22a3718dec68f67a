"""Case files, quantities with units, and users' tables."""

from emberflow.inputs.common_sections import Ambient, Fuel
from emberflow.inputs.fields import choice, count, file_path, flag, fraction, number, quantity
from emberflow.inputs.section import InputValue, Section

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
