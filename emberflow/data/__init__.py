"""Species, fuels, storage media, costs and built-in cases, each value with its source."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def read_data(name: str) -> dict[str, Any]:
    """The tables of the data file `name`.toml. They are shared: do not change them."""
    return tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))
