"""What a request may hold, and how much of it."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

LARGEST_REQUEST = 65_536  # bytes
MOST_VARIED, MOST_CONSTRAINTS = 20, 10

Name = Annotated[str, Field(max_length=200)]
Typed = Annotated[str, Field(max_length=2000)]
"""Always text, so that no value is a table that holds other keys."""


class Order(BaseModel):
    """`job` is the page's own name for it. `changes` are all the inputs typed since the start."""

    model_config = ConfigDict(extra="forbid")
    job: Name = ""
    changes: dict[Name, Typed] = {}


class Check(Order):
    key: Name
    typed: Typed


class Solve(Order):
    detail: Literal["", "point", "flowsheet", "energy", "results"] = ""
    drawn: Name = ""


class Optimize(Order):
    sense: Literal["minimize", "maximize"]
    objective: Name
    vary: dict[Name, tuple[Name, Name]] = Field(min_length=1, max_length=MOST_VARIED)
    subject_to: list[Name] = Field([], max_length=MOST_CONSTRAINTS)
