"""The sizes that a cost correlation covers, and the warning for one that it does not."""

import re
from dataclasses import dataclass

from emberflow.solver.smooth import parallel_units

_EXTRAPOLATED = "its cost is extrapolated"
_IN_PARALLEL = re.compile(
    r"(.+): the (.+) of (\d.*) is outside the (assumed range of|range taken for) its cost correlation "
    r"\((.+)\), so it is priced as (\S+) parallel units\."
)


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


def merge_parallel(warnings: list[str]) -> list[str]:
    """The warnings, with one in place of all those of items that are priced as parallel units."""
    alike = {text: found for text in warnings if (found := _IN_PARALLEL.fullmatch(text))}
    if len(alike) < 2:
        return warnings
    groups: dict[str, list[str]] = {}
    for item, size, amount, which, span, count in (found.groups() for found in alike.values()):
        basis = f"By {size} ({which.rpartition(' ')[0]}: {span})"
        groups.setdefault(basis, []).append(f"{item}, {amount} as {count} units")
    lists = " ".join(f"{basis}: {'; '.join(items)}." for basis, items in groups.items())
    merged = (
        f"{len(alike)} items are too large for their cost correlations, and priced as parallel units. {lists}"
    )
    first = next(iter(alike))
    return [merged if text == first else text for text in warnings if text == first or text not in alike]


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
