"""What a section is told, as plain values."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, Protocol

from emberflow.flowsheets.inputs.costs import Costs
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.flowsheets.wiring.blueprint import Blueprint
from emberflow.flowsheets.wiring.formulas import is_formula, parse
from emberflow.flowsheets.wiring.kinds import kind_of
from emberflow.inputs import Ambient, Section

UNSET = "= none"
"""The setting of a section that must not take the input of the same name."""


class Tables(Protocol):
    """A plant's inputs. Only one that is costed has the tables of money."""

    ambient: Ambient
    costs: Costs
    finance: Finance
    prices: Prices

    def __getattr__(self, name: str) -> Any: ...


@lru_cache(maxsize=64)
def input_paths(tables: type[Any]) -> dict[str, Callable[[Any], Any]]:
    """For each key of these inputs, the function that reads it."""
    defaults = tables()
    return {key: defaults.path_to(key) for key, *_ in defaults.walk()}


class Settings:
    """A setting is what the wiring states, else the input `<section>.<setting>`, else its kind's default.

    A section that `rates` another has that one's settings, but for those that it states itself.
    """

    def __init__(self, blueprint: Blueprint, name: str, inputs: Any) -> None:
        self.blueprint, self.name = blueprint, name
        self.inputs: Tables = inputs
        self.stated = blueprint.sections[name]
        self.prefix: str = self.stated.get("rates", name)
        if self.prefix != name:
            self.stated = blueprint.sections[self.prefix] | {"label": ""} | self.stated
        self.kind = kind_of(self.stated["kind"])
        self._paths = input_paths(inputs.__class__)

    def key(self, setting: str) -> str:
        """The input that a user would change: the first in its formula, if it has one."""
        stated = self.stated.get(setting)
        return next(iter(parse(stated).names if is_formula(stated) else ()), f"{self.prefix}.{setting}")

    def is_input(self, setting: str) -> bool:
        stated = self.stated.get(setting)
        is_plain = setting not in self.stated or (is_formula(stated) and parse(stated).only_name is not None)
        return is_plain and self.key(setting) in self._paths

    def __getitem__(self, setting: str) -> Any:
        """None if it is not set, and the text of a formula that is more than one input."""
        if self.is_input(setting):
            return self._paths[self.key(setting)](self.inputs)
        if setting in self.stated:
            return None if self.stated[setting] == UNSET else self.stated[setting]
        default = input_paths(self.kind.inputs).get(setting)
        return default and default(_defaults(self.kind.inputs))

    @property
    def table(self) -> Any:
        """The inputs under the section's name, as one object."""
        return self.inputs.path_to(self.prefix)(self.inputs)


@lru_cache(maxsize=64)
def _defaults(tables: type[Section]) -> Section:
    return tables()
