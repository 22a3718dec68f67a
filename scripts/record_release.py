"""Record what a release promises, for the tests in tests/release to hold later versions to.

    git worktree add ../released RELEASE
    PYTHONPATH=../released python scripts/record_release.py [interface] [cases] [saved]

It records the Emberflow that it imports, by the manual and the examples that lie beside that.
"""

import ast
import inspect
import json
import pkgutil
import re
import shutil
import subprocess
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from idaes.core import PhysicalParameterBlock, UnitModelBlockData
from pyomo.core.base.block import BlockData
from pyomo.environ import ConcreteModel
from pyomo.network import Port

import emberflow
from emberflow.studies.case import builtin_cases

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.append(str(TESTS))

from release.case_record import describe_case  # noqa: E402
from release.interface_record import describe, describe_commands, find_owner  # noqa: E402

RECORDS = TESTS / "release" / "records"
RELEASE = Path(emberflow.__file__).parents[1]
MANUAL = [RELEASE / "README.md", *RELEASE.glob("docs/**/*.md"), *RELEASE.glob("examples/*.md")]
# Modules that the manual sends users to, with no import statement.
WHOLE_MODULES = ("emberflow.errors", "emberflow.property_packages.if97", "emberflow.solver.smooth")
NAMED_IN_PROSE = {
    "emberflow.flowsheets.plant": ["Plant"],
    "emberflow.flowsheets.reduced": ["ReducedModel"],
    "emberflow.flowsheets.registry": ["PLANTS"],
    "emberflow.property_packages.steam_stock": ["range_problems"],
    "emberflow.solver.newton": ["SquareSystem"],
}
SAMPLES = (
    *(f"case gasifier{part}" for part in ("", " plant")),
    *(f"plant gasifier{part}" for part in ("", " fs.gasifier", " spec")),
    *(f"plant hybrid-caes {part}" for part in ("economics", "economics.costing")),
    *(f"embedded {name}" for name in ("gasifier", "gasifier-engine", "bigcc", "hybrid-caes")),
    *(f"reduced hybrid-caes{part}" for part in ("", " day", " market")),
    *(f"{kind} first" for kind in ("machine", "mode", "store")),
)


def manual_code() -> tuple[list[str], set[str]]:
    """The programs of the manual and the examples, and every word in them or in backticks."""
    pages = [page.read_text(encoding="utf-8") for page in MANUAL]
    programs = [path.read_text(encoding="utf-8") for path in RELEASE.glob("examples/*.py")]
    programs += [block for page in pages for block in re.findall(r"(?ms)^```python\n(.*?)^```", page)]
    quoted = [text for page in pages for text in re.findall(r"`([^`\n]+)`", page)]
    return programs, set(re.findall(r"\b[A-Za-z]\w*", "\n".join(programs + quoted)))


def module_names(programs: list[str]) -> dict[str, set[str]]:
    names = defaultdict(set, {module: set(listed) for module, listed in NAMED_IN_PROSE.items()})
    found = [info.name for info in pkgutil.walk_packages(emberflow.__path__, "emberflow.")]
    for module in map(import_module, ["emberflow", *(name for name in found if "__main__" not in name)]):
        names[module.__name__].update(getattr(module, "__all__", ()))
        if module.__name__ in WHOLE_MODULES:
            names[module.__name__].update(
                name
                for name, thing in vars(module).items()
                if name[0] != "_" and (name.isupper() or getattr(thing, "__module__", "") == module.__name__)
            )
    for node in (node for program in programs for node in ast.walk(ast.parse(program))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("emberflow"):
            names[node.module].update(alias.name for alias in node.names)
    return {module: listed for module, listed in names.items() if listed}


def own_members(kind: type) -> set[str]:
    """The public names that Emberflow's own classes give to this one."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("emberflow")]
    return {name for base in own for name in vars(base) if name[0] != "_" and hasattr(kind, name)}


def module_facts(module: str, names: set[str], words: set[str]) -> Iterator[tuple[str, Any]]:
    for name in names:
        yield name, describe(thing := getattr(import_module(module), name))
        if inspect.isclass(thing):
            members = own_members(thing) - {"model_config", "model_post_init"}
            if name == "SteadyUnitData":
                members |= {"_add_stream", "_estimate"}  # the manual's own unit uses them
            elif name in NAMED_IN_PROSE.get(module, ()):
                members &= words
            yield from ((f"{name}.{member}", describe(getattr(thing, member))) for member in members)


def sample_facts(label: str, words: set[str]) -> Iterator[tuple[str, Any]]:
    """Its ports, and whatever else of its own the manual names."""
    owner = find_owner(label)
    names = {*vars(owner)} if hasattr(owner, "__dict__") else set()
    names = (names | own_members(type(owner))) & words
    if isinstance(owner, BlockData):
        names -= {*dir(ConcreteModel()), "CONFIG", "REPORTED", "build"}
        if label.startswith("embedded"):  # its units may share a name with any word of the manual
            names -= set(owner.component_map()) - {"costing", "electricity_in", "electricity_out"}
        names |= {port.local_name for port in owner.component_objects(Port, descend_into=False)}
    if label.startswith("state"):  # its properties are built on demand
        offered = {entry.name for entry in owner.params.get_metadata().properties.list_supported_properties()}
        names |= {name for name in offered if hasattr(owner, name)}
    return ((name, describe(getattr(owner, name))) for name in names)


def block_samples() -> Iterator[str]:
    for module, base, kinds in (
        ("unit_models", UnitModelBlockData, ["unit"]),
        ("property_packages", PhysicalParameterBlock, ["package", "state"]),
    ):
        package = import_module(f"emberflow.{module}")
        for name in package.__all__:
            if issubclass(getattr(getattr(package, name), "_ComponentDataClass", object), base):
                yield from (f"{kind} {name}" for kind in kinds)


def write(path: Path, groups: dict[str, dict[str, Any]]) -> None:
    """JSON with a line for each fact."""
    blocks = [
        f"{json.dumps(group)}: {{\n"
        + ",\n".join(f" {json.dumps(name)}: {json.dumps(fact)}" for name, fact in sorted(facts.items()))
        + "\n}"
        for group, facts in sorted(groups.items())
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("{\n" + ",\n".join(blocks) + "\n}\n", encoding="utf-8")


def record_interface() -> None:
    programs, words = manual_code()
    owners = {name: dict(module_facts(name, names, words)) for name, names in module_names(programs).items()}
    owners |= {label: dict(sample_facts(label, words)) for label in (*SAMPLES, *block_samples())}
    write(RECORDS / "names.json", owners)
    write(RECORDS / "commands.json", describe_commands())


def record_cases() -> None:
    for name in builtin_cases():
        write(
            RECORDS / "cases" / f"{name}.json", {name: describe_case(emberflow.run(name, solver="embedded"))}
        )


def record_saved() -> None:
    saved = RECORDS / "saved"
    saved.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as scratch:

        def command(line: str) -> bytes:
            start = f"import sys; sys.path.insert(0, {str(RELEASE)!r}); import emberflow.cli as c; c.main()"
            return subprocess.check_output([sys.executable, "-c", start, *line.split()], cwd=scratch)

        for name in ("bigcc", "hybrid-caes", "it-ess", "pcm-store"):
            (saved / f"new-{name}.toml").write_bytes(command(f"new {name}"))
        command("run gasifier-engine --out out")
        shutil.copy(Path(scratch, "out", "result.json"), saved)
        to_repeat = emberflow.load_result(saved).provenance["case_file"]
        (saved / "from-report.toml").write_text(to_repeat, encoding="utf-8")
        command("optimize gasifier --maximize cold_gas_efficiency --vary fuel.moisture=0.1:0.3 --out best")
        shutil.copy(Path(scratch, "best", "optimum.toml"), saved)
        command("sweep gasifier --vary fuel.moisture=0.1,0.2 --out sweep.csv")
        for name in ("sweep.csv", "sweep.csv.emberflow"):
            shutil.copy(Path(scratch, name), saved)
    write(RECORDS / "stated.json", {path.name: stated_inputs(path) for path in saved.glob("*.toml")})


def stated_inputs(path: Path) -> dict[str, Any]:
    """What each input that a case file states was read as."""

    def keys(table: dict[str, Any], prefix: str = "") -> Iterator[str]:
        for key, entry in table.items():
            yield from keys(entry, f"{prefix}{key}.") if isinstance(entry, dict) else [prefix + key]

    inputs = emberflow.load_case(path).inputs.flatten()
    stated = inputs.keys() & keys(tomllib.loads(path.read_text(encoding="utf-8")))
    return {key: [inputs[key].value, inputs[key].unit] for key in stated}


if __name__ == "__main__":
    parts = {"interface": record_interface, "cases": record_cases, "saved": record_saved}
    if unknown := [part for part in sys.argv[1:] if part not in parts]:
        sys.exit(f"There is no part {unknown[0]}. The parts are {', '.join(parts)}.")
    for part in sys.argv[1:] or parts:
        print(f"Recording the {part} of {RELEASE}", flush=True)
        parts[part]()
