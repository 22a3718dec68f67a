"""What a program can rely on in a name, as plain data, and whether a later version still offers it."""

import inspect
from collections.abc import Mapping
from importlib import import_module
from operator import attrgetter

import typer
from pyomo.environ import Var, units
from pyomo.network import Port
from release.case_record import is_among, same_value
from release.samples import sample

from emberflow.cli import app

_NOT_PLAIN = "..."
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def find_owner(label):
    """A module by its path, or else a sample."""
    return sample(label) if " " in label else import_module(label)


def describe(thing):
    """Its "parameters", "options", "bases", "members", "unit" and "fixed_at", as far as it has them."""
    facts = {}
    if inspect.isclass(thing):
        facts["bases"] = [base.__name__ for base in thing.__mro__[1:-1] if issubclass(base, BaseException)]
        if config := getattr(getattr(thing, "_ComponentDataClass", thing), "CONFIG", None):
            facts["options"] = {name: _literal(config[name]) for name in config}
        elif fields := getattr(thing, "model_fields", None):
            facts["options"] = {name: _literal(field.default) for name, field in fields.items()}
        elif not facts["bases"]:
            facts["parameters"] = _parameters(thing)
    elif inspect.isroutine(thing) and callable(thing):
        facts["parameters"] = _parameters(thing)
    elif isinstance(thing, Port):
        facts["members"] = sorted(thing.vars)
    elif isinstance(thing, Var) and len(thing):
        first = next(iter(thing.values()))
        facts["unit"] = str(units.get_units(first))
        if all(member.fixed and member.value == first.value for member in thing.values()):
            facts["fixed_at"] = first.value
    elif type(thing) in (dict, tuple, list) or type(thing).__name__ == "mappingproxy":
        names = thing if isinstance(thing, Mapping) else [x for x in thing if str(x).isidentifier()]
        facts["members"] = sorted(map(str, names))
    return {key: fact for key, fact in facts.items() if fact != [] or key == "parameters"}


def _parameters(function):
    """[name, kind] for each, and its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [_literal(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def _literal(value):
    return value if value is None or type(value) in (bool, int, float, str) else _NOT_PLAIN


def _keeps_default(old, new):
    """An unset default may come to be stated, and one that is not a plain value cannot be compared."""
    return old in (None, _NOT_PLAIN) or same_value(old, new)


def signature_breaks(old, new):
    """Why a call that suited the parameters `old` might fail, or mean something else, with `new`."""
    now = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(new)}
    found = []
    for place, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            if kind not in [parameter[1] for parameter in new]:
                found.append(f"no longer takes any number of {name}")
            continue
        if name not in now:
            found.append(f"lost the argument {name}")
            continue
        new_place, new_kind, new_default = now[name]
        if kind in _POSITIONAL and (new_place != place or new_kind not in _POSITIONAL):
            found.append(f"no longer takes {name} in place {place + 1}")
        elif new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"no longer takes {name} by name")
        if default and not new_default:
            found.append(f"now requires {name}")
        # None says that the function itself settles the value.
        elif default and new_default != [None] and not _keeps_default(*default, *new_default):
            found.append(f"has {name}={new_default[0]!r} in place of {default[0]!r}")
    known = {parameter[0] for parameter in old}
    required = [name for name, kind, *default in new if not default and not kind.startswith("VAR_")]
    return found + [f"now requires {name}" for name in required if name not in known]


def breaks(old, new):
    """How the description `new` falls short of `old`."""
    found = []
    if "parameters" in old:
        found += (
            signature_breaks(old["parameters"], new["parameters"])
            if "parameters" in new
            else ["is no function"]
        )
    for group in ("bases", "members", "options"):
        found += [
            f"lost {name} from its {group}" for name in old.get(group, ()) if name not in new.get(group, ())
        ]
    for name, default in old.get("options", {}).items():
        if not _keeps_default(default, now := new.get("options", {}).get(name, default)):
            found.append(f"has {name}={now!r} in place of {default!r}")
    for key in ("unit", "fixed_at"):
        if key in old and not same_value(old[key], new.get(key)):
            found.append(f"had {key} {old[key]!r} and now has {new.get(key)!r}")
    return found


def _without_defaults(old):
    loose = {key: fact for key, fact in old.items() if key != "fixed_at"}
    if "options" in old:
        loose["options"] = dict.fromkeys(old["options"])
    if "parameters" in old:
        loose["parameters"] = [[*p[:2], None][: len(p)] for p in old["parameters"]]
    return loose


def owner_breaks(label, recorded, corrected=()):
    """How each name of a module or a sample has been broken. Those like `corrected` may have new defaults."""
    owner = find_owner(label)
    found = {}
    for name, old in recorded.items():
        try:
            thing = attrgetter(name)(owner)
        except AttributeError:
            found[name] = ["is gone"]
        else:
            found[name] = breaks(
                _without_defaults(old) if is_among(name, corrected) else old, describe(thing)
            )
    return {name: faults for name, faults in found.items() if faults}


def describe_commands():
    """For each command, how each flag and each numbered argument is used."""
    root = typer.main.get_command(app)
    commands = {}
    for name, command in {"emberflow": root, **root.commands}.items():
        commands[name] = uses = {}
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for p in command.params:
            use = {
                "required": p.required,
                "takes_value": not getattr(p, "is_flag", False),
                "repeatable": p.multiple or p.nargs == -1,
                "default": _literal(p.default),
            }
            names = [f"argument {arguments.index(p) + 1}"] if p in arguments else p.opts + p.secondary_opts
            uses |= dict.fromkeys(names, use)
    return commands


def command_breaks(old, new):
    """Why a command line that suited the uses `old` might fail, or mean something else, with `new`."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name, now in new.items():
        was = old.get(name, now | {"required": False})
        if now["required"] and not was["required"]:
            found.append(f"{name} is now required")
        if now["takes_value"] != was["takes_value"] or was["repeatable"] > now["repeatable"]:
            found.append(f"{name} takes other values")
        if not _keeps_default(was["default"], now["default"]):
            found.append(f"{name} has another default")
    return found
