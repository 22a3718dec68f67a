"""The reports' flowsheet, laid out once for each model, so that only its figures change as inputs move."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

from emberflow.flowsheets.core.accounts import condition_terms
from emberflow.flowsheets.overview.diagram import connections
from emberflow.flowsheets.plant import Plant
from emberflow.reporting.drawing.flowsheet import flowsheet_scenes, stream_words
from emberflow.reporting.drawing.scene import Scene, Text
from emberflow.solver.evaluation import Evaluator
from emberflow.studies.result import Quantity, Result


class Diagram:
    """`displayed` makes a Result of some of its parts, in the units that the user reads."""

    def __init__(self, displayed: Callable[..., Result]) -> None:
        self._displayed = displayed
        self._plant: Plant | None = None
        self._scenes: list[Scene] = []
        self._name = ""
        self._terms: dict[str, dict[str, tuple[Any, str]]] = {}

    def view(self, plant: Plant, drawn: str) -> dict[str, Any]:
        """`texts` are all the drawing's words in order. `svgs` are left out if the page has `drawn` them."""
        if plant is not self._plant:
            result = self._displayed(
                streams=_as_quantities(plant.stream_states()), flowsheet=connections(plant)
            )
            self._plant, self._scenes, self._name = plant, flowsheet_scenes(result), uuid4().hex
            self._terms = {}
        streams = self._displayed(streams=_as_quantities(self._conditions(plant))).streams
        states = dict(stream_words(number, *stream) for number, stream in enumerate(streams.items(), 1))
        texts = [shape.text for scene in self._scenes for shape in scene.shapes if isinstance(shape, Text)]
        # A stream's state is the text after its title.
        texts = [states.get(before, text) for before, text in zip(["", *texts], texts, strict=False)]
        svgs = None if drawn == self._name else [scene.svg() for scene in self._scenes]
        return {"name": self._name, "svgs": svgs, "texts": texts}

    def _conditions(self, plant: Plant) -> dict[str, dict[str, tuple[float, str]]]:
        if type(plant).stream_states is not Plant.stream_states:
            return plant.stream_states()
        self._terms = self._terms or {name: condition_terms(port) for name, port in plant.streams.items()}
        value = Evaluator()
        return {
            name: {key: (value(term), unit) for key, (term, unit) in terms.items()}
            for name, terms in self._terms.items()
        }


def _as_quantities(states: dict[str, dict[str, tuple[float, str]]]) -> dict[str, dict[str, Quantity]]:
    return {name: {key: Quantity(*x) for key, x in state.items()} for name, state in states.items()}
