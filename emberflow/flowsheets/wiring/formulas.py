"""Arithmetic on named quantities. It is parsed and rebuilt term by term, and never run as code."""

import ast
import re
from functools import lru_cache
from typing import NamedTuple, TypeGuard

from emberflow.errors import InputError

FUNCTIONS = ("sqrt", "exp", "log")
LONGEST_FORMULA = 400  # letters
_TOKEN = re.compile(r"'[^']*'|(?<![\w.])[A-Za-z_]\w*(?:\.\w+)*", re.ASCII)
_ALLOWED = (
    *(ast.BinOp, ast.UnaryOp, ast.Call, ast.Name, ast.Constant, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd),
)
_HELP = (
    f"Allowed: names, numbers, quantities such as '2 bar', + - * / ^, brackets and {', '.join(FUNCTIONS)}."
)


class Formula(NamedTuple):
    """In `tree`, the name `_k` stands for `names[k]`."""

    tree: ast.expr
    names: tuple[str, ...]

    @property
    def only_name(self) -> str | None:
        return self.names[0] if isinstance(self.tree, ast.Name) else None


def is_formula(setting: object) -> TypeGuard[str]:
    return isinstance(setting, str) and setting.lstrip().startswith("=")


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    """Raises InputError, whose message leaves the place to the caller."""
    if len(text) > LONGEST_FORMULA:
        raise InputError(f"a formula may have at most {LONGEST_FORMULA} letters. Give a part as a result.")
    names: list[str] = []

    def stand_in(token: re.Match[str]) -> str:
        if token[0].startswith("'") or token[0] in FUNCTIONS:
            return token[0]
        names.append(token[0])
        return f"_{len(names) - 1}"

    plain = _TOKEN.sub(stand_in, text.strip().removeprefix("=")).replace("^", "**")
    try:
        tree = ast.parse(plain.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    nodes = list(ast.walk(tree)) if tree else []
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    if tree is None or not all(node in called or _is_allowed(node, len(names)) for node in nodes):
        raise InputError(f'"{text}" cannot be read as a formula. {_HELP}')
    return Formula(tree, tuple(names))


def _is_allowed(node: ast.AST, count: int) -> bool:
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in FUNCTIONS and len(node.args) == 1 and not node.keywords
    if isinstance(node, ast.Name):
        return node.id in {f"_{k}" for k in range(count)}
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, float, str)
    return isinstance(node, _ALLOWED)
