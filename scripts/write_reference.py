"""Write docs/reference.md: every name in a package's `__all__`, with its signature and summary.

It reads the source and imports none of it, so the page is the same on every version of Python and of the
dependencies.
"""

import ast
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "reference.md"
# What the functions of `emberflow` return.
RETURNED = {
    "emberflow.studies.result": ("Result", "Quantity", "Table", "Chart"),
    "emberflow.studies.case": ("Case",),
    "emberflow.studies.validation.checks": ("Validation", "Check"),
    "emberflow.flowsheets.reduced": ("ReducedModel",),
    "emberflow.reporting.notebook.figures": ("Diagram",),
}
_OPENING = """# Python reference

Every public name, with its arguments and the first paragraph of its docstring; `help(name)` gives the rest.
`python scripts/write_reference.py` writes this page from the source.
"""
_DECORATORS = ("declare_process_block_class", "declare_unit")
_BUILT_IN = {"__version__": "The installed version of Emberflow."}


class Definition(NamedTuple):
    module: str
    node: ast.stmt
    doc: str
    is_block: bool = False
    """Whether IDAES makes the class, from the one that `node` defines."""


def _path(module: str) -> Path:
    path = ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def _source(module: str) -> str:
    return _path(module).read_text(encoding="utf-8")


@cache
def _statements(module: str) -> list[ast.stmt]:
    """Those at the top level, and those under `if TYPE_CHECKING`."""
    body = ast.parse(_source(module)).body
    return [x for node in body for x in (node.body if isinstance(node, ast.If) else [node])]


def _assigned(node: ast.stmt) -> str | None:
    target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None)
    return target.id if isinstance(target, ast.Name) else None


def _block_name(node: ast.ClassDef) -> str | None:
    for call in node.decorator_list:
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in _DECORATORS:
            return ast.literal_eval(call.args[0])
    return None


def find(module: str, name: str) -> Definition:
    """Follows imports to where the name is defined. A constant's docstring is the string below it."""
    statements = _statements(module)
    # From the end, as the last definition is the one that holds.
    for node, after in reversed(list(zip(statements, [*statements[1:], None], strict=True))):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                if (alias.asname or alias.name) == name:
                    return find(node.module or "", alias.name)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            is_block = isinstance(node, ast.ClassDef) and _block_name(node) == name
            if is_block or node.name == name:
                return Definition(module, node, ast.get_docstring(node) or "", is_block)
        elif _assigned(node) == name:
            below = after.value if isinstance(after, ast.Expr) else None
            doc = str(below.value) if isinstance(below, ast.Constant) else _BUILT_IN.get(name, "")
            return Definition(module, node, doc)
    raise LookupError(f"{module} does not define {name}.")


def public_names() -> dict[str, list[str]]:
    """Each package's `__all__`, with `emberflow` first."""
    packages = sorted(path.parent.relative_to(ROOT).parts for path in ROOT.glob("emberflow/**/__init__.py"))
    return {
        package: ast.literal_eval(node.value)
        for package in map(".".join, packages)
        for node in _statements(package)
        if isinstance(node, ast.Assign) and _assigned(node) == "__all__"
    }


def _typed(module: str, node: ast.expr) -> str:
    """As it stands in the source, since `ast.unparse` differs between versions."""
    return " ".join((ast.get_source_segment(_source(module), node) or "").split())


def _arguments(module: str, function: ast.FunctionDef) -> list[str]:
    def named(argument: ast.arg, default: ast.expr | None) -> str:
        return argument.arg if default is None else f"{argument.arg}={_typed(module, default)}"

    given = function.args
    leading = [*given.posonlyargs, *given.args]
    defaults = [*[None] * (len(leading) - len(given.defaults)), *given.defaults]
    words = [
        named(*pair) for pair in zip(leading, defaults, strict=True) if pair[0].arg not in ("self", "cls")
    ]
    if given.vararg or given.kwonlyargs:
        words.append("*" + (given.vararg.arg if given.vararg else ""))
    words += map(named, given.kwonlyargs, given.kw_defaults)
    return [*words, f"**{given.kwarg.arg}"] if given.kwarg else words


def _fields(module: str, node: ast.ClassDef) -> list[str] | None:
    """What makes an instance: the arguments of its constructor, or else the annotated fields."""
    for member in node.body:
        if isinstance(member, ast.FunctionDef) and member.name in ("__init__", "__new__"):
            return _arguments(module, member)
    fields = [
        x
        for x in node.body
        if isinstance(x, ast.AnnAssign) and "ClassVar" not in _typed(module, x.annotation)
    ]
    names = [f"{_assigned(x)}{'=...' * (x.value is not None)}" for x in fields]
    return [name for name in names if not name.startswith("_") and not name.isupper()] or None


def _signature(name: str, found: Definition) -> str:
    node, words = found.node, None
    if isinstance(node, ast.FunctionDef):
        is_property = any("property" in _typed(found.module, x) for x in node.decorator_list)
        words = None if is_property else _arguments(found.module, node)
    elif found.is_block:
        words = ["**options"]
    elif isinstance(node, ast.ClassDef):
        words = _fields(found.module, node)
    return name if words is None else f"{name}({', '.join(words)})"


def _methods(found: Definition) -> dict[str, Definition]:
    return {
        x.name: Definition(found.module, x, ast.get_docstring(x) or "")
        for x in getattr(found.node, "body", [])
        if isinstance(x, ast.FunctionDef) and not x.name.startswith("_")
    }


@cache
def _unit_pages() -> dict[str, str]:
    return {
        name: f"units/{page.name}#{name.lower()}"
        for page in sorted((ROOT / "docs" / "units").glob("*.md"))
        for name in re.findall(r"(?m)^## (\w+)$", page.read_text(encoding="utf-8"))
    }


def _summary(found: Definition) -> str:
    return " ".join(found.doc.strip().split("\n\n")[0].split())


def _item(name: str, found: Definition) -> str:
    code = f"`{_signature(name, found)}`"
    if found.is_block and name in _unit_pages():
        code = f"[{code}]({_unit_pages()[name]})"
    return f"- {code}: {_summary(found)}"


def undocumented() -> list[str]:
    """The names on the page that have no docstring."""
    names = [
        (module, x) for listed in (public_names(), RETURNED) for module in listed for x in listed[module]
    ]
    found = {f"{module}.{name}": find(module, name) for module, name in names}
    for module, classes in RETURNED.items():
        for name in classes:
            found |= {f"{module}.{name}.{key}": x for key, x in _methods(find(module, name)).items()}
    return [name for name, definition in found.items() if not definition.doc]


def _returned() -> list[str]:
    lines = ["## What the functions return", ""]
    for module, classes in RETURNED.items():
        for name in classes:
            found = find(module, name)
            lines += [f"### {name}", "", f"`{module}.{_signature(name, found)}`", "", _summary(found), ""]
            if methods := _methods(found):
                lines += [*(_item(*method) for method in methods.items()), ""]
    return lines


def page() -> str:
    lines = [_OPENING]
    for package, names in public_names().items():
        about = (ast.get_docstring(ast.parse(_source(package))) or "").split("\n\n")[0]
        lines += [f"## {package}", "", about, "", *(_item(name, find(package, name)) for name in names), ""]
        if package == "emberflow":
            lines += _returned()
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    if lacking := undocumented():
        sys.exit(f"These public names have no docstring: {', '.join(lacking)}")
