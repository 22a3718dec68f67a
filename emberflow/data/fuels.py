"""A fuel's analysis with its checks, the fuel library, and a heating value for an analysis without one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum
from typing import Any

from emberflow.data import read_data
from emberflow.data.checks import require_within
from emberflow.data.fuel_basis import BASES, LATENT_HEAT_PER_HYDROGEN, Basis, higher_from_lower
from emberflow.errors import InputError

CONSTITUENTS = ("carbon", "hydrogen", "oxygen", "nitrogen", "sulfur", "ash")
"""What the models tell apart. They count chlorine with the ash."""
REPORTED_PARTS = (*CONSTITUENTS, "chlorine")
HHV_RANGE = (3.0, 60.0)  # MJ/kg of dry fuel
MOST_MOISTURE = 0.9
_SUM_TOLERANCE = 0.01  # of the dry fuel
_HEATING_VALUE_TOLERANCE = 0.02  # between the HHV given and that of the LHV given; our own choice
_DOUBTFUL_HHV = 0.10  # from the correlation, whose own mean error is about 1.5 %
# Chlorine in dry fuel above which corrosion and HCl matter; not checked against the source
_NOTABLE_CHLORINE = 0.001

# In MJ/kg per unit mass fraction, as quoted second-hand.
# Channiwala and Parikh's (2002) HHV, and the range of its fuels; not checked against the source
_HHV_COEFFICIENTS = {
    "carbon": 34.91,
    "hydrogen": 117.83,
    "oxygen": -10.34,
    "nitrogen": -1.51,
    "sulfur": 10.05,
    "ash": -2.11,
}
HHV_CORRELATION_RANGE = {
    "carbon": (0.0, 0.9225),
    "hydrogen": (0.0043, 0.2515),
    "oxygen": (0.0, 0.50),
    "nitrogen": (0.0, 0.056),
    "sulfur": (0.0, 0.9408),
    "ash": (0.0, 0.714),
}


@dataclass(frozen=True, init=False)
class FuelAnalysis:
    """Mass fractions of the dry fuel, which sum to 1, and its higher heating value in MJ/kg.

    The arguments are those of a case file's [fuel], and are on `basis`: "dry", "as-received" (give the
    `moisture`) or "daf" (with `ash` of the dry fuel). Whatever the basis, the attributes are of the dry fuel.
    With neither `hhv` nor `lhv`, a correlation gives the heating value. Raises InputError.
    """

    name: str
    carbon: float
    hydrogen: float
    oxygen: float
    nitrogen: float
    sulfur: float
    ash: float
    hhv: float
    source: str = ""
    chlorine: float = 0.0

    def __init__(
        self,
        name: str,
        carbon: float,
        hydrogen: float,
        oxygen: float,
        nitrogen: float = 0.0,
        sulfur: float = 0.0,
        ash: float = 0.0,
        hhv: float | None = None,
        source: str = "",
        *,
        chlorine: float = 0.0,
        lhv: float | None = None,
        basis: str = "dry",
        moisture: float | None = None,
    ) -> None:
        shares = (carbon, hydrogen, oxygen, nitrogen, sulfur, ash, chlorine)
        stated = dict(zip(REPORTED_PARTS, shares, strict=True))
        for part, share in stated.items():
            require_within(f"fuel.{part}", share, 0, 1, "as a mass fraction")
        if not carbon:
            raise InputError("fuel.carbon is 0. Allowed: above 0.")
        reported = _checked_basis(basis, moisture, ash)
        dry = _dry_fractions(stated, reported)
        vars(self).update(dry, name=name, source=source, hhv=_dry_hhv(dry, hhv, lhv, reported))

    @property
    def lhv(self) -> float:
        """Lower heating value of the dry fuel, MJ/kg."""
        return self.hhv - LATENT_HEAT_PER_HYDROGEN * self.hydrogen

    @property
    def fractions(self) -> dict[str, float]:
        """The mass fraction of each constituent, and of chlorine if there is any."""
        return {part: getattr(self, part) for part in (REPORTED_PARTS if self.chlorine else CONSTITUENTS)}

    def warnings(self) -> list[str]:
        """What is allowed but doubtful."""
        return [*self.heating_value_warnings(), *self.chlorine_warnings()]

    def heating_value_warnings(self, figure: str = "hhv", basis: Basis | None = None) -> list[str]:
        """Worded for the `figure` that was given, "hhv" or "lhv", on its basis."""
        estimate, basis = correlated_hhv(self.fractions), basis or Basis("dry")
        if abs(self.hhv - estimate) <= _DOUBTFUL_HHV * estimate:
            return []
        dry, which = getattr(self, figure), "higher" if figure == "hhv" else "lower"
        given, expected = (basis.from_dry(figure, x) for x in (dry, dry + estimate - self.hhv))
        return [
            f"fuel.{figure} is {given:.4g} MJ/kg, but the analysis suggests about {expected:.3g} MJ/kg. "
            f"Check that it is the {which} heating value of {basis.describe()}."
        ]

    def chlorine_warnings(self) -> list[str]:
        if self.chlorine <= _NOTABLE_CHLORINE * (1 + 1e-9):
            return []
        return [
            f"fuel.chlorine is {100 * self.chlorine:.3g} % of the dry fuel, and is counted as inert ash. "
            f"Above {100 * _NOTABLE_CHLORINE:g} %, expect HCl in the gas, corrosion and deposits: neither "
            "they nor the cost of dealing with them is modelled."
        ]


def _checked_basis(name: str, moisture: float | None, ash: float) -> Basis:
    """The basis of this name, however it is spelt, for a fuel with this moisture and this stated ash."""
    key = _plain(str(name))
    if key not in BASES:
        raise InputError(f'fuel.basis is "{name}". Allowed: {", ".join(BASES)}.')
    if moisture is not None:
        require_within("fuel.moisture", moisture, 0, MOST_MOISTURE, "as a fraction of the wet fuel")
    elif key == "as-received":
        raise InputError("An analysis as received needs fuel.moisture, as a fraction of the wet fuel.")
    if key == "daf" and ash >= 1:
        raise InputError(f"fuel.ash is {ash:g}. Allowed: below 1, as a fraction of the dry fuel.")
    return Basis(key, moisture, ash)


def _dry_fractions(stated: Mapping[str, float], basis: Basis) -> dict[str, float]:
    dry = {part: float(basis.to_dry(part, share)) for part, share in stated.items()}
    if basis.name == "daf":
        # The ash is measured apart, so rounding in the rest must not move it.
        total = fsum(share for part, share in stated.items() if part != "ash")
    else:
        total = fsum(dry.values())
    if abs(total - 1) > _SUM_TOLERANCE + 1e-12:
        raise InputError(_sum_problem(stated, basis))
    if abs(total - 1) < 1e-14:
        return dry
    return {part: x if (basis.name, part) == ("daf", "ash") else x / total for part, x in dry.items()}


def _sum_problem(stated: Mapping[str, float], basis: Basis) -> str:
    """Says what does not add up, and on which basis it would."""
    terms = {part: share for part, share in stated.items() if share}
    whole, tolerance = fsum(terms.values()), _SUM_TOLERANCE
    if basis.name == "daf":
        terms.pop("ash", None)
    elif basis.name == "as-received":
        terms["moisture"] = basis.moisture
        tolerance *= 1 - basis.moisture
    advice = ""
    if abs(whole - 1) <= _SUM_TOLERANCE:
        advice = ' They would add up with fuel.basis = "dry".'
        if basis.name == "as-received":
            advice += (
                " If instead the hydrogen and oxygen include those of the moisture, take "
                f"{0.1119 * basis.moisture:.4g} from fuel.hydrogen and {0.8881 * basis.moisture:.4g} from "
                "fuel.oxygen."
            )
    elif abs(whole - stated["ash"] - 1) <= _SUM_TOLERANCE:
        advice = ' They would add up with fuel.basis = "daf".'
    elif 1 - MOST_MOISTURE <= whole < 1:
        advice = f' They would add up with fuel.basis = "as-received" and fuel.moisture = {1 - whole:.3g}.'
    listed = " + ".join(f"fuel.{part} {share:.4g}" for part, share in terms.items())
    return (
        f"The fuel analysis sums to {fsum(terms.values()):.4g} ({listed}). These are mass fractions of "
        f"{basis.describe()} and must sum to 1 within {tolerance:.2g}.{advice}"
    )


def _dry_hhv(dry: Mapping[str, float], hhv: float | None, lhv: float | None, basis: Basis) -> float:
    """A calorimeter measures the HHV, so beside it the LHV is only a check."""
    latent = higher_from_lower(0.0, dry["hydrogen"])
    found = {}
    for figure, stated, gap in (("hhv", hhv, 0.0), ("lhv", lhv, latent)):
        if stated is not None:
            low, high = (basis.from_dry(figure, end - gap) for end in HHV_RANGE)
            require_within(f"fuel.{figure}", stated, low, high, f"MJ/kg of {basis.describe()}")
            found[figure] = float(basis.to_dry(figure, stated) + gap)
    if len(found) == 2 and abs(found["lhv"] / found["hhv"] - 1) > _HEATING_VALUE_TOLERANCE:
        implied = basis.from_dry("lhv", found["hhv"] - latent)
        raise InputError(
            f"fuel.hhv ({hhv:.4g} MJ/kg) and fuel.lhv ({lhv:.4g} MJ/kg) contradict each other: for "
            f"{basis.describe()}, that HHV gives an LHV of {implied:.4g} "
            "MJ/kg. Put both on the basis of the analysis, or give only one."
        )
    if found:
        return next(iter(found.values()))
    estimate = correlated_hhv(dry)
    if not HHV_RANGE[0] <= estimate <= HHV_RANGE[1]:
        raise InputError(
            f"The fuel analysis implies a fuel.hhv of {estimate:.3g} MJ/kg of dry fuel, outside the allowed "
            f"{HHV_RANGE[0]:g} to {HHV_RANGE[1]:g} MJ/kg. Check the analysis, or give fuel.hhv."
        )
    return estimate


def chlorine_as_ash(fractions: Mapping[str, Any]) -> dict[str, Any]:
    """The `CONSTITUENTS` of an analysis, in numbers or expressions."""
    inert = fractions["ash"] + fractions.get("chlorine", 0.0)
    return {part: fractions[part] for part in CONSTITUENTS} | {"ash": inert}


def correlated_hhv(fractions: Mapping[str, float]) -> float:
    """Higher heating value, MJ/kg dry, estimated from dry mass fractions."""
    return fsum(_HHV_COEFFICIENTS[part] * share for part, share in chlorine_as_ash(fractions).items())


def normalised(fractions: Mapping[str, float]) -> dict[str, float]:
    """All six mass fractions, scaled to sum to 1. Scaling twice changes nothing."""
    parts = {part: float(fractions.get(part, 0.0)) for part in CONSTITUENTS}
    total = fsum(parts.values())
    return parts if abs(total - 1) < 1e-14 else {part: share / total for part, share in parts.items()}


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "-", name.strip().lower())


def fuel_names() -> tuple[str, ...]:
    """The solid fuels in the library."""
    return tuple(read_data("fuels")["solid"])


def library_fuel(name: str) -> FuelAnalysis:
    """A solid fuel by name, whatever its letter case and with spaces or underscores for hyphens."""
    key = _plain(name)
    if key not in fuel_names():
        raise InputError(f'There is no fuel "{name}" in the library. It has: {", ".join(fuel_names())}.')
    return _load("solid", key)


def _load(group: str, name: str) -> FuelAnalysis:
    entry = read_data("fuels")[group][name]
    return FuelAnalysis(name, **(entry | normalised(entry)))


DIESEL = _load("liquid", "diesel")
