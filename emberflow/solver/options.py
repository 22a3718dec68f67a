"""IPOPT's options as people write them for an executable, in the form that the library takes."""

import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from emberflow.errors import InputError

# Linear solvers that need a licence or a setting of the environment. MUMPS does their work.
_ABSENT_SOLVERS = ("ma27", "ma28", "ma57", "ma77", "ma86", "ma97", "mc19", "pardiso", "spral", "wsmp")
_CHOICES_OF_SOLVER = ("linear_solver", "linear_system_scaling", "dependency_detector")
# These belong to the executable's AMPL interface, or to Pyomo's call of it.
_WITHOUT_EFFECT = ("halt_on_ampl_error", "hsllib", "solver", "wantsol")
_AMPL_NAMES = {"maxit": "max_iter", "outlev": "print_level"}
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d+$)")


def as_mapping(options: Any) -> dict[str, Any]:
    """From None, a mapping, or text such as "tol=1e-6 max_iter=50"."""
    if not isinstance(options, str):
        return dict(options.items() if hasattr(options, "items") else options or ())
    words = shlex.split(options)
    if len(words) == 1 and options.strip()[0] in "'\"":  # the whole text is in quotes
        words = shlex.split(words[0])
    if wrong := [word for word in words if "=" not in word]:
        raise InputError(f"Solver options must have the form option=value, but one is {wrong[0]!r}.")
    return {name: _typed(name, text) for name, _, text in (word.partition("=") for word in words)}


def portable_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that any IPOPT takes, with numbers as numbers. As in IPOPT, an options file has the last word."""
    # Pyomo's ipopt marks options meant for the options file with OF_.
    named = {key.removeprefix("OF_").lower(): item for key, item in options.items() if item is not None}
    named |= _read_options_file(named.pop("option_file_name", ""))
    return {
        _AMPL_NAMES.get(name, name): _typed(name, item)
        for name, item in named.items()
        if not _is_absent(name, item)
    }


def _is_absent(name: str, setting: Any) -> bool:
    if name in _CHOICES_OF_SOLVER:
        return str(setting).strip().lower().startswith(_ABSENT_SOLVERS)
    return name in _WITHOUT_EFFECT or name.startswith(_ABSENT_SOLVERS)


def _typed(name: str, setting: Any) -> Any:
    if name.endswith(("_file", "_file_name")):
        return str(setting)
    if isinstance(setting, np.generic):
        setting = setting.item()
    if isinstance(setting, str):
        setting = setting.strip()
        with suppress(ValueError):
            setting = float(_FORTRAN_EXPONENT.sub("e", setting))
    # An option that wants a real number takes a whole one too, within the range of C's int.
    if type(setting) in (int, float):
        return int(setting) if abs(setting) < 2**31 and setting == int(setting) else float(setting)
    return setting


def _read_options_file(name: Any) -> dict[str, str]:
    """IPOPT passes over a file that is not there."""
    path = Path(name)
    if not path.is_file():
        return {}
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    words = [word.strip('"') for word in re.findall(r'#.*|"[^"]*"|\S+', text) if not word.startswith("#")]
    if len(words) % 2:
        raise InputError(f"The options file {path} must hold a value after each option's name.")
    return dict(zip((word.lower() for word in words[::2]), words[1::2], strict=True))
