"""Find an ipopt executable and check that it starts."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from emberflow.errors import InstallError

START_TIMEOUT = 5.0  # s; printing a version takes milliseconds
REMEDY = "Run 'idaes get-extensions' to install IPOPT, or use the solver 'embedded'."


@dataclass(frozen=True)
class Executable:
    path: Path
    name: str  # with its version


def installed_ipopts() -> list[Path]:
    """IDAES's ipopt, then the PATH's, whether or not they can start."""
    import idaes  # late, because it adds its own folder to the search paths for programs and libraries

    folders = [folder for folder in (idaes.bin_directory, *os.get_exec_path()) if folder]
    found = (shutil.which("ipopt", mode=os.F_OK, path=folder) for folder in folders)
    return list(dict.fromkeys(Path(path).absolute() for path in found if path))


def check_starts(path: Path) -> Executable:
    """Raise InstallError unless `path` runs and prints a version."""
    if not path.is_file():
        raise InstallError(f"There is no solver executable at {path}. {REMEDY}")
    status = path.stat()
    verdict = _probe(path.absolute(), (status.st_mtime_ns, status.st_size, status.st_mode))
    if isinstance(verdict, str):
        raise InstallError(f"The solver {path} cannot start: {verdict}. {REMEDY}")
    return verdict


@cache
def _probe(path: Path, _file_state: tuple[int, ...]) -> Executable | str:
    """The executable or its fault, remembered until the file changes so that a hang costs only once."""
    try:
        reply = subprocess.run(
            [path, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=START_TIMEOUT,
        )
    except subprocess.TimeoutExpired:
        return f"it gave no answer in {START_TIMEOUT:g} s"
    except PermissionError:
        return "it is not executable"
    except OSError as error:
        return f"it is not a program for this machine ({error.strerror})"
    if reply.returncode:
        said = (reply.stderr.strip() or reply.stdout.strip() or "no message").splitlines()[0]
        return f"it exited with status {reply.returncode} ({said})"
    if version := re.match(r"\S+ \d+\.\d+[.\d]*", reply.stdout.strip()):
        return Executable(path, f"{version[0]} ({path})")
    return "it did not print an IPOPT version"
