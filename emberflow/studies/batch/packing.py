"""A chunk as bytes for another process. It may hold a plant that a script or a notebook has defined."""

import pickle
import sys
from pkgutil import resolve_name
from typing import Any

from emberflow.errors import InstallError
from emberflow.studies.batch.chunks import Chunk

_UNITS = "pyomo.core.base.units_container"


def packed(chunk: Chunk) -> bytes:
    from loky.backend.reduction import dumps

    # Classes of `__main__` travel with their globals, and a copy of Pyomo's units would match no others.
    reducers = {type(sys.modules[_UNITS].units): _the_workers_units} if _UNITS in sys.modules else {}
    try:
        return bytes(dumps(chunk, reducers))
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
        raise InstallError(
            f"The plant {chunk.job.case.plant.name} cannot be sent to other processes ({error}). "
            "Move it to a file that you import, or solve on one process."
        ) from error


def unpacked(data: bytes) -> Chunk:
    try:
        chunk: Chunk = pickle.loads(data)
    except Exception as error:
        raise InstallError(
            f"A worker cannot load the plant ({type(error).__name__}: {error}). "
            "Put the plant in a module that every worker can import."
        ) from error
    return chunk


def _the_workers_units(_: Any) -> tuple[Any, tuple[str]]:
    return resolve_name, (f"{_UNITS}:units",)
