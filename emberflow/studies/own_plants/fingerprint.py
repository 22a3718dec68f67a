"""A digest of the code of a user's plant, so that a sweep never resumes across a change to it."""

import ast
import hashlib
import inspect
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from emberflow.inputs import Section


def fingerprint(*classes: type) -> str:
    """Covers the files of these classes and their bases, and the user's modules that those import."""
    parts: list[bytes] = []
    modules: dict[str, ModuleType] = {}
    for base in (base for cls in classes for base in cls.__mro__):
        if base.__module__.partition(".")[0] in ("emberflow", "pydantic", *sys.stdlib_module_names):
            continue
        module = sys.modules.get(base.__module__)
        if module is not None and _file(module):
            _gather(module, modules)
        else:
            parts += (text.encode() for text in _described(base, base.__module__, set()))
    parts += (path.read_bytes() for name in sorted(modules) if (path := _file(modules[name])))
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def _file(module: ModuleType) -> Path | None:
    name = vars(module).get("__file__")
    return Path(name).absolute() if name and Path(name).is_file() else None


def _gather(module: ModuleType, found: dict[str, ModuleType]) -> None:
    """Add the module, and those that it draws on from its own package or folder."""
    if module.__name__ in found or (path := _file(module)) is None:
        return
    found[module.__name__] = module
    package = module.__name__.partition(".")[0]
    for name in _imported_names(path, module):
        if (other := sys.modules.get(name)) is not None and (place := _file(other)):
            folder = place.parents[name.count(".") + (place.stem == "__init__")]
            is_neighbour = folder == path.parent and "site-packages" not in folder.parts
            if name.partition(".")[0] == package or (is_neighbour and not name.startswith("emberflow.")):
                _gather(other, found)


def _imported_names(path: Path, module: ModuleType) -> Iterator[str]:
    """From the source, because a constant that was imported does not know where from."""
    for node in ast.parse(path.read_bytes()).body if path.suffix == ".py" else ():
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.__package__)
            yield from (source, *(f"{source}.{alias.name}" for alias in node.names))


def _described(item: Any, home: str, seen: set[int]) -> Iterator[str]:
    """What was typed in a notebook has no file, so its compiled code and plain constants stand in."""
    if isinstance(item, np.ndarray):
        item = item.tolist()
    if item is None or isinstance(item, str | bytes | int | float):
        yield repr(item)
    elif isinstance(item, set | frozenset):
        yield from sorted("".join(_described(member, home, seen)) for member in item)
    else:
        for part in _parts(item, home, seen):
            yield from _described(part, home, seen)


def _parts(item: Any, home: str, seen: set[int]) -> list[Any]:
    if isinstance(item, dict):
        return list(item.items())
    if isinstance(item, list | tuple):
        return list(item)
    if isinstance(item, classmethod | staticmethod | property):
        return [item.fget if isinstance(item, property) else item.__func__]
    if isinstance(item, CodeType):
        return [item.co_code, item.co_names, item.co_consts]
    if not isinstance(item, type | FunctionType) or item.__module__ != home or id(item) in seen:
        return []
    seen.add(id(item))
    if isinstance(item, FunctionType):
        used = [item.__globals__.get(name) for name in _names(item.__code__)]
        return [item.__code__, item.__defaults__, used, dict(inspect.getclosurevars(item).nonlocals)]
    # A section's defaults are in the stamp already, and what else pydantic puts in it is not the user's.
    members = {name: member for name, member in vars(item).items() if name == "__init__" or name[:2] != "__"}
    inner = [field.annotation for field in item.model_fields.values()] if issubclass(item, Section) else []
    return [members, inner, item.__bases__]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
