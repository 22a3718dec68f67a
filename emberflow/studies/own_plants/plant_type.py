"""A user's plant in the registry. Unlike a built-in one, it is checked each time that it is built."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from emberflow.errors import InputError
from emberflow.flowsheets.registry import PlantType
from emberflow.inputs import Section

if TYPE_CHECKING:
    from emberflow.flowsheets.plant import Plant


class PlantError(InputError):
    """A fault in the code of a user's plant, which no other inputs would mend."""


@dataclass(frozen=True)
class OwnPlant(PlantType):
    description: str = ""

    @property
    def origin(self) -> str:
        """The model as "module:Class"."""
        model = self.model
        return model if isinstance(model, str) else f"{model.__module__}:{model.__qualname__}"

    def check_model(self) -> None:
        """Refuse what is no Plant, as far as that shows without importing it."""
        if not (isinstance(self.model, str) and re.fullmatch(r"[\w.-]+:[\w.]+", self.model)):
            self._checked(self.model)

    def model_class(self) -> type["Plant"]:
        try:
            found = super().model_class()
        except (ImportError, AttributeError, SyntaxError) as error:
            raise PlantError(f"{self.name}: its model {self.origin} cannot be imported: {error}") from error
        return self._checked(found)

    def _checked(self, model: Any) -> type["Plant"]:
        from emberflow.flowsheets.plant import Plant

        if not (isinstance(model, type) and issubclass(model, Plant)):
            raise PlantError(
                f'{self.name}: its model must be a subclass of emberflow.flowsheets.Plant, or "module:Class" '
                f"for one, not {model!r}."
            )
        if model.build is Plant.build:
            raise PlantError(f"{self.name}: add the method build to {model.__name__}.")
        return model

    def build(self, inputs: Section, flowsheet: Any = None) -> "Plant":
        from emberflow.studies.own_plants.checks import check_plant, missing_inputs_named

        with missing_inputs_named(self):
            plant = super().build(inputs, flowsheet)
            check_plant(self.name, plant)
        return plant

    def check_variable(self, inputs: Section, keys: Collection[str], *, rebuilds: bool) -> None:
        from emberflow.studies.own_plants.frozen_inputs import refuse_frozen

        refuse_frozen(self, inputs, keys, rebuilds)

    def code_facts(self) -> dict[str, str]:
        from emberflow.studies.own_plants.fingerprint import fingerprint

        digest = fingerprint(self.inputs, self.model_class())
        return {"the plant's code": f"{self.origin} with the digest {digest}"}
