"""Where the bases of compared cases differ."""

import re
from collections.abc import Mapping
from math import isclose
from typing import Any

from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.units import HOURS_A_YEAR
from emberflow.studies.result import Quantity, Result, Table

DEFAULT = "plant's own"
_COMPARED = re.compile(r"(finance|prices)\..*|costs\.(basis|escalation|\w+_multiplier|installation_factor)")
_MONEY = ("finance.currency", "finance.cost_year")  # which have a table of their own
_ON_HEATING_VALUE = re.compile(r"(Efficiencies are|Heat loss and cold gas|Fuel counts).*heating value")
_COE = {
    "annuity": "A mean year's cost less heat sales, with capital as an annuity.",
    "discounted": "Levelised cost after tax, with no credit for heat.",
}


def differing_inputs(cases: Mapping[str, Result]) -> list[list[Any]]:
    """Rows of a name, its unit and each case's value, which is None where a case has no such input."""
    bases = [_basis(result) for result in cases.values()]
    rows = []
    for name, unit in dict.fromkeys((name, x.unit) for basis in bases for name, x in basis.items()):
        values = [x[name].value if name in x and x[name].unit == unit else None for x in bases]
        held = [x for x in values if x is not None]
        # A price that only one plant pays is a difference too, and so are two plants' own defaults.
        is_own_price = name.startswith("prices.") and any(held) and len(held) < sum(map(bool, bases))
        by_default = (
            name.startswith("prices.") and DEFAULT in held and len(set(map(_kind, cases.values()))) > 1
        )
        if is_own_price or by_default or not all(_same(x, held[0]) for x in held):
            rows.append([name, unit, *values])
    return sorted(rows, key=lambda row: row[0].partition(".")[0] != "finance")


def differing_meanings(cases: Mapping[str, Result]) -> Table:
    stated = {label: _meanings(result) for label, result in cases.items()}
    rows = []
    for subject in dict.fromkeys(name for own in stated.values() for name in own):
        groups: dict[str, list[str]] = {}
        for label, own in stated.items():
            if subject in own:
                groups.setdefault(own[subject], []).append(label)
        if len(groups) > 1:
            rows += [[subject, label, text] for text, labels in groups.items() for label in labels]
    return Table("What differs in meaning", plain_columns("subject", "case", "meaning"), rows)


def _kind(result: Result) -> frozenset[str]:
    """Plants of one kind have the same inputs."""
    return frozenset(result.inputs)


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=1e-6)
    return bool(first == second)


def _basis(result: Result) -> dict[str, Quantity]:
    basis = {
        key: Quantity(DEFAULT if x.value is None else x.value, x.unit)
        for key, x in result.inputs.items()
        if _COMPARED.fullmatch(key) and key not in _MONEY
    }
    if not basis:
        return basis
    basis.setdefault("finance.method", Quantity("discounted"))
    basis.setdefault("costs.basis", Quantity(DEFAULT))
    energy, power = (result.results.get(x, Quantity(None)).value for x in ("annual_electricity", "net_power"))
    if isinstance(energy, float) and isinstance(power, float) and 0 < energy <= 1.001 * HOURS_A_YEAR * power:
        basis["hours a year at net_power"] = Quantity(float(round(energy / power)), "h")
    return basis


def _meanings(result: Result) -> dict[str, str]:
    """A plant's own notes say what its efficiencies are."""
    results, found = result.results, {}
    sentences = [x.rstrip(".") + "." for note in result.notes for x in re.split(r"\. (?=[A-Z])", note)]
    if "coe" in results:
        method = result.inputs.get("finance.method", Quantity("discounted")).value
        charging = " It includes the charging power." * ("annual_wind_cost" in results)
        found["coe"] = _COE.get(str(method), f"By the method {method}.") + charging
    if said := [x for x in sentences if _ON_HEATING_VALUE.match(x)]:
        found["heating value"] = " ".join(said)
    if "round_trip_efficiency" in results:
        own = next((x for x in sentences if x.startswith("The round trip is")), None)
        is_storage = "levelised_cost_of_storage" in results
        usual = (
            "The electricity given over the electricity taken." if is_storage else "The plant's own formula."
        )
        found["round_trip_efficiency"] = own or usual
    if "electrical_efficiency" in results:
        taken = "the fuel and the charging power" if "round_trip_efficiency" in results else "the fuel"
        found["electrical_efficiency"] = f"The electricity given over {taken}."
    is_dispatched = result.study.get("kind") == "dispatch" or result.study.get("dispatch")
    if "npv" in results:
        found["operation"] = (
            "Dispatched on a series." if is_dispatched else "At the design point, on flat prices."
        )
    return found
