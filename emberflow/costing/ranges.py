"""The sizes that a cost correlation covers, and the warning for one that it does not."""

from dataclasses import dataclass

from emberflow.solver.smooth import parallel_units

_EXTRAPOLATED = "its cost is extrapolated"


@dataclass(frozen=True)
class SizeRange:
    """The range of one quantity, with how an item beyond it is priced; see data/costs.toml."""

    size: str
    size_unit: str
    range: tuple[float, float]
    assumed: bool = True
    smallest: float | None = None
    largest: float | None = None
    negligible: float | None = None
    above: str = _EXTRAPOLATED

    def warning(self, size: float, share: float = 1.0) -> str | None:
        """What to tell the user if `size` is outside. A term with no `share` in the price is not checked."""
        low, high = self.range
        if low <= size <= high or share < 0.5 or (self.negligible is not None and size < self.negligible):
            return None
        treatment = self.above if size > high else _EXTRAPOLATED
        if self.largest is not None and size > self.largest:
            treatment = f"it is priced as {parallel_units(size, self.largest):,.1f} parallel units"
        elif self.smallest is not None and size < self.smallest:
            treatment = "it is priced as the smallest unit"
        actual, limit = (f"{_rounded(number)} {self.size_unit}".strip() for number in (size, high))
        which = "assumed range of" if self.assumed else "range taken for"
        return (
            f"the {self.size} of {actual} is outside the {which} its "
            f"cost correlation ({_rounded(low)} to {limit}), so {treatment}."
        )


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
