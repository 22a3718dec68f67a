"""How results, cases and tables find the code that shows them, which lies in a higher layer."""

from importlib import import_module
from typing import Any

_provider = ""


def provide_views(module: str) -> None:
    """Name the module that shows things. It is imported on first use."""
    global _provider
    _provider = module


def views() -> Any:
    return import_module(_provider)


class Shown:
    """A short repr and an HTML one. A dataclass needs `repr=False` to inherit them."""

    def __repr__(self) -> str:
        return str(views().short_text(self))

    def _repr_html_(self) -> str:
        return str(views().html(self))
