"""How close a figure must be. The rules go by the class of quantity, never by the single figure."""

from typing import NamedTuple


class Rule(NamedTuple):
    """A size in kelvin ("K"), in percentage points ("points"), in per cent of the figure ("%") or bare."""

    size: float
    unit: str

    def at(self, figure: float) -> float:
        return self.size * abs(figure) / 100 if self.unit == "%" else self.size

    def __str__(self) -> str:
        unit = "point" if self.unit == "points" and self.size == 1 else self.unit
        return f"{self.size:g} {unit}".strip()


BASES = {
    "stated": "Model, inputs stated",
    "guessed": "Model, an input guessed",
    "measured": "Measured",
    "tool": "Tool, same physics",
    "real gas": "Tool, real gas",
}
CLASSES = {
    "temperature": "Temperature",
    "composition": "Gas composition",
    "share": "Efficiency, share or change",
    "amount": "Flow, power, energy, size or property",
    "time": "Time",
    "money": "Money",
    "exponent": "Exponent",
    "transport": "Viscosity or conductivity",
    "standard": "Property set by a standard",
}
# Judgements of what two careful calculations, or a calculation and a rig, may differ by.
RULES = {
    "stated": {
        "temperature": Rule(5, "K"),
        "composition": Rule(0.5, "points"),
        "share": Rule(1, "points"),
        "amount": Rule(1.5, "%"),
        "time": Rule(2, "%"),
        "money": Rule(2, "%"),
        "exponent": Rule(0.03, ""),
    },
    "guessed": {
        "temperature": Rule(25, "K"),
        "composition": Rule(2, "points"),
        "share": Rule(3, "points"),
        "amount": Rule(5, "%"),
        "time": Rule(10, "%"),
    },
    "measured": {"temperature": Rule(25, "K"), "composition": Rule(3, "points"), "amount": Rule(10, "%")},
    "tool": {
        "temperature": Rule(1, "K"),
        "composition": Rule(0.1, "points"),
        "share": Rule(0.2, "points"),
        "amount": Rule(0.2, "%"),
        "standard": Rule(0.0001, "%"),
    },
    "real gas": {"temperature": Rule(2, "K"), "amount": Rule(0.5, "%"), "transport": Rule(2.5, "%")},
}
BENCHMARK_FACTOR = 1.5
"""A price meets a benchmark if neither is more than this many times the other."""
DRIFT = 1e-3
"""The share of its recorded value by which our side of a known disagreement may move."""

_CLASS_OF_UNIT = {
    "K": "temperature",
    "degC": "temperature",
    "vol%": "composition",
    "%": "share",
    "h": "time",
    "min": "time",
}


def class_of(unit: str) -> str:
    return "money" if "GBP" in unit or unit == "p/kWh" else _CLASS_OF_UNIT.get(unit, "amount")


def tolerance(basis: str, quantity_class: str, published: float, rounding: float) -> float:
    """The rule's size, or the published figure's own rounding if that is coarser."""
    return max(RULES[basis][quantity_class].at(published), rounding)


def band(recorded: float, tolerance: float) -> float:
    """The tolerance gives it a floor, for a recorded value near zero."""
    return DRIFT * max(abs(recorded), tolerance)
