"""Stand-ins for the folders that IDAES and matplotlib make in the home folder, where they cannot.

Each reads an environment variable as it is imported. That is set for the import alone, whoever starts it.
"""

import os
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any
from zlib import crc32

from emberflow.errors import InstallError

_Run = Callable[[ModuleType], None]


def provide_missing_folders() -> None:
    """Does nothing where the usual folders can be written."""
    importers: dict[str, Callable[[_Run, ModuleType], None]] = {}
    if "idaes" not in sys.modules and not _idaes_can_start():
        importers["idaes"] = _import_idaes
    if "matplotlib" not in sys.modules and not all(map(_can_write, _matplotlib_folders())):
        importers["matplotlib"] = _import_matplotlib
    if importers:
        sys.meta_path.insert(0, _Finder(importers))


class _Finder:
    """Finds a package as usual, and has it run by its importer."""

    def __init__(self, importers: dict[str, Callable[[_Run, ModuleType], None]]) -> None:
        self._importers = importers

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        importer = self._importers.pop(name, None)  # so that the search below passes us by
        if importer is None:
            return None
        try:
            spec: Any = find_spec(name)
        finally:
            self._importers[name] = importer
        if spec is not None:
            run = spec.loader.exec_module
            spec.loader.exec_module = lambda module: importer(run, module)
        return spec


def _import_idaes(run: _Run, module: ModuleType) -> None:
    usual = _idaes_folder()
    folder = _private_folder() / f"idaes-{crc32(os.fsencode(usual or '')):08x}"
    folder.mkdir(exist_ok=True)
    for name in ("bin", "idaes.conf"):  # the solvers and settings in a read-only folder still count
        if usual is not None and os.access(usual / name, os.R_OK):
            with suppress(OSError):
                (folder / name).symlink_to((usual / name).absolute())
        elif (folder / name).is_symlink():
            (folder / name).unlink(missing_ok=True)
    for name in ("bin", "testing"):  # IDAES's own way of making them fails if two workers start at once
        (folder / name).mkdir(exist_ok=True)
    with _variable("IDAES_DATA", folder):
        run(module)


def _import_matplotlib(run: _Run, module: ModuleType) -> None:
    with _variable("MPLCONFIGDIR", _private_folder() / "matplotlib"):
        run(module)
        module.get_configdir()  # each keeps its first answer
        module.get_cachedir()


def _idaes_folder() -> Path | None:
    if "IDAES_DATA" in os.environ:
        return Path(os.environ["IDAES_DATA"])
    variable, name = ("LOCALAPPDATA", "idaes") if os.name == "nt" else ("HOME", ".idaes")
    return Path(os.environ[variable], name) if os.environ.get(variable) else None


def _idaes_can_start() -> bool:
    folder = _idaes_folder()
    if folder is None or not os.path.dirname(folder):  # noqa: PTH120 - IDAES refuses a bare name
        return False
    if all(os.access(folder / name, os.F_OK) for name in ("bin", "testing")):
        return True
    return _is_writable(folder if os.access(folder, os.F_OK) else folder.parent)


def _matplotlib_folders() -> list[Path]:
    if chosen := os.environ.get("MPLCONFIGDIR"):
        return [Path(chosen)]
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - Path.home raises for a user with no account
    if not sys.platform.startswith(("linux", "freebsd")):
        return [home / ".matplotlib"]
    parents = {"XDG_CONFIG_HOME": ".config", "XDG_CACHE_HOME": ".cache"}
    return [Path(os.environ.get(key) or home / name, "matplotlib") for key, name in parents.items()]


def _can_write(folder: Path) -> bool:
    """Whether it, or else its parent or grandparent, is there to be written in."""
    present = [path for path in (folder, *folder.parents)[:3] if os.access(path, os.F_OK)]
    return bool(present) and _is_writable(present[0])


def _is_writable(folder: Path) -> bool:
    return os.access(folder, os.W_OK | os.X_OK) and folder.is_dir()


def _private_folder() -> Path:
    """The same one each time, so that fonts are listed once and killed workers leave nothing more."""
    import tempfile

    user = os.getuid() if hasattr(os, "getuid") else None
    try:
        folder = Path(tempfile.gettempdir(), f"emberflow-{user or 0}")
        with suppress(FileExistsError):
            folder.mkdir(mode=0o700)
        found = folder.lstat()
        # IDAES runs programs from it, so nobody else may be able to write there.
        if user is None or (found.st_uid == user and found.st_mode == stat.S_IFDIR | 0o700):
            return folder
        return Path(tempfile.mkdtemp(prefix="emberflow-"))
    except OSError as error:
        raise InstallError(
            f"Neither the home folder nor a temporary one can be written ({error.strerror}). "
            "Set HOME or TMPDIR to a folder that can."
        ) from None


@contextmanager
def _variable(name: str, folder: Path) -> Iterator[None]:
    before = os.environ.get(name)
    os.environ[name] = str(folder)
    try:
        yield
    finally:
        if before is None:
            del os.environ[name]
        else:
            os.environ[name] = before
