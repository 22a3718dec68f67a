"""A plant with one input of each kind and no model, for testing inputs, reports and commands."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from pydantic import Field

from emberflow.errors import InputError
from emberflow.flowsheets.registry import PLANTS
from emberflow.inputs import Section, choice, count, file_path, flag, fraction, number, quantity
from emberflow.inputs.common_sections import Ambient, Fuel


class Engine(Section):
    """The engine."""

    power: float = quantity(300, "kW", "Electric output", gt=0, le=1e6)
    approach: float = quantity(10, "K", "Approach", ge=0, difference=True)
    exhaust: float | None = quantity(700, "K", "Exhaust temperature", ge=500)
    share: float = fraction(0.8, "Share of gas")
    stages: int = count(4, "Stages", ge=2, le=6)
    model: str = choice("lean-burn", ("lean-burn", "dual-fuel"), "Kind")
    priced: bool = flag(True, "Whether it is paid for")
    curve: Path | None = file_path("Measured points")


class Store(Section):
    """A store."""

    low: float = quantity(40, "bar", "Lowest pressure", gt=0)
    high: float = quantity(70, "bar", "Highest pressure", gt=0)

    def check(self):
        if self.low >= self.high:
            raise InputError("low must be below high")


class Stores(Section):
    first: Store = Field(Store(high=100), alias="1")


class Finance(Section):
    """Money."""

    diesel: float = quantity(1.0, "GBP/L", "Diesel price", ge=0)
    gbp_per_eur: float = number(0.8, "Exchange rate", gt=0)


class Inputs(Section):
    ambient: Ambient = Ambient()
    fuel: Fuel = Fuel(moisture=0.1)
    engine: Engine = Engine()
    tes: Stores = Stores()
    finance: Finance = Finance()


@pytest.fixture
def case_file(tmp_path, monkeypatch):
    """Writes a case file of the small plant, and returns its path."""
    monkeypatch.setitem(PLANTS, "small", SimpleNamespace(name="small", inputs=Inputs))

    def write(body="", name="case.toml", header='plant = "small"', encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(f"{header}\n{body}\n".encode(encoding))
        return path

    return write
