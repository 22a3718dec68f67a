"""Case files, quantities with units, and users' tables."""

from emberflow.inputs.fields import choice, count, file_path, flag, fraction, number, quantity
from emberflow.inputs.section import InputValue, Section

__all__ = ["InputValue", "Section", "choice", "count", "file_path", "flag", "fraction", "number", "quantity"]
