"""The bases on which laboratories report a fuel, and the conversions of ISO 16993 and ISO 18125.

The conversions take numbers or Pyomo expressions. Heating values are in MJ/kg.
"""

from typing import Any, NamedTuple

BASES = ("dry", "as-received", "daf")
HEATING_VALUES = ("hhv", "lhv")
LATENT_HEAT_PER_HYDROGEN = 21.83  # MJ per kg of hydrogen burnt: 8.94 kg of water at 2.442 MJ/kg (298.15 K)
_LATENT_HEAT = 2.443  # MJ per kg of moisture at 298.15 K, as ISO 18125 rounds it


class Basis(NamedTuple):
    """One of `BASES`. Only "as-received" reads `moisture` (wet basis), and only "daf" `ash` (dry basis)."""

    name: str
    moisture: Any = 0.0
    ash: Any = 0.0

    def to_dry(self, figure: str, stated: Any) -> Any:
        """A mass fraction or a heating value, by its name, for a kg of dry fuel."""
        if self.name == "as-received":
            return (stated + self._evaporation(figure)) / (1 - self.moisture)
        return stated * (1 - self.ash) if self.name == "daf" and figure != "ash" else stated

    def from_dry(self, figure: str, dry: Any) -> Any:
        """The reverse of `to_dry`."""
        if self.name == "as-received":
            return dry * (1 - self.moisture) - self._evaporation(figure)
        return dry / (1 - self.ash) if self.name == "daf" and figure != "ash" else dry

    def describe(self) -> str:
        """What a figure on this basis is of."""
        if self.name == "as-received":
            return f"the fuel as received, at {100 * self.moisture:.4g} % moisture"
        return "the dry, ash-free fuel" if self.name == "daf" else "the dry fuel"

    def _evaporation(self, figure: str) -> Any:
        return _LATENT_HEAT * self.moisture if figure == "lhv" else 0.0


def higher_from_lower(lhv: Any, hydrogen: Any) -> Any:
    """The higher heating value of a dry fuel."""
    return lhv + LATENT_HEAT_PER_HYDROGEN * hydrogen
